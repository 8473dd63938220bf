# Values from other people's packages and analyses. `reference` is what the reference implementation
# gave, where reference/ does not hold that. against_outside.py says how each `kind` is judged.

peers:
  - source: hhdynamics 1.3.3 (R)
    study: hong-kong
    variant: method.hhdynamics
    values:
      - kind: log_likelihood
        at:
          rate: 0.06
          community: 0.002
          infectivity[antiviral]: 0.7408182206817179         # exp(−0.3)
          susceptibility[child]: 2.0137527074704766          # exp(0.7)
          susceptibility[older_adult]: 0.6065306597126334    # exp(−0.5)
          weibull_shape: 2.5
          weibull_scale: 3.8
        theirs: -474.30771804
        reference: -474.30771804
        within: 1.0e-8
      - kind: posterior
        parameter: susceptibility[child]
        theirs: {median: 1.59, lower: 0.99, upper: 2.46}

  - source: SIRmcmc 1.1.1 (R)
    study: hong-kong-cohort
    variant: method.dahlgren
    note: >-
      For the log-likelihood, everyone is followed from 1 January 2009. SIRmcmc ran for 60,000
      iterations, and the reference's posterior comes from quadrature. The probability is judged by
      the quadrature's value, which has no Monte Carlo error.
    values:
      - kind: log_likelihood
        edits: {"first_day: visitdate + 1": 'first_day: date("2009-01-01")'}
        at: {rate: 0.1, community: 0.9, recovery: 0.3}
        theirs: -142.57737649
        reference: -142.57737649
        within: 1.0e-6
      - kind: posterior
        parameter: community
        theirs: {median: 0.97, lower: 0.61, upper: 1.45}
        reference: {median: 0.97, lower: 0.61, upper: 1.45}
      - kind: probability
        parameter: recovery
        above: 5
        theirs: 0.68
        reference: 0.66
        within: 0.03

  - source: chainbinomial (R)
    study: hong-kong-final-size
    variant: baseline
    note: The package's value is given less its binomial coefficients.
    values:
      - kind: log_likelihood
        at: {rate: 0.07}
        theirs: -317.39775658
        reference: -317.39775658
        within: 1.0e-8

published:
  - source: Hart et al. 2022, eLife 11, e70767
    study: uk-2020
    variant: baseline
    note: >-
      These come from the authors' stored posterior. Their transmission_before_onset is a mean, and
      ours is a median.
    values:
      - {kind: published, file: uk-2020/published.csv, same_priors: true}

  - source: Endo et al. 2019, PLoS Comput Biol 15(12), e1007589
    study: matsumoto-mixing
    variant: baseline
    note: >-
      These come from the authors' stored posterior. Each pair's ratio is their weight over that of
      any other pair. That file's headings are out of order, so the community rates were matched to
      their groups by a refit. Their priors are not ours, so the test is weaker: our interval must
      hold their estimate. The reference's values are maximum likelihood estimates.
    values:
      - {kind: published, file: matsumoto-mixing/published.csv, same_priors: false}

  - source: Cowling et al. 2009, Ann Intern Med 151(7), 437–446
    study: hong-kong-npi
    variant: likelihood.final_size
    note: This is the trial's own analysis set.
    values:
      - {kind: counts, theirs: {households: 259, at_risk: 794, cases: 60}}
