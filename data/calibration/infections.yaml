title: Simulation-based calibration of hidden times of infection, in households found through a case
source: Outcomes are simulated, at values drawn from the priors, in the synthetic Cauchemez households.
synthetic: true
design: case_ascertained

data:
  people:
    path: ../cauchemez-2009/people.csv

columns:
  index: member == 0
  child: age <= 18

case_definitions:
  ill: not is_missing(onset)

baseline:
  likelihood: infections
  primary: index
  follow_up: {days: 8}      # This is under three incubation periods, so some infections go unseen.
  community: {form: constant}
  incubation: {form: lognormal, mean: 3, sd: 0.6}
  generation_time: {form: weibull}
  priors:
    preset: flat
    rate: {form: lognormal, log_mean: -0.9, log_variance: 0.4}
    community: {form: lognormal, log_mean: -6, log_variance: 0.5}
    generation_time_mean: {form: lognormal, log_mean: 1.2, log_variance: 0.15}
    generation_time_sd: {form: lognormal, log_mean: 0.5, log_variance: 0.45}

sensitivity:
  evidence:
    tests:
      follow_up: {days: 12}
      community: {form: none}
      generation_time: {form: gamma}
      tests:
        # Every result is simulated afresh, on the days of the schedule below.
        swab:
          result: not is_missing(onset)
          day: of_index(onset) + 3
          sensitivity: {0: 0, 1: 0.8, 4: 0.8, 8: 0}
          specificity: 0.99
      priors:
        generation_time_mean: {form: lognormal, log_mean: 1.4, log_variance: 0.15}
        generation_time_sd: {form: lognormal, log_mean: 0.6, log_variance: 0.3}
        symptomatic_share: {form: uniform, lower: 0.1, upper: 0.9}
        other_illness: {form: lognormal, log_mean: -4.5, log_variance: 0.7}

sampling: {checked: [], chains: 2, min_ess: 150, max_r_hat: 1.05, max_iterations: 40000}

recovery:
  onsets: {generator: prior, replicates: 1000, households: 30}
  tests:
    generator: prior
    replicates: 1000
    households: 25
    variant: evidence.tests
    schedule: {days: [0], every: 3}

report:
  tables:
    onsets: {kind: coverage, recovery: onsets, caption: "Onsets alone, with a short follow-up."}
    tests: {kind: coverage, recovery: tests, caption: "Dated tests, with silent infections."}
  figures:
    onsets: {kind: ranks, recovery: onsets}
    tests: {kind: ranks, recovery: tests}
