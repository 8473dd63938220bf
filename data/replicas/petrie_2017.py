"""A synthetic replica of Petrie et al. 2017. data/README.md lists the assumptions."""

import homespread
import numpy as np
import pandas as pd
from common import DATA, Files, ages, days_after, in_shares, roster, truth
from ruamel.yaml import YAML

SEED = 2017
STUDY = DATA / "petrie-2017" / "petrie-2017.yaml"
SIZES = {4: 228, 5: 77, 6: 17, 7: 6}
CHILDREN = 839


def replica() -> Files:
    rng = np.random.default_rng(SEED)
    people = roster(in_shares(rng, SIZES, sum(SIZES.values())))
    households, count = people["household"].nunique(), len(people)
    second_adults = count - CHILDREN - households
    has_second = in_shares(rng, {1: second_adults, 0: households - second_adults}, households)
    adult = (people["member"] <= has_second[people["household"] - 1]).to_numpy()
    people["age"] = 0
    people.loc[adult, "age"] = ages(rng, {(25, 55): 1}, adult.sum())
    people.loc[~adult, "age"] = ages(rng, {(0, 8): 56, (9, 17): 44}, CHILDREN)
    people["high_risk"] = in_shares(rng, {1: 11, 0: 89}, count)
    when = in_shares(rng, {"before": 52, "during": 8, "never": 40}, count)
    day = np.where(when == "before", rng.integers(-110, -14, count), rng.integers(-13, 50, count))
    people["vaccination"] = days_after("2011-01-02", day).where(when != "never")
    people["onset"] = pd.NaT

    values = YAML(typ="safe").load(STUDY)["recovery"]["published"]["values"]
    outcomes = homespread.simulate(STUDY, values, data=people, seed=SEED)
    people["onset"] = outcomes["onset"]
    return {
        "people.csv": people,
        "simulated.csv": truth(outcomes, [*values, "effectiveness[vaccinated]"]),
    }
