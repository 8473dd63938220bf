title: Hong Kong face mask and hand hygiene trial, 2008
source: >-
  A reanalysis of data from Cowling BJ, Chan KH, Fang VJ, et al. Facemasks and hand hygiene to
  prevent influenza transmission in households: a cluster randomized trial. Ann Intern Med.
  2009;151:437–46. Data under the PDDL.
design: case_ascertained

data:
  people:
    url: https://raw.githubusercontent.com/yujiadou88/HK_NPI_Study/13ee35ca8bf769b0b98012f0da272d19d451adc0/data/HongKongNPIstudy/adherence_m.csv
    sha256: d207cd610ddc62546168aa822868b42d5651535c8d173e89595709ec24b87506
  homes:
    url: https://raw.githubusercontent.com/yujiadou88/HK_NPI_Study/13ee35ca8bf769b0b98012f0da272d19d451adc0/data/HongKongNPIstudy/hchar_h.csv
    sha256: 306b1df47358c6aad993956a0e9df143993693f211eda62584ea6b94e889f554
    join: [hhID]
  diary:
    url: https://raw.githubusercontent.com/yujiadou88/HK_NPI_Study/13ee35ca8bf769b0b98012f0da272d19d451adc0/data/HongKongNPIstudy/symptomday_d.csv
    sha256: 9afea272caea11c59473f167a39ed7896809c9f80067593349e96ffb5cbede56
    join: [hhID, member]
    repeated: true
  swabs:
    url: https://raw.githubusercontent.com/yujiadou88/HK_NPI_Study/13ee35ca8bf769b0b98012f0da272d19d451adc0/data/HongKongNPIstudy/home_pcr.csv
    sha256: b0130b7a2e586f3fa5579cfcee2f2566915e83bb5bc5d1029bc40ceb72aceb3d
    join: [hhID, member]
    repeated: true

columns:
  household: hhID
  index: member == 0
  index_onset: clinic_date - clinic_day
  recruitment: index_onset + v1_day      # the diary's day 0
  last_day: index_onset + v3_day
  child: age <= 18
  ari_day: min(diary, day, count_true(bodytemp >= 37.8, cough == 1, sthroat == 1, rnose == 1) >= 2)
  ili_day: min(diary, day, bodytemp >= 37.8 and (cough == 1 or sthroat == 1))
  confirmed: any(swabs, visit == 1 and PCR == 0) and any(swabs, PCR == 1)
  positive_at_first_visit: any(swabs, visit == 1 and PCR == 1)
  ever_positive: any(swabs, PCR == 1)

case_definitions:
  ari:
    case: not is_missing(ari_day)
    onset: where(index, index_onset, recruitment + ari_day)
  ili:
    case: not is_missing(ili_day)
    onset: where(index, index_onset, recruitment + ili_day)
  pcr:
    case: confirmed
    onset: where(index, index_onset, recruitment + ari_day)
  any_swab:
    case: ever_positive
    onset: where(index, index_onset, recruitment + ari_day)

baseline:
  include: positive_at_first_visit == index
  case_definition: ari
  follow_up: {from: recruitment}
  size: {form: constant}
  susceptibility: [child]
  community: {form: constant}
  serial_interval: {form: weibull}
  # These are the reference implementation's choices.
  missing_status: not_ill
  missing_onset: exclude
  missing_covariates: exclude
  priors: {preset: flat}

sensitivity:
  case_definition:
    ili: {case_definition: ili}
    pcr: {case_definition: pcr}
  missing_onset:
    impute: {case_definition: pcr, missing_onset: impute}
  missing_covariates:
    impute: {missing_covariates: impute}
  likelihood:
    final_size:
      likelihood: final_size
      case_definition: pcr
      susceptibility: []
      community: {form: none}
  swabs:
    dated:
      likelihood: infections
      case_definition: any_swab
      include: of_index(ever_positive)
      follow_up: {from: index_onset}
      incubation: {form: lognormal, mean: 1.55, sd: 0.66}
      generation_time: {form: gamma}
      tests:
        swab:
          table: swabs
          day: index_onset + where(visit == 1, v1_day, where(visit == 2, v2_day, v3_day))
          result: PCR == 1
          sensitivity: {0: 0, 1: 0.5, 2: 0.9, 5: 0.9, 8: 0.5, 12: 0}
          specificity: 0.995
