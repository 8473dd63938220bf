title: Household and community attack rates of influenza in a cohort, on a synthetic replica
source: >-
  The analyses of Dahlgren et al. 2021, Stat Med 40, 6260–6276, run on a cohort simulated from its
  published estimates.
synthetic: true
design: cohort

data:
  people:
    path: people.csv

columns:
  # An illness with no positive test counts only after a confirmed case in the household.
  after_h1: fill(unconfirmed_onset > household_min(h1_onset), false)
  after_h3: fill(unconfirmed_onset > household_min(h3_onset), false)
  after_b: fill(unconfirmed_onset > household_min(b_onset), false)

case_definitions:
  h1:
    case: not is_missing(h1_onset)
    onset: h1_onset
  h1_or_later_ari:
    case: not is_missing(h1_onset) or after_h1
    onset: fill(h1_onset, unconfirmed_onset)
  h3:
    case: not is_missing(h3_onset)
    onset: h3_onset
  h3_or_later_ari:
    case: not is_missing(h3_onset) or after_h3
    onset: fill(h3_onset, unconfirmed_onset)
  b:
    case: not is_missing(b_onset)
    onset: b_onset
  b_or_later_ari:
    case: not is_missing(b_onset) or after_b
    onset: fill(b_onset, unconfirmed_onset)

baseline:
  include: season == "2014-15"
  case_definition: h3
  size: {form: frequency}
  community: {form: cohort}
  serial_interval: {form: exponential}
  # These are the paper's choices, and not the defaults, which are safer for a new study.
  missing_status: not_ill
  missing_onset: exclude
  missing_covariates: exclude
  priors:
    preset: flat
    rate: &uniform {form: uniform, lower: 0.01, upper: 1000}
    recovery: *uniform
    community: *uniform

sensitivity:
  primary:
    h1_2013: {include: season == "2013-14", case_definition: h1}
    h3_2013: {include: season == "2013-14", case_definition: h3}
    b_2013: {include: season == "2013-14", case_definition: b}
    b_2014: {include: season == "2014-15", case_definition: b}
  secondary:
    h1_2013: {include: season == "2013-14", case_definition: h1_or_later_ari}
    h3_2013: {include: season == "2013-14", case_definition: h3_or_later_ari}
    h3_2014: {include: season == "2014-15", case_definition: h3_or_later_ari}
    b_2013: {include: season == "2013-14", case_definition: b_or_later_ari}
    b_2014: {include: season == "2014-15", case_definition: b_or_later_ari}
  prior:
    log_uniform:  # What the authors' package samples from.
      priors:
        rate: &log_uniform {form: log_uniform, lower: 0.01, upper: 1000}
        recovery: *log_uniform
        community: *log_uniform
  bound:
    wide:  # The paper's check on its prior, which it makes for this one analysis.
      include: season == "2013-14"
      case_definition: h1
      priors:
        rate: &wide {form: uniform, lower: 0.01, upper: 1e14}
        recovery: *wide
        community: *wide

cross:
  - [primary, prior]
  - [secondary, prior]

sampling:
  checked: [primary, secondary, prior, bound]

recovery:
  simulation_study:
    generator: continuous_pairs
    replicates: 100

