title: Influenza A in Hong Kong households, 2008–2012
source: >-
  A reanalysis of data from Tsang TK, Fang VJ, Chan KH, et al. Individual correlates of infectivity
  of influenza A virus infections in households. PLoS One. 2016;11:e0154418. Data under CC BY 4.0.
design: case_ascertained

data:
  people:
    url: https://raw.githubusercontent.com/shedding-hub/shedding-hub/72c0de6d0de36334f06e008ea804bde020c1c5bd/data/tsang2016individual/data.csv
    sha256: 8bb08fcc4cced394832a3bd34f4afc91fe65175f2d0cfa4b03c1d49b60d68b88
    missing: [-1]
    names: [hh_id, member, size, infected, onset_day, blank_1, visit_delay, age, male,
            vaccination, index_onset, end, intervention, antiviral, asymptomatic,
            load_0, load_1, load_2, load_3, load_4, load_5, load_6, load_7, load_8, load_9,
            load_10, load_11, load_12, chronic, smoking, flu_a, subtype, fever, sore_throat,
            cough, runny_nose, phlegm, muscle_pain, headache, blank_2]

columns:
  household: hh_id
  index: member == 0
  onset: onset_day
  recruitment: index_onset + visit_delay
  last_day: end
  child: age <= 18
  older_adult: age >= 51
  vaccinated: vaccination == 1
  no_fever: fever == 0
  no_cough: cough == 0
  index_treated: of_index(antiviral) == 1
  index_over_5: of_index(age) > 5
  large_household: household_size >= 5
  age_group: where(child, "0–18 y", where(older_adult, "≥51 y", "19–50 y"))

symptoms: [no_fever, no_cough]

case_definitions:
  pcr: infected == 1
  febrile: infected == 1 and fever == 1

baseline:
  case_definition: pcr
  size: {form: per_size, pool_from: 5}
  susceptibility: [child, older_adult]
  community: {form: constant}
  serial_interval: {form: weibull}

sensitivity:
  susceptibility:
    none: {susceptibility: []}
    child: {susceptibility: [child]}
    older_adult: {susceptibility: [older_adult]}
    vaccination: {susceptibility: [child, older_adult, vaccinated]}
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
  infectivity:
    age: {infectivity: [child, older_adult]}
    fever: {infectivity: [no_fever]}
    cough: {infectivity: [no_cough]}
  priors:
    flat: {priors: {preset: flat}}
    narrow_effects: {priors: {effects: {form: lognormal, log_variance: 1}}}
  case_definition:
    febrile: {case_definition: febrile}
  follow_up:
    week: {follow_up: {days: 7}}
    index_onset: {follow_up: {from: index_onset}}
  dataset:
    h3n2: {include: subtype == 2}
  method:
    gordon:
      size: {form: constant}
      susceptibility: [child, large_household, index_treated, index_over_5]
      serial_interval: {form: weibull, origin: 0}
      priors: {effects: {form: log_uniform, lower: 0.0000454, upper: 22026}}
    hhdynamics:
      follow_up: {from: index_onset}
      missing_covariates: exclude
      size: {form: constant}
      infectivity: [antiviral]
      community: {form: constant, susceptibility: true}
      serial_interval: {form: weibull, origin: 0, lags: [1, 14]}
      priors: {preset: flat, effects: {form: lognormal, log_variance: 9}, late_transmission: 1}
    known_interval:
      serial_interval: {form: fixed, probabilities: [0.1, 0.25, 0.3, 0.2, 0.1, 0.05]}

report:
  headline: [acquired_at_home]
  separate: [dataset]
  descriptions:
    pcr: influenza A confirmed by PCR
    febrile: fever and influenza A confirmed by PCR
    subtype == 2: the households whose index case had influenza A(H3N2)
    index: the patient through whom the household was enrolled
    recruitment: the day of the first home visit
    child: an age of 18 years or under
    older_adult: an age of 51 years or over
    vaccinated: that the person had been vaccinated against influenza
    no_fever: an illness without fever
    no_cough: an illness without a cough
    antiviral: that the case was treated with an antiviral drug
    index_treated: that the index case was treated with an antiviral drug
    index_over_5: that the index case was over 5 years old
    large_household: a household of five or more
  labels:
    child=false: adult
    child=true: child
    child=false, older_adult=false: adults aged 19–50
    older_adult=false: aged up to 50
    vaccinated=false: unvaccinated
    antiviral: antiviral treatment
    antiviral=false: untreated
    index_treated: index case treated
    index_treated=false: index case untreated
    index_over_5: index case over 5 years
    index_over_5=false: index case up to 5 years
    large_household=false: household of up to four
    subtype=0: not subtyped
    subtype=1: seasonal A(H1N1)
    subtype=2: seasonal A(H3N2)
    subtype=3: pandemic A(H1N1)
    intervention=1: no intervention
    intervention=3: hand hygiene
    intervention=4: hand hygiene and face masks
    susceptibility.none: no age effect
    susceptibility.child: children only
    susceptibility.older_adult: older adults only
    susceptibility.vaccination: age and vaccination
    size: household size
    community: community risk
    priors.narrow_effects: narrower on ratios
    follow_up: follow-up
    follow_up.week: one week
    follow_up.index_onset: from the index case's onset
    dataset: virus
    dataset.h3n2: A(H3N2) alone
    method.gordon: Adapted from Gordon (2018)
    method.hhdynamics: Model of the hhdynamics package
    method.known_interval: Fixed serial interval
  remarks:
    The study:
      - >-
        Tsang et al. recruited patients with confirmed influenza from outpatient clinics in Hong
        Kong in 2008–2012, and followed their household contacts for 7 to 10 days. The first home
        visit came up to 3 days after the index case's onset. Study day 1 is 1 January 2008.
      - >-
        Some households were assigned hand hygiene, with or without face masks. No model here allows
        for that.
      - >-
        The data give a day of onset for every infected contact, including 9 who are marked as
        having had no symptoms. We used those days as they stand.
    Limits of this reanalysis:
      - >-
        The baseline counts contacts as at risk from the day after recruitment, since a household
        with an early second case was less likely to be enrolled. The analysis with follow-up from
        the index case's onset ignores that, which lowers the secondary attack rate and lengthens
        the serial interval.
      - >-
        One analysis uses the model of the R package hhdynamics, version 1.3.3, by T. K. Tsang. The
        fixed serial interval of another is an illustration, and comes from no study.
  standard: true
  tables:
    participants:
      kind: participants
      by: [age, age_group, vaccinated, index_treated, subtype, intervention, fever, cough]
    attack-rates: {kind: attack_rates, by: [age_group, vaccinated, subtype, intervention]}
