"""A synthetic replica of Cauchemez et al. 2009. data/README.md lists the assumptions."""

import homespread
import numpy as np
import pandas as pd
from common import DATA, Files, ages, days_after, roster, truth

SEED = 2009
STUDY = DATA / "cauchemez-2009" / "cauchemez-2009.yaml"
VALUES = {
    **{f"rate[{n}]": g for n, g in zip(range(2, 7), (0.22, 0.13, 0.05, 0.04, 0.01), strict=True)},
    "susceptibility[child]": 1.96,
    "susceptibility[older_adult]": 0.17,
    "community": 0.0041,
    "weibull_shape": 1.69,
    "weibull_scale": 2.35,
    "coprimary": 0.028,
}
COMPLETE = {2: 36, 3: 52, 4: 66, 5: 48, 6: 14}
INCOMPLETE = {2: 15, 3: 27, 4: 41, 5: 24, 6: 16}
MISSING_ONSETS, MISSING_AGES = 11, 266
CONTACT_AGES = {(0, 1): 17, (2, 4): 37, (5, 18): 237, (19, 50): 357, (51, 80): 54}
INDEX_AGES = {(0, 4): 10, (5, 18): 55, (19, 50): 30, (51, 80): 5}
SYMPTOMS = ["fever", "cough", "sore_throat", "runny_nose"]
OF_INDEX_CASES, OF_OTHER_CASES = (0.93, 0.88, 0.55, 0.5), (0.75, 0.88, 0.45, 0.38)
ALONE = (0.021, 0.04, 0.014, 0.017)
"""The chance that someone without ARI has just this symptom."""


def replica() -> Files:
    rng = np.random.default_rng(SEED)
    sizes = [rng.permutation(np.repeat(list(c), list(c.values()))) for c in (COMPLETE, INCOMPLETE)]
    people = roster(np.concatenate(sizes))
    index = (people["member"] == 0).to_numpy()
    people["age"] = 0
    people.loc[index, "age"] = ages(rng, INDEX_AGES, index.sum())
    people.loc[~index, "age"] = ages(rng, CONTACT_AGES, (~index).sum())
    people.loc[index, "onset"] = days_after("2009-04-12", rng.integers(46, size=index.sum()))

    healthy = people.assign(**dict.fromkeys([*SYMPTOMS, "diarrhea"], 0))
    outcomes = homespread.simulate(STUDY, VALUES, "missing_onset.impute", data=healthy, seed=SEED)
    case = outcomes["case"].to_numpy()
    people["onset"] = outcomes["onset"]
    people[SYMPTOMS] = [_symptoms(rng, *person) for person in zip(index, case, strict=True)]
    people["diarrhea"] = (
        rng.random(len(people)) < np.select([index, case], [0.2, 0.13], 0.007)
    ) * 1
    _lose_values(rng, people, index, case)
    names = [*VALUES, "serial_interval_mean", "serial_interval_sd"]
    shown = [name for name in names if name != "coprimary"]
    coprimary = truth(outcomes, ["coprimary"]).assign(variant="missing_onset.impute")
    return {"people.csv": people, "simulated.csv": pd.concat([truth(outcomes, shown), coprimary])}


def _symptoms(rng: np.random.Generator, index: bool, case: bool) -> np.ndarray:
    """A case has ARI: two or more of the symptoms. Anyone else has at most one."""
    if not case:
        return rng.multinomial(1, [*ALONE, 1 - sum(ALONE)])[:-1]
    while True:
        symptoms = rng.random(len(SYMPTOMS)) < (OF_INDEX_CASES if index else OF_OTHER_CASES)
        if symptoms.sum() >= 2:
            return symptoms * 1


def _lose_values(
    rng: np.random.Generator, people: pd.DataFrame, index: np.ndarray, case: np.ndarray
) -> None:
    """Of the incomplete households, some lose a contact's onset and each of the rest some ages."""
    contacts = people[~index & (people["household"] > sum(COMPLETE.values()))]
    contacts = contacts.iloc[rng.permutation(len(contacts))]
    undated = contacts[case[contacts.index]].drop_duplicates("household")[:MISSING_ONSETS]
    people.loc[undated.index, "onset"] = pd.NaT
    rest = contacts[~contacts["household"].isin(undated["household"])]
    one_each_first = np.argsort(rest.duplicated("household").to_numpy(), kind="stable")
    people.loc[rest.index[one_each_first[:MISSING_AGES]], "age"] = np.nan
