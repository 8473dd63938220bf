title: Influenza in the households of Matsumoto's primary school children, 2014–2015
source: >-
  A reanalysis of data from Endo A, Uchida M, Kucharski AJ, Funk S. Fine-scale family structure
  shapes influenza transmission risk in households: insights from primary schools in Matsumoto city,
  2014/15. PLoS Comput Biol. 2019;15:e1007589. Data under the MIT licence.
design: cohort

data:
  counts:
    url: https://raw.githubusercontent.com/akira-endo/HHstudy_FluMatsumoto2014-15/919275b7a07dbfc32c0f3964fff2cd9409f20286/HHdata_FluMatsumoto2014-15.csv
    sha256: 667f8b6a0f8770637b1a3b43e8a4be4eaddba837a9c5dfdde07471e5ae30b0b2
    households: Frequency
    groups:
      student: {members: Student.num, infected: Student.inf}
      sibling: {members: Sibling.num, infected: Sibling.inf}
      father: {members: Father.num, infected: Father.inf}
      mother: {members: Mother.num, infected: Mother.inf}
      other: {members: Other.num, infected: Other.inf}

columns:
  child: group in ["student", "sibling"]

case_definitions:
  reported: infected

baseline:
  likelihood: final_size
  case_definition: reported
  size: {form: power_b}
  susceptibility: [child]
  community: {form: constant, by: group}
  # These are the reference implementation's choices.
  missing_status: not_ill
  missing_covariates: exclude
  priors: {preset: flat}

sensitivity:
  size:
    constant: {size: {form: constant}}
  period:
    exponential: {infectious_period: exponential}
