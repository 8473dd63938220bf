# These files come from data/ in the GitHub repository yujiadou88/kiddivax_study, at the commit
# b9bf799a828f99b31502eaacf5fead3c31280f0b. Our copy of demographic_m.csv has lost its dates of birth
# and its unused columns, so no address gives it. The validation takes all four files from a mirror.
title: Influenza A in a cohort of Hong Kong households, 2008–2009
source: Kiddivax pilot study, Cowling et al. 2010, Clin Infect Dis 51(12), 1370–1379. Data under the PDDL.
design: cohort

data:
  people:
    path: demographic_m.csv
    sha256: 2de487dc8f14cbf39597ad5af7d9a3c1075d8d2952ad0d2211e462472506e033
  arms:
    path: randomcode_h.csv
    sha256: 4dfd98de4731570ed54ba51839664eb06e3403dfcb45ab010ce984fcdf25d3a8
    join: [hhID]
  swabs:
    path: swab.csv
    sha256: 40990d3aed67cf22830765920ebbd7d43e11f950ad62a25807632c780166b5a0
    join: [hhID, member]
    repeated: true
  activity:
    path: influenza_proxy_1998to2013.csv
    sha256: 380f3e76b6174d15efbce28b94e9ab3a9651fe862f9f85d8572e96a80c2d497a

columns:
  household: hhID
  first_day: visitdate + 1
  last_day: date("2009-09-30")
  onset: min(swabs, `sub.date`, `sub.b` == 0)      # the first positive swab stands for onset
  child: fill(age, 40) < 18
  vaccinated: since(visitdate + 14, member == 0 and intervention == "TIV")

case_definitions:
  pcr: not is_missing(onset)

baseline:
  case_definition: pcr
  size: {form: constant}
  susceptibility: [child, vaccinated]
  community: {form: series, table: activity, last_day: "`Week ending`", value: "`A.proxy`", susceptibility: true}
  serial_interval: {form: weibull, origin: 0, lags: [1, 14]}
  # These are the reference implementation's choices.
  missing_status: not_ill
  missing_onset: exclude
  missing_covariates: exclude
  priors: {preset: flat}

sensitivity:
  community:
    constant: {community: {form: constant, susceptibility: true}}
  susceptibility:
    no_age: {susceptibility: [vaccinated]}
    no_vaccination: {susceptibility: [child]}
  method:
    dahlgren:
      size: {form: frequency}
      susceptibility: []
      community: {form: cohort, smooth: false}
      serial_interval: {form: exponential}
      priors:
        rate: {form: log_uniform, lower: 0.01, upper: 1000}
        recovery: {form: log_uniform, lower: 0.01, upper: 1000}
        community: {form: log_uniform, lower: 0.01, upper: 1000}
