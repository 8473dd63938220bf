title: Influenza transmission in households in Managua, on a synthetic replica
source: >-
  The analyses of Gordon et al. 2018, Emerg Infect Dis 24, 1882–1888, run on households
  simulated from its published estimates.
synthetic: true
design: case_ascertained

data:
  people:
    path: people.csv

columns:
  index: member == 0
  child: age < 18
  child_a: child and virus != "B"
  child_b: child and virus == "B"
  vaccinated: vaccinated == 1
  index_treated: of_index(oseltamivir) == 1
  index_over_5: of_index(age) > 5
  contacts: where(household_size <= 4, "1-3", where(household_size <= 6, "4-5", "over 5"))

case_definitions:
  pcr: infected == 1

baseline:
  follow_up: {from: recruitment}
  size: {form: constant}
  susceptibility: [virus, child_a, child_b, vaccinated, index_treated, index_over_5, contacts]
  references: {virus: A(H3N2), contacts: 1-3}
  community: {form: constant}
  serial_interval: {form: weibull, origin: 0}
  # These are the paper's choices, and not the defaults, which are safer for a new study.
  missing_status: not_ill
  missing_onset: exclude
  missing_covariates: exclude
  priors:
    preset: flat
    # Uniform from -10 to 10 on the log scale.
    effects: {form: log_uniform, lower: 0.0000454, upper: 22026}
    weibull_scale: {form: uniform, upper: 10}

sensitivity:
  conditioning:
    ignored: {follow_up: {from: index_onset}}
  effect_prior:
    lognormal: {priors: {effects: {form: lognormal, log_variance: 3}}}

