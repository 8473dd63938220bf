"""A synthetic replica of van Boven et al. 2007. data/README.md lists the assumptions."""

import homespread
import numpy as np
import pandas as pd
from common import DATA, Files, expected_cases, in_shares, roster, solve, truth

SEED = 2007
STUDY = DATA / "van-boven-2007" / "van-boven-2007.yaml"
CONTACTS = {1: 9, 2: 6, 3: 6, 4: 3, 5: 1}
SEROPOSITIVE = 33


def replica() -> Files:
    rng = np.random.default_rng(SEED)
    people = roster(in_shares(rng, CONTACTS, sum(CONTACTS.values())) + 1)
    index = people["member"] == 0
    people["antiviral"] = in_shares(rng, {1: 30, 0: 70}, len(people))
    people["seropositive"] = index * 1

    def simulate(data: pd.DataFrame, rate: float) -> pd.DataFrame:
        return homespread.simulate(STUDY, {"rate": rate}, data=data, seed=SEED)

    rate = solve(
        lambda x: expected_cases(people, lambda many: simulate(many, x)), SEROPOSITIVE, 0.05, 2
    )
    outcomes = simulate(people, rate)
    people["seropositive"] = outcomes["case"] * 1
    return {
        "people.csv": people,
        "simulated.csv": truth(outcomes, ["rate", "secondary_attack_rate"]),
    }
