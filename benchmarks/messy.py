"""Simulates synthetic household studies with a known truth, and spoils them as real ones are.

It imports nothing from homespread. Each case sends a Poisson number of infectious contacts to each
housemate, and the first to arrive counts.
"""

from __future__ import annotations

import heapq
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

INCUBATION = {"form": "lognormal", "mean": 2.5, "sd": 1.0}


@dataclass(frozen=True)
class Plan:
    """The truth of one study, its design, and the share of each value that it loses."""

    likelihood: str = "onsets"
    households: int = 300
    sizes: tuple[int, ...] = (2, 3, 3, 4, 4, 5, 6)
    rate: float = 0.2
    per_decade: float = 0.85
    vaccinated: float = 0.6
    community: float = 3e-4
    """This is each person's daily hazard from outside."""
    wait: float = 3.0
    """This is the scale of the serial interval, or the mean of the generation time."""
    days: int = 21
    enrolment: int = 420
    """Index cases fall ill over so many days."""
    most_delay: int = 0
    """A household is enrolled up to so many days late, and only if nobody else is ill yet."""
    is_cut: bool = False
    """The data end on the last day of enrolment."""
    lost_onsets: float = 0.0
    lost_statuses: float = 0.0
    lost_categories: tuple[float, float] = (0.0, 0.0)
    lost_numbers: tuple[float, float] = (0.0, 0.0)
    """These are the shares among the contacts who stayed well, and among those who fell ill."""

    def study_file(self) -> dict[str, Any]:
        """Return a study file that describes the data, and leaves every choice at its default."""
        model = {"likelihood": self.likelihood, "follow_up": {"days": self.days}}
        model |= {"incubation": INCUBATION} if self.likelihood == "infections" else {}
        return {
            "synthetic": True,
            "design": "case_ascertained",
            "data": {"people": {"path": "people.csv"}},
            "columns": {"decades": "(age - 30) / 10"},
            "case_definitions": {"ill": "ill == 1"},
            "baseline": model | {"susceptibility": ["decades", "vaccinated"]},
        }


def _outbreak(plan: Plan, risks: np.ndarray, start: float, rng: np.random.Generator) -> np.ndarray:
    """Return each member's day of onset, which is ∞ for never. Member 0's is `start`."""
    size, is_hidden = len(risks), plan.likelihood == "infections"
    incubation = np.zeros(size)
    if is_hidden:
        variance = np.log1p((INCUBATION["sd"] / INCUBATION["mean"]) ** 2)
        incubation = rng.lognormal(np.log(INCUBATION["mean"]) - variance / 2, variance**0.5, size)
        start += rng.random() - incubation[0]
    with np.errstate(divide="ignore"):
        outside = rng.standard_exponential(size) / plan.community
    outside = outside if is_hidden else np.ceil(outside)
    due = [
        (start, 0),
        *((start + outside[j], j) for j in range(1, size) if outside[j] < plan.days + 9),
    ]
    heapq.heapify(due)
    times = np.full(size, np.inf)
    while due:
        time, case = heapq.heappop(due)
        if times[case] < np.inf:
            continue
        times[case] = time
        for contact in np.repeat(np.arange(size), rng.poisson(risks)):
            wait = rng.gamma(4, plan.wait / 4) if is_hidden else 1 + int(plan.wait * rng.weibull(2))
            heapq.heappush(due, (time + wait, contact))
    return np.floor(times + incubation)


def simulate(plan: Plan, rng: np.random.Generator) -> tuple[pd.DataFrame, float]:
    """Return a line list, and the true average secondary attack rate of its contacts."""
    homes: list[dict[str, Any]] = []
    while len(homes) < plan.households:
        size, start = rng.choice(plan.sizes), int(rng.integers(plan.enrolment))
        age = np.where(
            rng.random(size) < 0.45, rng.integers(0, 18, size), rng.integers(18, 80, size)
        )
        vaccinated = rng.random(size) < 0.4
        risks = plan.rate * plan.per_decade ** ((age - 30) / 10) * plan.vaccinated**vaccinated
        onset = _outbreak(plan, risks, start, rng)
        enrolled = start + (int(rng.integers(1, plan.most_delay + 1)) if plan.most_delay else 0)
        if plan.most_delay and ((onset[1:] <= enrolled).any() or enrolled >= plan.enrolment):
            continue
        ill = onset <= min(start + plan.days, plan.enrolment if plan.is_cut else np.inf)
        homes.append(
            {
                "household": np.full(size, len(homes)),
                "index": (np.arange(size) == 0) * 1,
                "age": age * 1.0,
                "vaccinated": vaccinated * 1.0,
                "ill": ill * 1.0,
                "onset": np.where(ill, onset, np.nan),
                "recruitment": np.full(size, enrolled),
                "risk": -np.expm1(-risks),
            }
        )
    people = pd.DataFrame({key: np.concatenate([home[key] for home in homes]) for key in homes[0]})
    truth = people.loc[people["index"] == 0, "risk"].mean()
    unseen = ["risk"] if plan.most_delay else ["risk", "recruitment"]
    return _spoilt(plan, people.drop(columns=unseen), rng), float(truth)


def _spoilt(plan: Plan, people: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    is_contact, ill = people["index"] == 0, people["ill"].astype(int)
    for columns, share in (
        (["vaccinated"], np.array(plan.lost_categories)[ill]),
        (["age"], np.array(plan.lost_numbers)[ill]),
        (["onset"], plan.lost_onsets),
        (["ill", "onset"], plan.lost_statuses),
    ):
        people.loc[is_contact & (rng.random(len(people)) < share), columns] = np.nan
    return people
