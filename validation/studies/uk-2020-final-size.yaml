title: Final size of SARS-CoV-2 outbreaks in English households, 2020
source: Hart et al. 2022, eLife 11, e70767. Data under CC0.
design: case_ascertained

data:
  people:
    url: https://raw.githubusercontent.com/will-s-hart/UK-generation-times/18ed2905b00be383a363024957cb0265209ee5b7/Data/Supplementary_Data.xlsx
    sha256: ced304ca89e75da11c8ebacf3aee9be4f9c453df413ea0707a4621c068972328
    sheet: data
    missing: {infected: [9]}

columns:
  household: hoconumber
  index: status == "CASE"

case_definitions:
  any_test: infected == 1

baseline:
  likelihood: final_size
  include: hoconumber not in [121, 122]    # over 28 days between onsets, as the authors left out
  members: householdsize
  missing_status: ignore
  size: {form: frequency}
  community: {form: none}
  # These are the reference implementation's choices.
  missing_covariates: exclude
  priors:
    preset: flat
    rate: {form: lognormal, log_mean: 0.7, log_variance: 0.64}

sensitivity:
  untested:
    impute: {missing_status: impute}
  infectious_period:
    gamma: {infectious_period: gamma}
