title: Influenza A(H3N2) in Tecumseh, Michigan
source: >-
  Counts published in Addy, Longini and Haber. A generalized stochastic model for the analysis of
  infectious disease final size data. Biometrics. 1991;47:961–74.
design: cohort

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
  include: season == "1977-78"
  case_definition: seroconversion
  size: {form: constant}
  community: {form: constant}
  # These are the reference implementation's choices.
  missing_status: not_ill
  missing_covariates: exclude
  priors: {preset: flat}

sensitivity:
  season:
    "1980_81": {include: season == "1980-81"}
  period:
    exponential: {infectious_period: exponential}
  contact:
    frequency: {size: {form: frequency}}