report:
  headline: ["secondary_attack_rate[4]", acquired_at_home]
  separate: [primary, secondary]
  descriptions:
    h1: acute respiratory illness and laboratory-confirmed influenza A(H1)
    h3: acute respiratory illness and laboratory-confirmed influenza A(H3)
    b: acute respiratory illness and laboratory-confirmed influenza B
    h1_or_later_ari: confirmed influenza A(H1), or any acute respiratory illness after such a case at home
    h3_or_later_ari: confirmed influenza A(H3), or any acute respiratory illness after such a case at home
    b_or_later_ari: confirmed influenza B, or any acute respiratory illness after such a case at home
    season == "2013-14": the households of the 2013–14 season
    season == "2014-15": the households of the 2014–15 season
  labels:
    baseline: A(H3), 2014–15
    primary: primary definition
    secondary: secondary definition
    prior.log_uniform: log-uniform
    bound: prior bound
    bound.wide: 10¹⁴, for A(H1) in 2013–14
    primary.h1_2013: A(H1), 2013–14
    primary.h3_2013: A(H3), 2013–14
    primary.b_2013: B, 2013–14
    primary.b_2014: B, 2014–15
    secondary.h1_2013: A(H1), 2013–14
    secondary.h3_2013: A(H3), 2013–14
    secondary.h3_2014: A(H3), 2014–15
    secondary.b_2013: B, 2013–14
    secondary.b_2014: B, 2014–15
  remarks:
    How the synthetic data were made:
      - >-
        From the paper we took each season's numbers of people and of confirmed cases, and three
        secondary attack rates. For the other two analyses we assumed 0% for A(H3) in 2013–14 and
        3% for B in 2014–15. We simulated each virus once, on its own.
      - >-
        We assumed the mix of household sizes, seasons of 240 days, a bell-shaped hazard from the
        community, and a recovery rate of 0.4 a day. Illness with no positive test struck 4% of a
        case's housemates within 5 days, and 8% of other people at any time.
    Departures from the paper:
      - >-
        The data are synthetic, so no estimate here reproduces a published one. Tables S1 to S3 and
        Figures S1 to S11 follow the paper's, without its discussion of them, and the rest are
        additions. The paper's primary definition of a case is confirmed illness.
        Its secondary one also counts any acute respiratory illness after a household's
        first confirmed case.
      - >-
        The paper's supplement does not state its model. We used that of the authors' R package,
        SIRmcmc.
      - >-
        The paper takes the community attack rate to be α times the cohort's overall attack rate.
        We give the model's own chance of infection from outside the household, which is close to
        that at low rates and cannot pass 100%.
      - >-
        The paper states a uniform prior, which we used. The authors' package samples under a
        log-uniform one, under which we fitted every analysis again.
      - >-
        The paper found that raising the priors' upper bound to 10¹⁴ left its estimates for A(H1)
        in 2013–14 unchanged. In this replica the wider prior leaves no weight on the mode that
        fits better, in which cases stay infectious for days. The medians hardly move, but the upper
        limits fall.
      - >-
        For the simulation study the paper gives α a target of about 0.877, from a secondary attack
        rate that it rounds to 14%. Without the rounding it is 0.875, which we used.
      - >-
        The paper reports the share of shuffles that fit better as a goodness-of-fit statistic. We
        report it as a share, since it is not a calibrated p-value.
      - >-
        The paper's Table S3 has a column for each laboratory method. Those columns were misaligned
        in the copy that we had, so the evidence is given only as syndromic or laboratory.
      - >-
        The paper ran chains of a fixed length with no burn-in. We discarded a warm-up, and ran
        several chains until they met numerical criteria.

  tables:
    S1:
      kind: recovery
      label: Table S1
      caption: Estimates in the first five trials of the simulation study.
      recovery: simulation_study
      trials_as_rows: true
      quantities: [community, rate, recovery]
      notes: ["The prior starts at 0.01, which cuts off any interval of β that reaches down to it."]
    S2:
      kind: recovery
      label: Table S2
      caption: Attack rates in the first five trials, as realised and as estimated.
      recovery: simulation_study
      trials_as_rows: true
      quantities: [community_attack_rate, secondary_attack_rate]
    S3:
      kind: data
      label: Table S3
      caption: Published secondary attack rates of influenza, as collected by Dahlgren et al. 2021 in their Table S3.
      file: published-sars.csv
      notes:
        - >-
          These estimates come from a review of the literature that was not systematic. It left
          out papers that reused another's data. The full references are in Dahlgren et al.
    primary-definition:
      kind: comparison
      caption: Estimates with confirmed illness as the case definition.
      variants: &primary [primary.h1_2013, primary.h3_2013, baseline, primary.b_2013, primary.b_2014]
      rows: &rows
        [average_community_attack_rate, average_secondary_attack_rate,
         secondary_attack_rate_by_size, acquired_at_home, community, rate, recovery, counts,
         permutation, timing_p]
    secondary-definition:
      kind: comparison
      caption: Estimates when any respiratory illness after a household's first confirmed case counts too.
      variants: &secondary
        [secondary.h1_2013, secondary.h3_2013, secondary.h3_2014, secondary.b_2013, secondary.b_2014]
      rows: *rows
    priors:
      kind: comparison
      caption: A(H3) in 2014–15 under uniform and log-uniform priors.
      variants: [prior]
      headings: {baseline: Uniform, prior.log_uniform: Log-uniform}
      rows: *rows
    primary-log-uniform:
      kind: comparison
      caption: Estimates under the primary definition, with log-uniform priors.
      variants:
        [primary.h1_2013+prior.log_uniform, primary.h3_2013+prior.log_uniform, prior.log_uniform,
         primary.b_2013+prior.log_uniform, primary.b_2014+prior.log_uniform]
      headings:
        primary.h1_2013+prior.log_uniform: A(H1), 2013–14
        primary.h3_2013+prior.log_uniform: A(H3), 2013–14
        prior.log_uniform: A(H3), 2014–15
        primary.b_2013+prior.log_uniform: B, 2013–14
        primary.b_2014+prior.log_uniform: B, 2014–15
      rows: &estimates
        [average_community_attack_rate, average_secondary_attack_rate, community, rate, recovery]
    secondary-log-uniform:
      kind: comparison
      caption: Estimates under the secondary definition, with log-uniform priors.
      variants:
        [secondary.h1_2013+prior.log_uniform, secondary.h3_2013+prior.log_uniform,
         secondary.h3_2014+prior.log_uniform, secondary.b_2013+prior.log_uniform,
         secondary.b_2014+prior.log_uniform]
      headings:
        secondary.h1_2013+prior.log_uniform: A(H1), 2013–14
        secondary.h3_2013+prior.log_uniform: A(H3), 2013–14
        secondary.h3_2014+prior.log_uniform: A(H3), 2014–15
        secondary.b_2013+prior.log_uniform: B, 2013–14
        secondary.b_2014+prior.log_uniform: B, 2014–15
      rows: *estimates
    wide-bound:
      kind: comparison
      caption: A(H1) in 2013–14, with the priors' upper bound at 1,000 and at 10¹⁴.
      variants: [primary.h1_2013, bound.wide]
      headings: {primary.h1_2013: "Bound of 1,000", bound.wide: Bound of 10¹⁴}
      rows: *rows
    participants-2013: {kind: participants, variant: primary.h1_2013, caption: The participants in 2013–14.}
    participants: {kind: participants, caption: The participants in 2014–15.}
    coverage:
      kind: coverage
      recovery: simulation_study
      quantities: [community_attack_rate, secondary_attack_rate, community, rate, recovery]
      notes:
        - >-
          In its own 100 trials, the paper covered both attack rates every time. Its mean percent
          errors were 3.2% for the community attack rate and 0.0001% for the secondary one.
    published:
      kind: published
      file: published.csv
      simulated: simulated.csv
      variants: *primary
    flow: {kind: flow, variants: *primary}
    prior-sensitivity: {kind: prior_sensitivity}
    influence: {kind: influence}
    convergence: {kind: convergence, variants: [primary, secondary, prior, bound]}

  figures:
    S1:
      kind: log_posterior
      label: Figure S1
      caption: Under the primary definition, traces of the log-posterior.
      variants: *primary
    S2:
      kind: posteriors
      label: Figure S2
      caption: Under the primary definition, posteriors of α, β, γ and β/γ.
      variants: *primary
      quantities: [community, rate, recovery, rate_over_recovery]
    S3:
      kind: pairs
      label: Figure S3
      caption: Under the primary definition, smoothed posteriors of each pair of α, β and γ.
      variants: *primary
      quantities: [community, rate, recovery]
    S4:
      kind: trace_3d
      label: Figure S4
      caption: Under the primary definition, draws of α, β and γ, coloured by their log-posterior.
      variants: *primary
      quantities: [community, rate, recovery]
    S5:
      kind: permutation
      label: Figure S5
      caption: Under the primary definition, the likelihood of shuffled against that of observed onsets.
      variants: *primary
    S6:
      kind: log_posterior
      label: Figure S6
      caption: Under the secondary definition, traces of the log-posterior.
      variants: *secondary
    S7:
      kind: posteriors
      label: Figure S7
      caption: Under the secondary definition, posteriors of α, β, γ and β/γ.
      variants: *secondary
      quantities: [community, rate, recovery, rate_over_recovery]
    S8:
      kind: pairs
      label: Figure S8
      caption: Under the secondary definition, smoothed posteriors of each pair of α, β and γ.
      variants: *secondary
      quantities: [community, rate, recovery]
    S9:
      kind: trace_3d
      label: Figure S9
      caption: Under the secondary definition, draws of α, β and γ, coloured by their log-posterior.
      variants: *secondary
      quantities: [community, rate, recovery]
    S10:
      kind: permutation
      label: Figure S10
      caption: Under the secondary definition, the likelihood of shuffled against that of observed onsets.
      variants: *secondary
    S11:
      kind: recovery_permutation
      label: Figure S11
      caption: In the simulation study, the likelihood of shuffled against that of observed onsets.
      recovery: simulation_study
    flow-diagram: {kind: flow_diagram}
    epidemic-curve: {kind: epidemic_curve}
    timelines: {kind: timelines}
    timing: {kind: timing}
    prior-posterior: {kind: prior_posterior}
