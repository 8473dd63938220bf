"""A synthetic replica of Dahlgren et al. 2021. data/README.md lists the assumptions."""

from pathlib import Path

import homespread
import numpy as np
import pandas as pd
from common import Files, days_after, in_shares, roster, truth

SEED = 2021
GENERATOR = Path(__file__).with_suffix(".yaml")
SEASONS = {
    "2013-14": ("2013-10-01", {2: 22, 3: 60, 4: 95, 5: 58, 6: 25}),
    "2014-15": ("2014-10-01", {2: 23, 3: 61, 4: 96, 5: 60, 6: 25}),
}
ANALYSES = {
    # variant: season, virus, expected cases, day of the peak, secondary attack rate in four
    "primary.h1_2013": ("2013-14", "h1", 30, 95, 0.023),
    "primary.h3_2013": ("2013-14", "h3", 5, 130, 0.0),
    "primary.b_2013": ("2013-14", "b", 14, 175, 0.053),
    "baseline": ("2014-15", "h3", 41, 90, 0.076),
    "primary.b_2014": ("2014-15", "b", 9, 170, 0.03),
}
DAYS, WIDTH, RECOVERY = 240, 22, 0.4
BACKGROUND_ARI, MISSED_AT_HOME = 0.08, 0.04


def replica() -> Files:
    rng = np.random.default_rng(SEED)
    seasons = {name: _cohort(rng, name) for name in SEASONS}
    simulated = []
    for number, (variant, (season, virus, cases, peak, risk)) in enumerate(ANALYSES.items()):
        people, days = seasons[season], np.arange(DAYS)
        activity = np.exp(-(((days - peak) / WIDTH) ** 2) / 2)
        series = pd.DataFrame({"day": days_after(SEASONS[season][0], days), "activity": activity})
        from_outside = cases * (1 - 3 * risk)
        values = {
            "community": from_outside / len(people) / activity.sum(),
            "rate": -4 * RECOVERY * np.log1p(-risk),
            "recovery": RECOVERY,
        }
        tables = {"people": people, "activity": series}
        outcomes = homespread.simulate(GENERATOR, values, data=tables, seed=SEED * 10 + number)
        people[f"{virus}_onset"] = outcomes["onset"]
        simulated.append(truth(outcomes, ["secondary_attack_rate[4]"]).assign(variant=variant))
    people = pd.concat([_with_unconfirmed_ari(rng, people) for people in seasons.values()])
    return {"people.csv": people, "simulated.csv": pd.concat(simulated)}


def _cohort(rng: np.random.Generator, season: str) -> pd.DataFrame:
    start, sizes = SEASONS[season]
    people = roster(in_shares(rng, sizes, sum(sizes.values())))
    people["household"] = [f"{season[:4]}-{number:03d}" for number in people["household"]]
    first, last = days_after(start, np.array([0, DAYS - 1]))
    return people.assign(season=season, first_day=first, last_day=last)


def _with_unconfirmed_ari(rng: np.random.Generator, people: pd.DataFrame) -> pd.DataFrame:
    """Illness with no positive test: at any time, or in the days after a confirmed case at home."""
    count, confirmed = len(people), people.filter(like="_onset").min(axis=1)
    first_at_home = confirmed.groupby(people["household"]).transform("min")
    at_home = first_at_home + pd.to_timedelta(rng.integers(1, 6, count), unit="D")
    at_any_time = people["first_day"] + pd.to_timedelta(rng.integers(DAYS, size=count), unit="D")
    onset = at_home.where(rng.random(count) < MISSED_AT_HOME).fillna(
        at_any_time.where(rng.random(count) < BACKGROUND_ARI)
    )
    return people.assign(unconfirmed_onset=onset.where(confirmed.isna()))
