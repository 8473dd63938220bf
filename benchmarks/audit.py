"""The time and memory of `homespread check` on a large study, beside those of an earlier commit.

    python benchmarks/audit.py COMMIT [--households N]

The study is synthetic, with dates, text, a stated size and a few missing values.
"""

from __future__ import annotations

import argparse
import statistics
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from common import hardware, homespread, markdown, rounded
from revision import exported

TURNS = 3
STUDY = """\
design: case_ascertained
data: {people: {path: people.csv}}
columns: {index: member == 1, child: age < 18}
case_definitions: {pcr: 'pcr == "positive"'}
baseline:
  follow_up: {days: 14}
  susceptibility: [child, sex, vaccinated]
"""


def line_list(households: int) -> pd.DataFrame:
    rng = np.random.default_rng(1)
    sizes = rng.integers(2, 7, households)
    household = np.repeat(np.arange(households), sizes)
    people = len(household)
    member = np.arange(people) - np.repeat(np.cumsum(sizes) - sizes, sizes) + 1
    ill = (member == 1) | (rng.random(people) < 0.2)
    day = rng.integers(0, 200, households)[household] + (member > 1) * rng.integers(1, 9, people)
    return pd.DataFrame(
        {
            "household": household,
            "member": member,
            "size": sizes[household],
            "age": rng.integers(0, 90, people),
            "sex": rng.choice(["F", "M"], people),
            "vaccinated": rng.choice(["yes", "no", ""], people, p=[0.4, 0.59, 0.01]),
            "pcr": np.where(ill, "positive", "negative"),
            "onset": np.where(ill, (np.datetime64("2024-01-01") + day).astype(str), ""),
        }
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("commit")
    parser.add_argument("--households", type=int, default=1_000_000)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        trees = [exported(options.commit, scratch / "then"), exported("HEAD", scratch / "now")]
        line_list(options.households).to_csv(scratch / "people.csv", index=False)
        (scratch / "study.yaml").write_text(STUDY)
        command = ("check", scratch / "study.yaml", "--out", scratch / "results")
        turns = [
            [homespread(*command, PYTHONPATH=f"{tree}/workflow") for tree in trees]
            for _ in range(TURNS)
        ]
    rows = []
    for name, part in (("Seconds", "seconds"), ("Megabytes", "megabytes")):
        then, now = (statistics.median(getattr(turn[i], part) for turn in turns) for i in (0, 1))
        rows.append([name, *map(rounded, (then, now, now / then))])
    print(hardware())
    print(markdown([f"The median of {TURNS}", options.commit, "HEAD", "Ratio"], rows))


if __name__ == "__main__":
    main()
