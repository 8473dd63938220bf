title: The generation time of SARS-CoV-2 in English households, 2020
source: >-
  A reanalysis of data from Hart WS, Abbott S, Endo A, et al. Inference of the SARS-CoV-2 generation
  time using UK household data. eLife. 2022;11:e70767. Data under CC0.
design: case_ascertained

data:
  people:
    url: https://raw.githubusercontent.com/will-s-hart/UK-generation-times/18ed2905b00be383a363024957cb0265209ee5b7/Data/Supplementary_Data.xlsx
    sha256: ced304ca89e75da11c8ebacf3aee9be4f9c453df413ea0707a4621c068972328
    sheet: data
    missing: {infected: [9]}

columns:                        # Day 0 is the day of the index case's swab.
  household: hoconumber
  index: status == "CASE"
  onset: where(symptoms == 1, case_swab_ill, missing)
  infected_by: where(index, 0, where(fill(swab1, 0) == 1, case_swab_swab1, where(fill(swab2, 0) == 1, case_swab_swab2, missing)))
  asymptomatic: symptoms == 0

symptoms: [asymptomatic]

case_definitions:
  any_test: infected == 1

baseline:
  likelihood: infections
  cases_found_by: test
  include: hoconumber not in [121, 122]
  members: householdsize
  missing_status: ignore
  size: {form: frequency}
  infectivity: [asymptomatic]
  community: {form: none}
  incubation: {form: lognormal, mean: 5.78345, sd: 3.08224}
  generation_time: {form: lognormal}
  fixed: {"infectivity[asymptomatic]": 0.35}
  # These are the paper's choices, and not the defaults, which are safer for a new study.
  missing_covariates: exclude
  priors:
    preset: flat
    rate: {form: lognormal, log_mean: 0.7, log_variance: 0.64}
    generation_time_mean: {form: lognormal, log_mean: 1.6, log_variance: 0.1225}
    generation_time_sd: {form: lognormal, log_mean: 0.7, log_variance: 0.4225}

sensitivity:
  households:
    all: {include: "true"}
  generation_time:
    gamma: {generation_time: {form: gamma}}
  untested:
    impute: {missing_status: impute}
    exclude: {missing_status: exclude}

acknowledge:
  missing_code[case_swab_swab1]: One first swab was taken four days before the index case's.
  distant_day: The days are as the authors published them.

report:
  standard: true
  headline: [generation_time_mean, transmission_before_onset]
  tables:
    published: {kind: published, file: published.csv}
  descriptions:
    any_test: a positive swab or a positive test for antibodies
    include: the households with no gap of over 28 days between successive onsets
    index: the member whose positive swab brought the household into the study
    onset: the day on which a member first had symptoms, if they had any
    infected_by: the day of the member's first positive swab, if they had one
    asymptomatic: that the member reported no symptoms
    householdsize: the number of members that the household reported
  labels:
    case_swab_swab1: day of the first swab
    asymptomatic: without symptoms
    asymptomatic=false: with symptoms
    households.all: all, whatever the gaps between onsets
    untested: members of unknown status
    untested.impute: imputed
    untested.exclude: their households excluded
  remarks:
    About this reanalysis:
      - >-
        The baseline is the model that Hart et al. call independent transmission and symptoms, with
        their households, priors, incubation period and infectivity for those without symptoms.
      - Day 0 is the day of each household's index swab, so the epidemic curve is not by the calendar.
      - Their mechanistic model, in which infectiousness depends on onset, is not fitted here.
