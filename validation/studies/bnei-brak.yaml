title: SARS-CoV-2 in the households of Bnei Brak, 2020
source: >-
  A reanalysis of data from Dattner I, Goldberg Y, Katriel G, et al. The role of children in the
  spread of COVID-19: using household data from Bnei Brak, Israel, to estimate the relative
  susceptibility and infectivity of children. PLoS Comput Biol. 2021;17:e1008559. Data under the MIT
  licence.
design: case_ascertained

data:
  people: &file
    url: https://raw.githubusercontent.com/yairgoldy/sl4hm/420b198c7e3e6e06435f4b0d6dbbc802fe49ed25/households_dat.csv
    sha256: b566d7a3cfa4ad8ea7818a9fd8d565bf40bf91f442cbc672e75297823e54dd78
  swabs:
    <<: *file
    wide: {result: "pcr{n}", day: "pcr{n}_day"}
    missing: {day: [POS, NEG]}      # A few cells have slipped into the next column.
    join: [case]
    repeated: true

columns:
  positive: pcr == "POS"
  first_sign: where(positive, fill(symptoms_start_day, min(swabs, day, result == "POS")), missing)
  index: fill(first_sign == household_min(first_sign, positive), false)
  child: age_group != "age 20+"

case_definitions:
  pcr: positive

baseline:
  likelihood: final_size
  size: {form: power_b}
  susceptibility: [child]
  community: {form: none}
  # These are the reference implementation's choices.
  missing_status: not_ill
  missing_covariates: exclude
  priors: {preset: flat}

sensitivity:
  period:
    gamma: {infectious_period: gamma}
  tests:
    imperfect:
      tests:
        pcr: {result: positive, sensitivity: {form: beta, a: 1, b: 1}, specificity: 0.995}
        serology: {result: serology == "POS", sensitivity: {form: beta, a: 1, b: 1}, specificity: 0.99}

acknowledge:
  skipped_value[swabs]: The published file gives no day for a few swabs.
