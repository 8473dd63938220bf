title: Tecumseh's households, as if only those with a case had been found
source: Counts published in Addy, Longini and Haber 1991, Biometrics 47(3), 961–974.
design: case_ascertained

data:
  counts:
    path: ../../data/tecumseh/counts.csv
    households: households
    groups:
      member: {members: susceptible, infected: infected}

case_definitions:
  seroconversion: infected

baseline:
  likelihood: final_size
  include: season == "1977-78" and household_sum(infected) > 0
  ascertainment: {form: any_case}
  # These are the reference implementation's choices.
  missing_status: not_ill
  missing_covariates: exclude
  priors: {preset: flat}

sensitivity:
  found:
    half: {ascertainment: {form: any_case, probability: 0.5}}
