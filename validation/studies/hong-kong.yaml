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

symptoms: [no_fever, no_cough]

case_definitions:
  pcr: infected == 1
  febrile: infected == 1 and fever == 1

baseline:
  case_definition: pcr
  follow_up: {from: index_onset}
  size: {form: per_size, pool_from: 5}
  susceptibility: [child, older_adult]
  community: {form: constant}
  serial_interval: {form: weibull}
  # These are the reference implementation's choices.
  missing_status: not_ill
  missing_onset: exclude
  missing_covariates: exclude
  priors: {preset: flat}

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
    late_40: {priors: {late_transmission: 0.4}}
    narrow_effects: {priors: {effects: {form: lognormal, log_variance: 1}}}
  case_definition:
    febrile: {case_definition: febrile}
  follow_up:
    week: {follow_up: {days: 7}}
    recruitment: {follow_up: {from: recruitment}}
  dataset:
    h3n2: {include: subtype == 2}
  method:
    gordon:
      follow_up: {from: recruitment}
      size: {form: constant}
      susceptibility: [child, large_household, index_treated, index_over_5]
      serial_interval: {form: weibull, origin: 0}
      priors: {effects: {form: log_uniform, lower: 0.0000454, upper: 22026}}
    hhdynamics:
      size: {form: constant}
      infectivity: [antiviral]
      community: {form: constant, susceptibility: true}
      serial_interval: {form: weibull, origin: 0, lags: [1, 14]}
      priors: {effects: {form: lognormal, log_variance: 9}, late_transmission: 1}
    known_interval:
      serial_interval: {form: fixed, probabilities: [0.1, 0.25, 0.3, 0.2, 0.1, 0.05]}
