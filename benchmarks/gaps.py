"""What missing values cost a fit, and what a fit with none costs beside an earlier commit.

    python benchmarks/gaps.py COMMIT [onsets] [final_size] [infections]

The studies are synthetic, and have 300 households. Each time is that of a whole `homespread fit`,
and the median of several that take turns. Both commits are given the same priors.
"""

from __future__ import annotations

import argparse
import json
import statistics
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from common import hardware, markdown, rounded
from messy import Plan, simulate
from revision import Version

TENTH = {"lost_onsets": 0.1, "lost_statuses": 0.1}
COVARIATES = {
    "vaccinated": {"lost_categories": (0.1, 0.1)},
    "decades": {"lost_numbers": (0.1, 0.1)},
}
ANSWERS = {"cases_found_by": "onset", "primary": "index", "priors": {"preset": "weak"}}


def write_study(plan: Plan, covariate: str, folder: Path, seed: int) -> Path:
    """Simulate a study into a new folder, and return the path of its study file."""
    folder.mkdir()
    simulate(plan, np.random.default_rng(seed))[0].to_csv(folder / "people.csv", index=False)
    study = plan.study_file()
    study["baseline"] |= ANSWERS | {"susceptibility": [covariate]}
    (path := folder / "study.yaml").write_text(json.dumps(study))
    return path


def median_seconds(runs: list[tuple[Version, Path]], turns: int) -> list[float]:
    """Time some fits in turn, after a first round that compiles their kernels."""
    rounds = [[version.run("fit", study)[0] for version, study in runs] for _ in range(turns + 1)]
    return [statistics.median(own[1:]) for own in zip(*rounds, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("commit")
    parser.add_argument("likelihoods", nargs="*", default=["onsets", "final_size", "infections"])
    parser.add_argument("--turns", type=int, default=5)
    parser.add_argument("--seed", type=int, default=2027)
    chosen, rows = parser.parse_intermixed_args(), []
    print(hardware(), flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        then = Version.of(chosen.commit, Path(scratch, "then"))
        now = Version.of("HEAD", Path(scratch, "now"))
        for likelihood in chosen.likelihoods:
            for covariate, lost in COVARIATES.items():
                whole, name = Plan(likelihood), f"`{likelihood}`, {covariate}"
                clean, messy = (
                    write_study(plan, covariate, Path(scratch, f"{len(rows)}-{i}"), chosen.seed)
                    for i, plan in enumerate([whole, replace(whole, **TENTH, **lost)])
                )
                runs = [(then, clean), (now, clean), (now, messy)]
                old, new, gaps = median_seconds(runs, chosen.turns)
                rows.append([name, *map(rounded, (old, new, new / old, gaps, gaps / new))])
                print(" | ".join(rows[-1]), flush=True)
    header = ["Seconds", chosen.commit, "HEAD", "Ratio", "With a tenth missing", "Ratio"]
    print(markdown(header, rows))


if __name__ == "__main__":
    main()
