title: Pairs, fixed values and other serial intervals, in Hong Kong households
source: Tsang et al. 2016, PLoS ONE 11(5), e0154418. Data under CC BY 4.0.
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
  last_day: end
  child: age <= 18

case_definitions:
  pcr: infected == 1

baseline:
  susceptibility: [child]
  pairs:
    child_to_mother: source(child) and contact(not child and male == 0)
    same_sex: source(male) == contact(male)
  # These are the reference implementation's choices.
  missing_status: not_ill
  missing_onset: exclude
  missing_covariates: exclude
  priors: {preset: flat}

sensitivity:
  size:
    shared: {size: {form: shared}}
  serial_interval:
    gamma: {serial_interval: {form: gamma}}
    lognormal: {serial_interval: {form: lognormal}}
  fixed:
    community: {fixed: {community: 0.002}}
  priors:
    child: {priors: {"susceptibility[child]": {form: lognormal, log_mean: 0.7, log_variance: 0.04}}}
  likelihood:
    final_size: {likelihood: final_size, community: {form: none}}
    infections: {likelihood: infections, primary: index, incubation: {form: lognormal, mean: 1.55, sd: 0.66}}
