title: Household transmission of 2009 pandemic influenza A(H1N1), on a synthetic replica
source: >-
  The analyses of Cauchemez et al. 2009, N Engl J Med 361, 2619–2627, run on households
  simulated from its published estimates.
synthetic: true
design: case_ascertained

data:
  people:
    path: people.csv

columns:
  index: member == 0
  child: age <= 18
  older_adult: age >= 51
  ari: count_true(fever, cough, sore_throat, runny_nose) >= 2
  ili: fever and (cough or sore_throat)
  no_cough: not cough
  no_fever: not fever
  no_runny_nose: not runny_nose
  no_sore_throat: not sore_throat
  age_group: where(age <= 4, "0–4 y", where(child, "5–18 y", where(older_adult, "≥51 y", "19–50 y")))
  age_band: where(age <= 1, "0–23 mo", where(age <= 4, "2–4 y", age_group))

symptoms: [fever, cough, sore_throat, runny_nose, diarrhea]

case_definitions:
  ari: ari
  ili: ili

baseline:
  # Every model is fitted to the same households, so that they can be compared.
  include: not is_missing(age)
  case_definition: ari
  follow_up: {from: index_onset, days: 7}
  size: {form: per_size}
  susceptibility: [child, older_adult]
  community: {form: constant}
  serial_interval: {form: weibull, origin: 1}
  # These are the paper's choices, and not the defaults, which are safer for a new study.
  missing_status: not_ill
  missing_onset: exclude
  missing_covariates: exclude
  priors:
    preset: flat
    # Under this preset's bound of 10, five free rates give so much room to the false mode of the
    # paper's section 3.6 (all transmission after follow-up) that it outweighs the true one for ILI.
    rate: {form: uniform, upper: 1}

sensitivity:
  susceptibility:
    none: {susceptibility: []}
    child: {susceptibility: [child]}
    older_adult: {susceptibility: [older_adult]}
  size:
    constant: {size: {form: constant}}
    power_a: {size: {form: power_a}}
    power_b: {size: {form: power_b}}
    exponential: {size: {form: exponential}}
  community:
    by_age: {community: {form: constant, by: child}}
    growing: {community: {form: exponential}}
  serial_interval:
    by_age: {serial_interval: {form: weibull, by: child}}
    by_age_alone: {serial_interval: {form: weibull, by: child}, susceptibility: []}
  missing_onset:
    impute: {missing_onset: impute}
  late_transmission:
    30%: {priors: {late_transmission: 0.3}}
    40%: {priors: {late_transmission: 0.4}}
  effect_prior:
    variance_1: {priors: {effects: {form: lognormal, log_variance: 1}}}
    variance_5: {priors: {effects: {form: lognormal, log_variance: 5}}}
  effect_prior_between:
    variance_2: {priors: {effects: {form: lognormal, log_variance: 2}}}
    variance_4: {priors: {effects: {form: lognormal, log_variance: 4}}}
  infectivity:
    age: {infectivity: [child, older_adult]}
    cough: {infectivity: [no_cough]}
    fever: {infectivity: [no_fever]}
    runny_nose: {infectivity: [no_runny_nose]}
    sore_throat: {infectivity: [no_sore_throat]}
    diarrhea: {infectivity: [diarrhea]}
  case_definition:
    ili:
      case_definition: ili
      include: not is_missing(age) and not (ari and is_missing(onset))
  dataset:
    all_households:  # Those in which the index case was the first case.
      include: not fill(ari and onset < of_index(onset), false)
      susceptibility: []

cross:
  - [susceptibility, size, community, effect_prior, case_definition]  # 4 × 5 × 3 × 3 × 2 = 360

sampling:
  checked: &in_tables
    [susceptibility, size, community, susceptibility.none+community.by_age, serial_interval,
     missing_onset, late_transmission, effect_prior, effect_prior_between, infectivity,
     case_definition, dataset]

acknowledge:
  selective_exclusion: >-
    The paper's main analysis leaves these households out, and so do our analyses of ILI. Table SM6
    imputes their onsets.

