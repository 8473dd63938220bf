title: Human-to-human transmission of avian influenza in households, on a synthetic replica
source: The analyses of van Boven et al. 2007, run on households simulated to its published size.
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
  labels:
    period: infectious period
    antiviral: antiviral prophylaxis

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
      rows: &rows
        [rate, susceptibility, infectivity, max_log_likelihood, aicc, aicc_weight,
         onward_transmission, dic, simulation_p]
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
      rows: *rows
    published: {kind: published, file: published.csv, simulated: simulated.csv}
    flow: {kind: flow}
    convergence: {kind: convergence, variants: [contact, period, model]}

  figures:
    final-size:
      kind: cases_by_size
      caption: Observed final sizes (bars), and those fitted under scenario A (mean and 95% range).
      variants: [model.no_secondary, baseline, model.separate_rates]
      headings:
        model.no_secondary: No secondary transmission
        baseline: Equal rates
        model.separate_rates: Separate rates
    offspring:
      kind: offspring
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
