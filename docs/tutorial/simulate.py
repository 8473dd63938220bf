"""Writes the tutorial's synthetic data beside this file. No real person is in them."""

import csv
import math
import random
from datetime import date, timedelta
from pathlib import Path

HOUSEHOLDS, DAYS = 120, 14
RATE, CHILD_RATIO, COMMUNITY = 0.15, 2.0, 0.001
SERIAL_INTERVAL = {1: 0.15, 2: 0.3, 3: 0.3, 4: 0.15, 5: 0.1}


def outbreak(ages: list[int], rng: random.Random) -> dict[int, int]:
    """Each case's day of onset. Member 0 falls ill on day 0."""
    onsets = {0: 0}
    for day in range(1, DAYS + 1):
        hazard = RATE * sum(SERIAL_INTERVAL.get(day - onset, 0) for onset in onsets.values())
        for member, age in enumerate(ages):
            risk = -math.expm1(-COMMUNITY - hazard * (CHILD_RATIO if age < 18 else 1))
            if member not in onsets and rng.random() < risk:
                onsets[member] = day
    return onsets


def main() -> None:
    rng = random.Random(1)
    members: list[list[object]] = [
        ["Synthetic household study"],
        ["Household", "Member", "Index case", "Age", "Ill", "Onset date"],
    ]
    diary: list[list[object]] = [["Household", "Member", "Date", "Temperature"]]
    for number in range(1, HOUSEHOLDS + 1):
        start = date(2024, 1, 8) + timedelta(rng.randrange(60))
        ages = [rng.randint(25, 60) for _ in range(2)]
        ages += [rng.randint(1, 17) for _ in range(rng.randint(0, 3))]
        rng.shuffle(ages)
        onsets = outbreak(ages, rng)
        for member, age in enumerate(ages):
            key, ill = [f"H{number:03d}", member + 1], member in onsets
            onset = start + timedelta(onsets.get(member, 0))
            recorded = 999 if rng.random() < 0.006 else age
            outcome = ["yes", f"{onset:%d/%m/%Y}"] if ill else ["no", ""]
            members.append([*key, "no" if member else "yes", recorded, *outcome])
            for day in (onset, onset + timedelta(1)) if ill else ():
                diary.append([*key, f"{day:%d/%m/%Y}", round(rng.gauss(37.9, 0.6), 1)])
    for name, rows in (("synthetic", members), ("synthetic-diary", diary)):
        with Path(__file__).with_name(f"{name}.csv").open("w", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)


if __name__ == "__main__":
    main()
