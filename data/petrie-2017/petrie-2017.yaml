title: Influenza vaccine effectiveness in a household cohort, on a synthetic replica
source: >-
  The analyses of Petrie et al. 2017, Am J Epidemiol 186, 1380–1388, run on a cohort simulated from its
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
  under_9: age < 9
  vaccinated: since(vaccination + 14)

case_definitions:
  pcr: not is_missing(onset)

baseline:
  size: {form: constant}
  susceptibility: [aged_9_to_17, adult, high_risk, vaccinated]
  community: {form: series, table: activity, last_day: week_ending, value: cases, susceptibility: true}
  serial_interval: {form: weibull, origin: 0, lags: [1, 14]}
  # These are the paper's choices, and not the defaults, which are safer for a new study.
  missing_status: not_ill
  missing_onset: exclude
  missing_covariates: exclude
  priors: {preset: flat}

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
  headline: ["effectiveness[vaccinated]", acquired_at_home]
  descriptions:
    pcr: influenza A(H3N2) confirmed by PCR
    aged_9_to_17: Age was grouped as under 9, 9 to 17, and 18 or over.
    adult: an age of 18 years or over
    high_risk: a documented health condition that raises the risk of severe influenza
    vaccination: their dose
    activity: Michigan's influenza surveillance
    cases: the weekly number of reported cases
    week_ending: the Saturday that ended its week
    first_day: 2 January 2011
    last_day: 16 April 2011
  labels:
    baseline: Full model
    reduced: reduced model
    reduced.constant_community: Constant community risk
    reduced.no_age: No age
    reduced.no_high_risk: No high-risk condition
    reduced.no_vaccination: No vaccination
    lags: serial interval
    lags.from_0: From day 0, as published
    aged_9_to_17=false, adult=false: children under 9
    week_ending: Week ending
    cases: Reported cases
    high_risk: high-risk condition
    high_risk=false: no high-risk condition
    vaccinated=false: unvaccinated
    effectiveness[vaccinated]: Vaccine effectiveness
  remarks:
    How the synthetic data were made:
      - >-
        From the paper we took the numbers of households, people and children, the weekly counts of
        influenza reported to Michigan's disease surveillance system, and the estimates of its full
        model. We simulated one season from that model. It has 85 cases, where 61 are expected, so
        some estimates lie far from the values used to simulate.
      - >-
        We assumed the mix of household sizes, the ages, the dates of the season and of
        vaccination, and that 60% were vaccinated and 11% had a high-risk condition.
    Departures from the paper:
      - >-
        The data are synthetic, so no estimate here reproduces a published one. Only the weekly
        counts of influenza in the community are real. Web Tables 1 to 3 and Web Figures 1 to 3
        follow the paper's, and the rest are additions.
      - >-
        The paper says only that its priors were non-informative. The bounds of our uniform priors,
        and the lognormal prior on the ratios, are our own choices. That prior draws each ratio
        slightly towards 1.
      - >-
        The paper lets a case cause illness on the day of its own onset. Two cases on one day can
        then each explain the other, so our full model gives that day no weight. The
        published form is fitted as a sensitivity analysis.
      - >-
        The paper's equation 7 counts a case as escaping on the day of onset too. We counted escape
        up to the day before, as its equation 5 does.
      - >-
        The paper simulated the season 1,000 times, and stopped each chain of infection at its
        fourth case. We simulated it 10,000 times, each at a draw from the posterior, with no limit
        on the chains.
      - >-
        The paper does not say how its χ² test classes the simulated cases. We classed them as we
        did the observed ones, by whether another member fell ill in the 14 days before. We did not
        repeat its comparison of the serial interval with a crude estimate.
      - >-
        The symbols differ. The paper's α and γ are our Weibull shape and scale, its λ is our β,
        its ψ is our α, and its four βs are our log ratios.
      - >-
        The paper ran 15,000 iterations with 5,000 of burn-in, and judged convergence by eye. We
        ran several chains until they met numerical criteria.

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
      notes:
        - >-
          The true values are the paper's estimates. In its own trials, the paper found the Weibull
          shape to be estimated too high.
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
    participants: {kind: participants, by: [age, under_9, aged_9_to_17, adult, high_risk, vaccinated]}
    vaccine-effectiveness:
      kind: effectiveness
      caption: Vaccine effectiveness under the transmission model and a Cox model.
      covariates: [vaccinated]
    infectors: {kind: infectors}
    same-day:
      kind: comparison
      caption: Serial intervals that start on day 1, and on day 0 as in the paper.
      variants: [lags]
    published: {kind: published, file: published.csv, simulated: simulated.csv}
    flow: {kind: flow, variants: [reduced, lags]}
    prior-sensitivity: {kind: prior_sensitivity}
    influence: {kind: influence}
    convergence: {kind: convergence, variants: [reduced, lags]}
    activity:
      kind: data
      caption: Weekly cases of influenza reported in Michigan, to which the community hazard is proportional.
      file: activity.csv
      notes: ["The counts are the paper's. The dates are assumed."]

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
    flow-diagram: {kind: flow_diagram}
    epidemic-curve: {kind: epidemic_curve}
    timelines: {kind: timelines}
    timing: {kind: timing}
    prior-posterior: {kind: prior_posterior}
