title: Days of infection from swabs and diaries, in the Hong Kong trial of 2008
source: Cowling et al. 2009, Ann Intern Med 151(7), 437–446. Data under the PDDL. The incubation period and the swab's accuracy are assumptions, and many onsets fall on the diary's first day, so this is a demonstration and its generation time is no finding.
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
  last_day: index_onset + v3_day
  child: age <= 18
  ari_day: min(diary, day, count_true(bodytemp >= 37.8, cough == 1, sthroat == 1, rnose == 1) >= 2)
  onset: where(index, index_onset, index_onset + v1_day + ari_day)
  positive: any(swabs, PCR == 1)

case_definitions:
  pcr: positive

baseline:
  likelihood: infections
  include: of_index(positive)
  primary: index
  susceptibility: [child]
  community: {form: constant}
  incubation: {form: lognormal, mean: 1.55, sd: 0.66}
  generation_time: {form: gamma}
  tests:
    pcr:
      table: swabs
      day: index_onset + where(visit == 1, v1_day, where(visit == 2, v2_day, v3_day))
      result: PCR == 1
      sensitivity: {0: 0, 1: 0.5, 2: 0.9, 5: 0.9, 8: 0.5, 12: 0}
      specificity: 0.995
  # These are the reference implementation's choices.
  missing_status: not_ill
  missing_covariates: exclude
  priors: {preset: flat}

sensitivity:
  swabs:
    exact: {tests: {pcr: null}, cases_found_by: test}
