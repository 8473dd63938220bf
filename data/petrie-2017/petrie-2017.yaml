title: Influenza vaccine effectiveness in a household cohort, on a synthetic replica
source: >-
  The analyses of Petrie et al. 2017, Am J Epidemiol, run on a cohort simulated from its
  published estimates.
synthetic: true
design: cohort

data:
  people:
    path: people.csv
  activity:
    path: activity.csv

columns:
  first_day: date("2011-01-02")
  last_day: date("2011-04-16")
  aged_9_to_17: age >= 9 and age < 18
  adult: age >= 18
  vaccinated: since(vaccination + 14)

case_definitions:
  pcr: not is_missing(onset)

baseline:
  size: {form: constant}
  susceptibility: [aged_9_to_17, adult, high_risk, vaccinated]
  community: {form: series, table: activity, last_day: week_ending, value: cases, susceptibility: true}
  serial_interval: {form: weibull, origin: 0, lags: [1, 14]}

sensitivity:
  reduced:
    constant_community: {community: {form: constant, susceptibility: true}}
    no_age: {susceptibility: [high_risk, vaccinated]}
    no_high_risk: {susceptibility: [aged_9_to_17, adult, vaccinated]}
    no_vaccination: {susceptibility: [aged_9_to_17, adult, high_risk]}
  lags:
    from_0: {serial_interval: {lags: [0, 14]}}

recovery:
  published:
    replicates: 5
    pool: true
    values:  # The first column of the paper's Web Table 3. It gives the ratios as logarithms.
      weibull_shape: 3.30
      weibull_scale: 2.87
      rate: 0.24
      community: 0.00135
      susceptibility[aged_9_to_17]: 0.280832
      susceptibility[adult]: 0.353455
      susceptibility[high_risk]: 0.951229
      susceptibility[vaccinated]: 0.726149

report:
  labels:
    baseline: Full model
    reduced: reduced model
    reduced.constant_community: Constant community risk
    reduced.no_age: No age
    reduced.no_high_risk: No high-risk condition
    reduced.no_vaccination: No vaccination
    lags.from_0: From day 0, as published
    high_risk: high-risk condition

  tables:
    web-table-1:
      kind: comparison
      label: Web Table 1
      caption: Estimates under the full model and four reduced ones.
      variants: [reduced]
      log_ratios: true
      rows: [weibull, rate, community, susceptibility]
    web-table-2:
      kind: order_of_infection
      label: Web Table 2
      caption: Cases by order of infection, observed and simulated, and the fit of each model.
      variants: [reduced]
    web-table-3:
      kind: recovery
      label: Web Table 3
      caption: Recovery of known values from five simulated cohorts, and from their pool.
      recovery: published
      log_ratios: true
      quantities: &parameters
        - weibull_shape
        - weibull_scale
        - rate
        - community
        - susceptibility[aged_9_to_17]
        - susceptibility[adult]
        - susceptibility[high_risk]
        - susceptibility[vaccinated]
    vaccine-effectiveness: {kind: effectiveness, covariates: [vaccinated]}
    infectors: {kind: infectors}
    same-day:
      kind: comparison
      caption: Serial intervals that start on day 1, and on day 0 as in the paper.
      variants: [lags]
    published: {kind: published, file: published.csv, simulated: simulated.csv}
    flow: {kind: flow}
    convergence: {kind: convergence, variants: [reduced, lags]}

  figures:
    web-figure-1: {kind: traces, label: Web Figure 1}
    web-figure-2: {kind: pairs, label: Web Figure 2, log_ratios: true, quantities: *parameters}
    web-figure-3:
      kind: weekly
      label: Web Figure 3
      caption: Weekly cases, observed and expected under several values of vaccine effectiveness (VE).
      scenarios:
        VE 0%: {"susceptibility[vaccinated]": 1}
        VE 50%: {"susceptibility[vaccinated]": 0.5}
        VE 75%: {"susceptibility[vaccinated]": 0.25}
        VE 90%: {"susceptibility[vaccinated]": 0.1}
