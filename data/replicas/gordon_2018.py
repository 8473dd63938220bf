"""A synthetic replica of Gordon et al. 2018. data/README.md lists the assumptions."""

import homespread
import numpy as np
import pandas as pd
from common import DATA, Files, ages, days_after, in_shares, roster, solve, truth

SEED = 2018
STUDY = DATA / "gordon-2018" / "gordon-2018.yaml"
CONTACTS = [*np.repeat(range(1, 10), (12, 29, 32, 18, 12, 12, 8, 3, 1)), 10, 11, 12, 13, 15, 16]
INFECTIONS, MEAN_INTERVAL = 84, 3.1
GIVEN = {
    "susceptibility[virus=A(H1N1)]": 1.18,
    "susceptibility[virus=B]": 0.96,
    "susceptibility[child_a]": 2.26,
    "susceptibility[child_b]": 4.47,
    "susceptibility[vaccinated]": 0.46,
    "susceptibility[index_treated]": 0.69,
    "susceptibility[index_over_5]": 1.55,
    "susceptibility[contacts=4-5]": 0.60,
    "susceptibility[contacts=over 5]": 0.69,
    "community": 0.001,
    "weibull_shape": 2.0,
}
_COPIES = 200
"""Copies of the roster in which the expected number of infections is found."""


def replica() -> Files:
    rng = np.random.default_rng(SEED)
    people = roster(rng.permutation(CONTACTS) + 1)
    index, home = (people["member"] == 0).to_numpy(), people["household"].to_numpy() - 1
    households, contacts = index.sum(), (~index).sum()
    people[["age", "vaccinated"]] = 0
    people.loc[index, "age"] = ages(rng, {(0, 5): 55, (6, 14): 40, (15, 60): 5}, households)
    people.loc[~index, "age"] = ages(rng, {(0, 17): 42, (18, 45): 46, (46, 75): 12}, contacts)
    people.loc[~index, "vaccinated"] = in_shares(rng, {1: 5, 0: 95}, contacts)
    people["oseltamivir"] = in_shares(rng, {1: 40, 0: 60}, households)[home] * index
    people["virus"] = in_shares(rng, {"A(H3N2)": 52, "A(H1N1)": 26, "B": 22}, households)[home]
    onset = days_after("2012-08-01", rng.integers(820, size=households))
    delay = in_shares(rng, {0: 20, 1: 50, 2: 30}, households)
    people["recruitment"] = (onset + pd.to_timedelta(delay, unit="D"))[home]
    people["last_day"] = people["recruitment"] + pd.Timedelta(days=12)
    people["infected"] = index * 1
    people.loc[index, "onset"] = onset

    def simulate(data: pd.DataFrame, rate: float, scale: float) -> pd.DataFrame:
        values = GIVEN | {"rate": rate, "weibull_scale": scale}
        return homespread.simulate(STUDY, values, data=data, seed=SEED)

    scale = solve(
        lambda x: simulate(people, 0.1, x).attrs["values"]["serial_interval_mean"],
        MEAN_INTERVAL,
        1,
        8,
    )
    many = pd.concat(
        [people.assign(household=home + i * households) for i in range(_COPIES)], ignore_index=True
    )
    rate = solve(
        lambda x: simulate(many, x, scale)["case"].sum() / _COPIES - households,
        INFECTIONS,
        0.01,
        0.5,
    )
    outcomes = simulate(people, rate, scale)
    people["infected"], people["onset"] = outcomes["case"] * 1, outcomes["onset"]
    names = [*GIVEN, "weibull_scale", "rate", "serial_interval_mean"]
    return {"people.csv": people, "simulated.csv": truth(outcomes, names)}
