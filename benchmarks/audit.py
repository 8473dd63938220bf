"""The time of `homespread check` on large studies, beside that of an earlier commit.

    python benchmarks/audit.py COMMIT [--households N]

The studies are synthetic. One has covariates, dates, text, an identifier and a stated size. The
other has only what final sizes need, so that the audit is a larger part of the work.
"""

from __future__ import annotations

import argparse
import statistics
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from common import hardware, homespread, markdown, rounded
from revision import Version

TURNS = 3
BARE = """\
design: case_ascertained
data: {people: {path: bare.csv}}
case_definitions: {ill: ill}
baseline: {likelihood: final_size}
"""
FULL = """\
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
    people, rows = line_list(options.households), []
    bare = {
        "household": people["household"],
        "index": people["member"] == 1,
        "ill": people["onset"] != "",
    }
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        commits = {"then": options.commit, "now": "HEAD"}
        trees = [Version.of(commit, scratch / name).tree for name, commit in commits.items()]
        people.to_csv(scratch / "people.csv", index=False)
        pd.DataFrame(bare).astype(int).to_csv(scratch / "bare.csv", index=False)
        command = ("check", scratch / "study.yaml", "--out", scratch / "results")
        for name, text in (("Eight columns, onsets", FULL), ("Three columns, final sizes", BARE)):
            (scratch / "study.yaml").write_text(text)
            turns = [
                [homespread(*command, PYTHONPATH=f"{tree}/workflow").seconds for tree in trees]
                for _ in range(TURNS)
            ]
            then, now = map(statistics.median, zip(*turns, strict=True))
            rows.append([name, *map(rounded, (then, now, now / then))])
    print(hardware())
    print(markdown([f"Seconds, the median of {TURNS}", options.commit, "HEAD", "Ratio"], rows))


if __name__ == "__main__":
    main()
