"""Makes the synthetic data of the tutorial on swabs. It uses nothing of homespread.

    python docs/tutorial/simulate_swabs.py

The generation time is gamma, with a mean of 3.5 days and an SD of 1.8. An infected person would
infect 39% of their housemates, and 70% of infections cause illness.
"""

from __future__ import annotations

import csv
from datetime import date, timedelta
from pathlib import Path

import numpy as np

HOUSEHOLDS, RATE, MEAN, SD, SYMPTOMATIC, OTHER_ILLNESS = 60, 0.5, 3.5, 1.8, 0.7, 0.005
CURVE = {0: 0, 2: 0.9, 6: 0.9, 12: 0}
SWAB_DAYS, FOLLOW_UP = (2, 5, 9, 12), 14
"""Everyone is swabbed on these days after the index case's onset, and followed for so many."""


def infections(size: int, index_time: float, rng: np.random.Generator) -> list[float]:
    """Return each member's time of infection, which is infinite for those who escape."""
    times, waiting = [index_time] + [np.inf] * (size - 1), set(range(size))
    while waiting:
        source = min(waiting, key=times.__getitem__)
        waiting.remove(source)
        for contact in waiting:
            waits = rng.gamma((MEAN / SD) ** 2, SD**2 / MEAN, rng.poisson(RATE))
            times[contact] = min([times[contact], *(times[source] + waits)])
    return times


def main() -> None:
    rng = np.random.default_rng(2024)
    people, swabs = [["household", "member", "index", "onset"]], []
    for number in range(1, HOUSEHOLDS + 1):
        zero, size = date(2024, 1, 8) + timedelta(int(rng.integers(60))), int(rng.integers(2, 6))
        incubation = rng.gamma(6.25, 0.4, size)  # Its mean is 2.5 days, and its SD 1.
        for member, time in enumerate(infections(size, rng.random() - incubation[0], rng)):
            onset = time + incubation[member] if rng.random() < SYMPTOMATIC else np.inf
            onset = min(onset, rng.exponential(1 / OTHER_ILLNESS)) if member else 0
            ill = zero + timedelta(int(np.floor(onset))) if onset < FOLLOW_UP + 1 else ""
            name = [f"H{number:02}", str(member + 1)]
            people.append([*name, "no" if member else "yes", str(ill)])
            for day in SWAB_DAYS:
                chance = np.interp(day + 0.5 - time, list(CURVE), list(CURVE.values()), left=0)
                result = "positive" if rng.random() < max(chance, 0.005) else "negative"
                swabs.append([*name, str(zero + timedelta(day)), result])
    swabs.insert(0, ["household", "member", "date", "result"])
    for file, rows in (("synthetic-people.csv", people), ("synthetic-swabs.csv", swabs)):
        with Path(__file__).with_name(file).open("w", newline="", encoding="utf-8") as out:
            csv.writer(out, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main()
