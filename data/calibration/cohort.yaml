title: Simulation-based calibration in cohorts
source: Outcomes are simulated, at values drawn from the priors, in the synthetic Petrie households.
synthetic: true
design: cohort

data:
  people:
    path: ../petrie-2017/people.csv
  activity:
    path: ../petrie-2017/activity.csv

columns:
  first_day: date("2011-01-02")
  last_day: date("2011-04-16")
  child: age < 18
  vaccinated: since(vaccination + 14)

case_definitions:
  pcr: not is_missing(onset)

baseline:
  susceptibility: [child, vaccinated]
  community: {form: series, table: activity, last_day: week_ending, value: cases, susceptibility: true}
  serial_interval: {form: weibull, origin: 0, lags: [1, 14]}
  priors:
    preset: flat
    rate: {form: lognormal, log_mean: -2.3, log_variance: 0.25}
    community: {form: lognormal, log_mean: -7, log_variance: 0.25}
    weibull_shape: {form: lognormal, log_mean: 0.7, log_variance: 0.1}
    weibull_scale: {form: lognormal, log_mean: 1.2, log_variance: 0.1}
    recovery: {form: lognormal, log_mean: -1, log_variance: 0.25}
    effects: {form: lognormal, log_variance: 0.25}

sensitivity:
  model:
    exponential:
      size: {form: frequency}
      community: {form: constant}
      serial_interval: {form: exponential}
      priors:
        rate: {form: lognormal, log_mean: -1.8, log_variance: 0.25}
        community: {form: lognormal, log_mean: -7.6, log_variance: 0.25}
    final_size:
      likelihood: final_size
      infectious_period: exponential
      susceptibility: [child]
      community: {form: constant}
      priors:
        community: {form: lognormal, log_mean: -2.5, log_variance: 0.25}

sampling: {checked: []}

recovery:
  onsets: {generator: prior, replicates: 1000}
  exponential: {generator: prior, replicates: 1000, variant: model.exponential}
  final-size: {generator: prior, replicates: 1000, variant: model.final_size}

report:
  tables:
    onsets: {kind: coverage, recovery: onsets, caption: "Onsets, with a surveillance series."}
    exponential: {kind: coverage, recovery: exponential, caption: "Onsets, with exponential recovery."}
    final-size: {kind: coverage, recovery: final-size, caption: "Final sizes, with an exponential period."}
  figures:
    onsets: {kind: ranks, recovery: onsets}
    exponential: {kind: ranks, recovery: exponential}
    final-size: {kind: ranks, recovery: final-size}
