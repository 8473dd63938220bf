title: Simulation-based calibration in case-ascertained studies
source: Outcomes are simulated, at values drawn from the priors, in the synthetic Gordon households.
synthetic: true
design: case_ascertained

data:
  people:
    path: ../gordon-2018/people.csv

columns:
  index: member == 0
  child: age < 18

case_definitions:
  pcr: infected == 1

baseline:
  follow_up: {from: index_onset}
  size: {form: power_a}
  susceptibility: [child]
  infectivity: [child]
  priors:
    preset: flat
    rate: {form: lognormal, log_mean: -2, log_variance: 0.25}
    size_exponent: {form: uniform, upper: 2}
    community: {form: lognormal, log_mean: -6, log_variance: 0.5}
    weibull_shape: {form: lognormal, log_mean: 0.7, log_variance: 0.1}
    weibull_scale: {form: lognormal, log_mean: 1, log_variance: 0.1}
    effects: {form: lognormal, log_variance: 0.25}

sensitivity:
  model:
    recruitment:
      follow_up: {from: recruitment}
      size: {form: constant}
      serial_interval: {form: weibull, origin: 0}
    final_size:
      likelihood: final_size
      include: household_size <= 6
      size: {form: frequency}
      secondary: separate
      priors:
        rate: {form: lognormal, log_mean: -0.7, log_variance: 0.25}
        community: {form: lognormal, log_mean: -4, log_variance: 0.5}

sampling: {checked: []}

recovery:
  onsets: {generator: prior, replicates: 1000}
  recruitment: {generator: prior, replicates: 1000, variant: model.recruitment}
  final-size: {generator: prior, replicates: 1000, variant: model.final_size}

report:
  tables:
    onsets: {kind: coverage, recovery: onsets, caption: "Onsets, followed from the index case's onset."}
    recruitment: {kind: coverage, recovery: recruitment, caption: "Onsets, followed from recruitment."}
    final-size: {kind: coverage, recovery: final-size, caption: "Final sizes, with a fixed period."}
  figures:
    onsets: {kind: ranks, recovery: onsets}
    recruitment: {kind: ranks, recovery: recruitment}
    final-size: {kind: ranks, recovery: final-size}