report:
  headline: ["effectiveness[vaccinated]", acquired_at_home]
  descriptions:
    pcr: influenza confirmed by PCR
    index: the person through whom the household was enrolled
    child_a: an age under 18 years where the index case had influenza A
    child_b: an age under 18 years where the index case had influenza B
    vaccinated: vaccination against influenza
    virus: the type or subtype of the index case's influenza
    index_treated: The index case's treatment with oseltamivir was recorded as given or not.
    index_over_5: The index case's age was grouped as up to 5 years and over 5.
    contacts: the index case's number of household contacts, grouped as 1–3, 4–5 and over 5
  labels:
    child_a: child in an influenza A household
    child_b: child in an influenza B household
    # What a whole household shares could be called infectivity as well, so these name neither role.
    susceptibility[virus=A(H1N1)]: "Relative hazard: A(H1N1) vs A(H3N2)"
    susceptibility[virus=B]: "Relative hazard: B vs A(H3N2), in adults"
    susceptibility[index_treated]: "Relative hazard: index case given oseltamivir vs not"
    susceptibility[index_over_5]: "Relative hazard: index case over 5 years vs up to 5"
    susceptibility[contacts=4-5]: "Relative hazard: 4–5 vs 1–3 contacts"
    susceptibility[contacts=over 5]: "Relative hazard: over 5 vs 1–3 contacts"
    susceptibility[child_a]: "Relative susceptibility: child vs adult, for influenza A"
    susceptibility[child_b]: "Relative susceptibility: child vs adult, for influenza B"
    child_a=false, child_b=false: adult
    contacts: number of contacts
    child=true: child
    child=false: adult
    vaccinated=false: unvaccinated
    index_treated: index case given oseltamivir
    index_treated=false: index case not given oseltamivir
    index_over_5: index case over 5 years
    index_over_5=false: index case up to 5 years
    virus=A(H1N1): A(H1N1)
    virus=A(H3N2): A(H3N2)
    virus=B: B
    contacts=1-3: 1–3 contacts
    contacts=4-5: 4–5 contacts
    contacts=over 5: over 5 contacts
    conditioning: conditioning on recruitment
    effect_prior: prior on ratios
  remarks:
    How the synthetic data were made:
      - >-
        From the paper we took the households' sizes, the mean serial interval and the nine ratios.
        We chose the transmission rate so that the paper's 84 infections were expected, and
        simulated the outcomes once.
      - >-
        We assumed the ages, the shares of vaccination, treatment and each virus, a delay to
        recruitment of up to 2 days, 12 days of follow-up, a Weibull shape of 2, and a community
        hazard of 10 per 10,000 person-days. Outcomes were simulated from the day after
        recruitment, so no contact fell ill before it, and no household was turned away.
    Departures from the paper:
      - >-
        The data are synthetic, so no estimate here reproduces a published one. Appendix Table 1
        and Appendix Figure 1 follow the table and the figure of the paper's technical appendix,
        and Appendix Figure 2 follows Figure 2 of its main text. The rest are additions.
      - >-
        In our copy of the appendix, the household hazard lacks the serial interval. We included
        it, since the hazard would otherwise not depend on time.
      - >-
        That copy gives each log ratio a prior that is uniform from 10 to 10, which we read as
        from −10 to 10. Its text numbers the effects differently from its equation, and we
        followed the equation.
      - >-
        The paper's text groups households by their members, and its table by their contacts. We
        counted contacts. Its figure's panel I says 3–4 contacts, which we read as 4–5. Its panel H
        names the younger index cases first, and we give the older against the younger.
      - >-
        The paper calls the effects of the virus, the index case and the household's size relative
        infectivity. They are the same for all members of a household, so either role gives the
        same likelihood. The methods list them under susceptibility, and the tables call them
        relative hazards.
      - >-
        The paper's prior puts 80% of the serial interval before day 14. Ours includes day 14.
      - >-
        The mean and the median ages in the paper's table seem to be swapped. Here each is what
        its heading says.
      - >-
        The paper ran 15,000 iterations after 5,000 of burn-in, and judged convergence by eye. We
        ran several chains until they met numerical criteria.

  tables:
    appendix-table:
      kind: by_contacts
      label: Appendix Table 1
      caption: Risk of infection and age of contacts, by the number of contacts of the index case.
      age: age
      groups:
        {1: [1, 1], 2: [2, 2], 3: [3, 3], 4: [4, 4], 5: [5, 5], 6: [6, 6], 7: [7, 7], 8: [8, 8],
         9: [9, 9], ">9": [10, 99], 1–3: [1, 3], 4–5: [4, 5], ">5": [6, 99]}
    participants:
      kind: participants
      by: [age, child, vaccinated, virus, index_treated, index_over_5, contacts]
    attack-rates:
      kind: attack_rates
      by: &groups [virus, child, vaccinated, index_treated, index_over_5, contacts]
    sensitivity:
      kind: comparison
      caption: The baseline, the same model without its conditioning on recruitment, and a narrower prior.
      variants: [conditioning, effect_prior]
      tests: true
      notes:
        - >-
          The joint test of the virus keeps the children's two ratios, so it tests the virus in
          adults only.
    published: {kind: published, file: published.csv, simulated: simulated.csv}
    flow: {kind: flow, variants: [conditioning, effect_prior]}
    prior-sensitivity: {kind: prior_sensitivity}
    influence: {kind: influence}
    convergence: {kind: convergence, variants: [conditioning, effect_prior]}

  figures:
    appendix-figure:
      kind: posteriors
      label: Appendix Figure 1
      caption: Posterior distributions of the mean serial interval and of each log ratio.
      log_ratios: true
      quantities:
        - serial_interval_mean
        - susceptibility[virus=A(H1N1)]
        - susceptibility[virus=B]
        - susceptibility[child_a]
        - susceptibility[child_b]
        - susceptibility[vaccinated]
        - susceptibility[index_treated]
        - susceptibility[index_over_5]
        - susceptibility[contacts=4-5]
        - susceptibility[contacts=over 5]
    risk-by-group: {kind: risk_by_group, by: *groups}
    flow-diagram: {kind: flow_diagram}
    epidemic-curve: {kind: epidemic_curve}
    timelines: {kind: timelines}
    timing: {kind: timing}
    prior-posterior: {kind: prior_posterior}
    traces: {kind: traces}
