# This fit takes minutes, so the bundled study matsumoto-mixing does without it.
title: Who mixes with whom in Matsumoto's households, with a gamma infectious period
source: Endo et al. 2019, PLoS Comput Biol 15(12), e1007589. Data under the MIT licence.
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
  infectious_period: gamma
  size: {form: shared}
  community: {form: constant, by: group}
  pairs:
    children: between(child, child)
    mother_child: between(group == "mother", child)
    parents: between(group == "mother", group == "father")
    others: between(group == "other", group == "other")
  # These are the reference implementation's choices.
  missing_status: not_ill
  missing_covariates: exclude
  priors: {preset: flat}
