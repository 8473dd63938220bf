title: Simulation-based calibration of pairs, imperfect tests and households found through any case
source: Outcomes are simulated, at values drawn from the priors, in the synthetic Cauchemez households.
synthetic: true
design: case_ascertained

data:
  people:
    path: ../cauchemez-2009/people.csv

columns:
  index: member == 0
  child: age <= 18
  # Only who has a result matters here, since every result is simulated afresh.
  swab: not is_missing(onset)
  blood: where(member == 3, missing, swab)

case_definitions:
  ill: swab

baseline:
  follow_up: {days: 7}
  missing_covariates: exclude
  size: {form: shared}
  pairs:
    children: between(child, child)
    child_to_adult: source(child) and contact(not child)
  priors:
    preset: flat
    rate: {form: lognormal, log_mean: -0.8, log_variance: 0.5}
    size_exponent: {form: uniform, lower: -0.5, upper: 1.5}
    community: {form: lognormal, log_mean: -6, log_variance: 0.5}
    weibull_shape: {form: lognormal, log_mean: 0.7, log_variance: 0.1}
    weibull_scale: {form: lognormal, log_mean: 1, log_variance: 0.1}
    effects: {form: lognormal, log_variance: 0.5}

sensitivity:
  model:
    final_size:
      likelihood: final_size
      priors:
        community: {form: lognormal, log_mean: -4, log_variance: 0.5}
    tests:
      likelihood: final_size
      size: {form: constant}
      pairs: {children: null, child_to_adult: null}
      community: {form: none}
      infectious_period: gamma
      tests:
        swab: {result: swab, sensitivity: {form: beta, a: 6, b: 2}, specificity: {form: beta, a: 20, b: 1}}
        blood: {result: blood, sensitivity: {form: beta, a: 6, b: 2}, specificity: 0.99}
      priors:
        rate: {form: lognormal, log_mean: -1.2, log_variance: 0.3}
        dispersion: {form: log_uniform, lower: 0.2, upper: 10}
    any_case:
      likelihood: final_size
      size: {form: constant}
      pairs: {children: null, child_to_adult: null}
      susceptibility: [child]
      ascertainment: {form: any_case, probability: 0.6}
      priors:
        rate: {form: lognormal, log_mean: -1.5, log_variance: 0.7}
        community: {form: lognormal, log_mean: -2, log_variance: 0.7}

sampling: {checked: [], permutations: 0}

recovery:
  pairs-onsets: {generator: prior, replicates: 1000, households: 800}
  pairs-final-size: {generator: prior, replicates: 1000, households: 800, variant: model.final_size}
  tests: {generator: prior, replicates: 1000, households: 800, variant: model.tests}
  any-case: {generator: prior, replicates: 1000, households: 800, variant: model.any_case}

report:
  tables:
    pairs-onsets: {kind: coverage, recovery: pairs-onsets, caption: "Onsets, with pairs and shared contact."}
    pairs-final-size: {kind: coverage, recovery: pairs-final-size, caption: "Final sizes, with pairs and shared contact."}
    tests: {kind: coverage, recovery: tests, caption: "Estimated accuracy of tests, with a gamma period."}
    any-case: {kind: coverage, recovery: any-case, caption: "Households found through any case."}
  figures:
    pairs-onsets: {kind: ranks, recovery: pairs-onsets}
    pairs-final-size: {kind: ranks, recovery: pairs-final-size}
    tests: {kind: ranks, recovery: tests}
    any-case: {kind: ranks, recovery: any-case}
