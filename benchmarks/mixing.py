"""What kinds of pair, a gamma period and imperfect tests cost, as whole fits on one core.

    python benchmarks/mixing.py [--mirror DIR] [--trials N]

The fits take turns, so that a change in the machine's speed falls on all of them alike.
"""

from __future__ import annotations

import argparse
import os
import statistics
import tempfile

from common import DATA, Cost, hardware, homespread, markdown, rounded

FITS = [
    ("matsumoto", "baseline"),
    ("matsumoto-mixing", "baseline"),
    ("bnei-brak", "baseline"),
    ("bnei-brak", "period.gamma"),
    ("bnei-brak", "tests.imperfect"),
]


def fit(study: str, variant: str, options: list[str]) -> Cost:
    """Fit one variant of a bundled study, in a results folder of its own."""
    with tempfile.TemporaryDirectory() as out:
        return homespread("fit", DATA / study / f"{study}.yaml", variant, "--out", out, *options)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--mirror", help="a folder with copies of the public data")
    parser.add_argument("--trials", type=int, default=3, help="how often to run each fit")
    chosen = parser.parse_args()
    options = ["--mirror", chosen.mirror] if chosen.mirror else []
    print(hardware(), flush=True)
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    for study, variant in (FITS[0], FITS[-2]):  # These compile every kernel.
        fit(study, variant, options)
    turns = [[fit(*each, options) for each in FITS] for _ in range(chosen.trials)]
    costs = list(zip(*turns, strict=True))
    seconds = [statistics.median(cost.seconds for cost in each) for each in costs]
    rows = [
        [
            f"`{study}`, `{variant}`",
            *map(rounded, (time, time / seconds[0], max(cost.megabytes for cost in each))),
        ]
        for (study, variant), time, each in zip(FITS, seconds, costs, strict=True)
    ]
    print(markdown(["`homespread fit`", "Seconds", "Ratio", "MB"], rows))


if __name__ == "__main__":
    main()