report:
  headline: ["secondary_attack_rate[2]", "secondary_attack_rate[6]", acquired_at_home]
  descriptions:
    ari: >-
      acute respiratory illness (ARI), that is, at least two of fever, cough, sore throat and a
      runny nose
    ili: influenza-like illness (ILI), that is, fever with a cough or a sore throat
    include: the households in which every member's age was known
    not is_missing(age) and not (ari and is_missing(onset)): the same households as in the baseline
    not fill(ari and onset < of_index(onset), false): >-
      every household in which the index case was the first case, whether or not all ages were known
    index: the person through whom the household was enrolled
    child: an age of 18 years or under
    older_adult: an age of 51 years or over
    no_cough: an illness without a cough
    no_fever: an illness without fever
    no_runny_nose: an illness without a runny nose
    no_sore_throat: an illness without a sore throat
  labels:
    child=false: adult
    child=true: child
    child=false, older_adult=false: adults aged 19–50
    older_adult=false: aged up to 50
    diarrhea=false: no diarrhea
    community: community risk
    community.growing: growing exponentially
    size: household size
    size.constant: no dependence
    ari: ARI
    ili: ILI
    susceptibility.none: no age effect
    susceptibility.child: children only
    susceptibility.older_adult: older adults only
    missing_onset: missing onsets
    missing_onset.impute: imputed
    effect_prior: prior on ratios
    effect_prior_between: prior on ratios
    case_definition.ili: ILI
    serial_interval.by_age_alone: by age, without age susceptibility
  remarks:
    How the synthetic data were made:
      - >-
        From the paper we took the numbers of households and contacts, the contacts' age bands, the
        numbers of missing ages and onsets, and the estimates of its baseline model. We simulated
        the outcomes once from that model, with a serial interval of mean 2.6 days and standard
        deviation 1.3, as most of its tables give.
      - >-
        We assumed the mix of household sizes, the index cases' ages and dates, and the frequency
        of each symptom. Ages and onsets go missing at random, and no age or symptom affects
        infectivity.
    Departures from the paper:
      - >-
        The data are synthetic, so no estimate here reproduces a published one. Tables SM1 to SM13
        follow the paper's. The other tables, and the figures, are additions. The paper's section
        on laboratory confirmation has no counterpart.
      - >-
        The paper gives every parameter but the ratios a flat prior up to an unstated large bound,
        so all our bounds are our own. We bounded each transmission rate at 1. At a bound of 10, a
        false mode in which transmission comes after follow-up has ended, like that of the paper's
        section 3.6, outweighs the true one for ILI.
      - >-
        The paper samples the missing onsets as augmented data. We summed over them, which gives
        the same posterior.
      - >-
        Section 3.3 of the paper gives p = 0.01 for age where the community risk differs by age.
        Its own log-likelihoods give 0.001 by the plain χ² test, which we used throughout.
      - >-
        The paper does not state the working correlation of its regressions, or how it found its
        relative risks. We used an exchangeable correlation, and crude risk ratios with intervals
        that allow for clustering by household.
      - >-
        Where a model lacks an age effect, Tables SM3 and SM5 print a ratio of 1, as Table SM1
        does, and the paper prints a dash. Table SM4 gives the constant and the initial community
        risk a row each. Table SM12 gives a relative risk of ILI at 0–23 months, which the paper
        omits.
      - >-
        We did not repeat the paper's run with no limit on late transmission, which it describes as
        trapped in a false mode, or its reading of the serial interval's distribution in section
        1.1. The analysis of all households serves Tables SM12 and SM13, and its transmission
        estimates are not tabulated.
      - >-
        Our crossing of five sets of choices is an addition. In the models with no age effect the
        prior on the ratios has nothing to act on, so each of those enters the ranges and medians
        across models three times.
      - >-
        The paper ran one chain of 3,200,000 iterations and judged convergence by eye. We ran
        several chains until they met numerical criteria.

  tables:
    SM1:
      kind: comparison
      label: Table SM1
      caption: Four models of susceptibility by age.
      variants: [susceptibility.none, susceptibility.child, susceptibility.older_adult, baseline]
      headings:
        susceptibility.none: A. No age effect
        susceptibility.child: B. Children
        susceptibility.older_adult: C. Older adults
        baseline: D. Both (baseline)
      rows: &usual
        [rate_by_size, average_secondary_attack_rate, serial_interval, community, susceptibility,
         max_log_likelihood, dic, simulation_p]
    SM2:
      kind: comparison
      label: Table SM2
      caption: Five forms of the dependence of transmission on household size.
      variants: [size]
      headings: {baseline: One rate per size (baseline)}
      tests: true
      rows:
        [size_exponent, rate, rate_by_size, serial_interval, community, susceptibility,
         max_log_likelihood, dic, simulation_p]
    SM3:
      kind: comparison
      label: Table SM3
      caption: Community risk that differs between children and adults.
      variants: [baseline, susceptibility.none+community.by_age, community.by_age]
      headings:
        susceptibility.none+community.by_age: By age, without age susceptibility
        community.by_age: By age, with age susceptibility
      rows: *usual
    SM4:
      kind: comparison
      label: Table SM4
      caption: Community risk that grows exponentially.
      variants: [baseline, community.growing]
      headings: {baseline: Constant (baseline), community.growing: Growing}
      rows: *usual
    SM5:
      kind: comparison
      label: Table SM5
      caption: A serial interval that depends on the infector's age.
      variants: [baseline, serial_interval.by_age_alone, serial_interval.by_age]
      headings:
        serial_interval.by_age_alone: By age, without age susceptibility
        serial_interval.by_age: By age, with age susceptibility
      rows: *usual
    SM6:
      kind: comparison
      label: Table SM6
      caption: Households with a missing onset, excluded and imputed.
      variants: [missing_onset]
      headings: {baseline: Excluded (baseline), missing_onset.impute: Imputed}
      rows: [rate_by_size, serial_interval, community, susceptibility, imputation, simulation_p]
    SM7:
      kind: comparison
      label: Table SM7
      caption: The prior's limit on the share of transmission after day 14.
      variants: [late_transmission]
      headings: {baseline: 20% (baseline)}
      rows: *usual
    SM8:
      kind: comparison
      label: Table SM8
      caption: The log variance of the lognormal prior on relative susceptibility.
      variants:
        [effect_prior.variance_1, effect_prior_between.variance_2, baseline,
         effect_prior_between.variance_4, effect_prior.variance_5]
      headings:
        effect_prior.variance_1: LN(0, 1)
        effect_prior_between.variance_2: LN(0, 2)
        baseline: LN(0, 3) (baseline)
        effect_prior_between.variance_4: LN(0, 4)
        effect_prior.variance_5: LN(0, 5)
      rows: [prior_percentiles, rate_by_size, serial_interval, community, susceptibility, dic, simulation_p]
    SM9:
      kind: comparison
      label: Table SM9
      caption: Infectivity by the case's age and symptoms.
      variants: [infectivity]
      rows:
        [rate_by_size, serial_interval, community, susceptibility, infectivity,
         max_log_likelihood, dic, simulation_p, likelihood_ratio]
    SM10:
      kind: comparison
      label: Table SM10
      caption: Acute respiratory illness (ARI) against influenza-like illness (ILI) as the case definition.
      variants: [case_definition]
      headings: {baseline: ARI (baseline)}
      notes:
        - >-
          Follow-up lasted 7 days. Where the serial interval's upper limit lies beyond that, it
          rests on the prior.
      rows: *usual
    SM11:
      kind: gee
      label: Table SM11
      caption: Odds of ILI in contacts, by age and household size.
      variant: case_definition.ili
      terms: &terms
        Age of the contact: age_group
        Doubling of household size: log(household_size) / log(2)
      references: &references {Age of the contact: 19–50 y}
    SM12:
      kind: characteristics
      label: Table SM12
      caption: Ages and symptoms of the contacts in all 339 households, including those with missing values.
      variant: dataset.all_households
      households: included
      by: age_band
      reference: 19–50 y
      medians: {Median age: age}
      rows:
        Fever or feverish: fever
        Cough: cough
        Sore throat: sore_throat
        Runny nose: runny_nose
        Diarrhea: diarrhea
      risks: {ILI: ili, ARI: ari}
    SM13:
      kind: gee
      label: Table SM13
      caption: Odds of ARI in contacts, by age and household size, starting from all 339 households.
      variant: dataset.all_households
      households: included
      terms: *terms
      references: *references
    tests:
      kind: nested_tests
      caption: The likelihood-ratio tests of the paper's sections 3.1 to 3.4.
      pairs:
        Children's susceptibility (model B against A): [susceptibility.none, susceptibility.child]
        Older adults' susceptibility (C against A): [susceptibility.none, susceptibility.older_adult]
        Children's susceptibility (D against C): [susceptibility.older_adult, baseline]
        Older adults' susceptibility (D against B): [susceptibility.child, baseline]
        One rate per household size, against a constant rate: [size.constant, baseline]
        Power model A, against a constant rate: [size.constant, size.power_a]
        Power model B, against a constant rate: [size.constant, size.power_b]
        Exponential model, against a constant rate: [size.constant, size.exponential]
        Susceptibility by age, where community risk differs by age:
          [susceptibility.none+community.by_age, community.by_age]
        Community risk that differs by age: [baseline, community.by_age]
        Community risk that grows: [baseline, community.growing]
        A serial interval that depends on the infector's age: [baseline, serial_interval.by_age]
    participants:
      kind: participants
      by: [age, age_group, fever, cough, sore_throat, runny_nose, diarrhea]
    final-size: {kind: cases_by_size}
    published:
      kind: published
      file: published.csv
      simulated: simulated.csv
      variants: [baseline, missing_onset.impute]
    flow:
      kind: flow
      variants: [baseline, missing_onset.impute, dataset.all_households]
    grid: {kind: cross}
    prior-sensitivity: {kind: prior_sensitivity}
    influence: {kind: influence}
    convergence: {kind: convergence, variants: *in_tables}

  figures:
    flow-diagram: {kind: flow_diagram}
    epidemic-curve: {kind: epidemic_curve}
    timelines: {kind: timelines}
    forest:
      kind: forest
      variants: [size, community, missing_onset, effect_prior, case_definition]
      notes:
        - >-
          Each model makes one change to the baseline, in household size, community risk, missing
          onsets, the prior on ratios or the case definition.
    specification-curve: {kind: specification_curve, quantity: "susceptibility[child]"}
    serial-interval: {kind: serial_interval}
    final-size: {kind: cases_by_size}
    timing: {kind: timing}
    prior-posterior: {kind: prior_posterior}
    traces: {kind: traces}
