title: Simulation-based calibration of hidden times of infection, in a cohort
source: Outcomes are simulated, at values drawn from the priors, in the synthetic Petrie households.
synthetic: true
design: cohort

data:
  people:
    path: ../petrie-2017/people.csv
  activity:
    path: ../petrie-2017/activity.csv

columns:
  first_day: date("2011-01-30")      # Those who fell ill before this are primary cases.
  last_day: date("2011-03-12")
  vaccinated: since(vaccination + 14)

case_definitions:
  pcr: not is_missing(onset)

baseline:
  likelihood: infections
  susceptibility: [vaccinated]
  community: {form: series, table: activity, last_day: week_ending, value: cases, susceptibility: true}
  incubation: {form: gamma, mean: 2, sd: 0.5}
  generation_time: {form: lognormal}
  priors:
    preset: flat
    rate: {form: lognormal, log_mean: -0.9, log_variance: 0.4}
    community: {form: lognormal, log_mean: -5, log_variance: 0.5}
    generation_time_mean: {form: lognormal, log_mean: 1.4, log_variance: 0.2}
    generation_time_sd: {form: lognormal, log_mean: 0.6, log_variance: 0.45}
    effects: {form: lognormal, log_variance: 0.5}

sampling: {checked: [], chains: 2, min_ess: 150, max_r_hat: 1.05, max_iterations: 40000}

recovery:
  cohort: {generator: prior, replicates: 1000, households: 25}

report:
  tables:
    cohort: {kind: coverage, recovery: cohort, caption: "A cohort, with a series and a vaccine."}
  figures:
    cohort: {kind: ranks, recovery: cohort}
