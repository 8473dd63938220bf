title: Human-to-human transmission of avian influenza in households, on a synthetic replica
source: >-
  The analyses of van Boven et al. 2007, PLoS Comput Biol 3, e145, run on households simulated to
  match its numbers of index cases and contacts.
synthetic: true
design: case_ascertained

data:
  people:
    path: people.csv

columns:
  index: member == 0

case_definitions:
  seropositive: seropositive == 1

baseline:
  likelihood: final_size
  size: {form: constant}
  infectious_period: fixed
  secondary: same
  community: {form: none}
  # These are the paper's choices, and not the defaults, which are safer for a new study.
  missing_status: not_ill
  missing_covariates: exclude
  priors: {preset: flat}

sensitivity:
  contact:
    frequency: {size: {form: frequency}}
  period:
    exponential: {infectious_period: exponential}
  model:
    no_secondary: {secondary: none}
    separate_rates: {secondary: separate}
    antiviral_susceptibility: {susceptibility: [antiviral]}
    antiviral_infectivity: {infectivity: [antiviral]}

cross:
  - [contact, period, model]

report:
  headline: [onward_transmission]
  descriptions:
    seropositive: antibodies to the avian virus
    index: the member who was infected by animals
    antiviral: that the person took an antiviral drug as prophylaxis
  labels:
    period: infectious period
    contact: transmission
    contact.frequency: frequency-dependent
    model.no_secondary: no secondary transmission
    model.antiviral_susceptibility: antiviral effect on susceptibility
    model.antiviral_infectivity: antiviral effect on infectivity
    antiviral: antiviral prophylaxis
    antiviral=false: no prophylaxis
  remarks:
    The scenarios and models of Tables S1 to S4:
      - >-
        Transmission is density-dependent in scenarios A and B, where the rate between two members
        does not depend on the household's size, and frequency-dependent in C and D, where it is
        divided by that size. The infectious period is fixed in A and C, and exponentially
        distributed in B and D. The baseline is scenario A with equal rates.
      - >-
        In each scenario we fitted five models: contacts do not transmit; they transmit at the same
        rate as index cases (equal rates); they have a rate of their own (separate rates); and
        equal rates with an effect of antiviral prophylaxis on susceptibility, or on infectivity.
    How the synthetic data were made:
      - >-
        From the paper we took the 25 index cases and their 56 contacts. We assumed the mix of
        household sizes, and gave prophylaxis, with no effect, to 30% of people. We simulated the
        outcomes once from the baseline model, at the rate that makes the paper's 33 infections
        expected.
    Departures from the paper:
      - >-
        The data are synthetic. Tables S1 to S4 are a reconstruction: the paper's own tables are
        not in the text of its appendix, so we built ours from its description of the four
        scenarios. The appendix names only the model with no secondary transmission, so the other
        columns and the measures of fit are our choice. We did not have the published estimates to
        set beside ours.
      - >-
        The paper solves its equation A1 by recursion. We computed the same probabilities by a
        method that stays accurate in large households and at small rates.
      - >-
        Equation A1 gives the probability of a number of infections. We used the probability that
        exactly the observed members were infected, so that models with different covariates can
        be compared. The two log-likelihoods differ by a constant.
      - >-
        We did not repeat the appendix's remarks on the shape of the final-size distribution where
        contacts do not transmit.
      - >-
        The posterior estimates and their priors, the DIC and the checks by simulation are
        additions.

  tables:
    S1:
      kind: comparison
      label: Table S1
      caption: "Scenario A: density-dependent transmission and a fixed infectious period."
      maximum_likelihood: true
      against: baseline
      variants:
        - model.no_secondary
        - baseline
        - model.separate_rates
        - model.antiviral_susceptibility
        - model.antiviral_infectivity
      headings:
        model.no_secondary: No secondary transmission
        baseline: Equal rates
        model.separate_rates: Separate rates
        model.antiviral_susceptibility: Antiviral effect on susceptibility
        model.antiviral_infectivity: Antiviral effect on infectivity
      notes: &reconstruction
        - This table is a reconstruction from the paper's description, and not a copy of its own.
      rows: &rows
        [rate, susceptibility, infectivity, average_secondary_attack_rate, max_log_likelihood,
         aicc, aicc_weight, onward_transmission, dic, simulation_p]
    S2:
      kind: comparison
      label: Table S2
      caption: "Scenario B: density-dependent transmission and an exponential infectious period."
      maximum_likelihood: true
      against: period.exponential
      variants:
        - period.exponential+model.no_secondary
        - period.exponential
        - period.exponential+model.separate_rates
        - period.exponential+model.antiviral_susceptibility
        - period.exponential+model.antiviral_infectivity
      headings:
        period.exponential+model.no_secondary: No secondary transmission
        period.exponential: Equal rates
        period.exponential+model.separate_rates: Separate rates
        period.exponential+model.antiviral_susceptibility: Antiviral effect on susceptibility
        period.exponential+model.antiviral_infectivity: Antiviral effect on infectivity
      notes: *reconstruction
      rows: *rows
    S3:
      kind: comparison
      label: Table S3
      caption: "Scenario C: frequency-dependent transmission and a fixed infectious period."
      maximum_likelihood: true
      against: contact.frequency
      variants:
        - contact.frequency+model.no_secondary
        - contact.frequency
        - contact.frequency+model.separate_rates
        - contact.frequency+model.antiviral_susceptibility
        - contact.frequency+model.antiviral_infectivity
      headings:
        contact.frequency+model.no_secondary: No secondary transmission
        contact.frequency: Equal rates
        contact.frequency+model.separate_rates: Separate rates
        contact.frequency+model.antiviral_susceptibility: Antiviral effect on susceptibility
        contact.frequency+model.antiviral_infectivity: Antiviral effect on infectivity
      notes: *reconstruction
      rows: *rows
    S4:
      kind: comparison
      label: Table S4
      caption: "Scenario D: frequency-dependent transmission and an exponential infectious period."
      maximum_likelihood: true
      against: contact.frequency+period.exponential
      variants:
        - contact.frequency+period.exponential+model.no_secondary
        - contact.frequency+period.exponential
        - contact.frequency+period.exponential+model.separate_rates
        - contact.frequency+period.exponential+model.antiviral_susceptibility
        - contact.frequency+period.exponential+model.antiviral_infectivity
      headings:
        contact.frequency+period.exponential+model.no_secondary: No secondary transmission
        contact.frequency+period.exponential: Equal rates
        contact.frequency+period.exponential+model.separate_rates: Separate rates
        contact.frequency+period.exponential+model.antiviral_susceptibility: Antiviral effect on susceptibility
        contact.frequency+period.exponential+model.antiviral_infectivity: Antiviral effect on infectivity
      notes: *reconstruction
      rows: *rows
    participants: {kind: participants, by: [antiviral]}
    published:
      kind: published
      caption: The rate used to simulate, beside its estimate.
      file: published.csv
      simulated: simulated.csv
    flow: {kind: flow}
    prior-sensitivity: {kind: prior_sensitivity}
    influence: {kind: influence}
    convergence:
      kind: convergence
      variants:
        - model
        - period.exponential
        - period.exponential+model.no_secondary
        - period.exponential+model.separate_rates
        - period.exponential+model.antiviral_susceptibility
        - period.exponential+model.antiviral_infectivity
        - contact.frequency
        - contact.frequency+model.no_secondary
        - contact.frequency+model.separate_rates
        - contact.frequency+model.antiviral_susceptibility
        - contact.frequency+model.antiviral_infectivity
        - contact.frequency+period.exponential
        - contact.frequency+period.exponential+model.no_secondary
        - contact.frequency+period.exponential+model.separate_rates
        - contact.frequency+period.exponential+model.antiviral_susceptibility
        - contact.frequency+period.exponential+model.antiviral_infectivity

  figures:
    final-size:
      kind: cases_by_size
      caption: Observed final sizes, and those fitted under scenario A.
      variants: [model.no_secondary, baseline, model.separate_rates]
      headings:
        model.no_secondary: No secondary transmission
        baseline: Equal rates
        model.separate_rates: Separate rates
    offspring:
      kind: offspring
      caption: Offspring distributions under the model with separate rates.
      variants:
        - model.separate_rates
        - period.exponential+model.separate_rates
        - contact.frequency+model.separate_rates
        - contact.frequency+period.exponential+model.separate_rates
      headings:
        model.separate_rates: Scenario A
        period.exponential+model.separate_rates: Scenario B
        contact.frequency+model.separate_rates: Scenario C
        contact.frequency+period.exponential+model.separate_rates: Scenario D
    flow-diagram: {kind: flow_diagram}
    prior-posterior: {kind: prior_posterior}
