"""What hidden times of infection, and sampled onsets, cost on one core.

    python benchmarks/hidden.py [--mirror DIR] [--trials N] [--plain SCRIPT]

The first table gives the time of one iteration, and the peak memory of a whole short fit, as the
households grow tenfold. The second sets uk-2020 beside plain data augmentation. The third sets
whole fits of Bnei Brak with imputed onsets against those of Hong Kong's baseline, taking turns.
"""

from __future__ import annotations

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from common import (
    DATA,
    HONG_KONG,
    hardware,
    homespread,
    least_ess,
    markdown,
    rounded,
    summaries,
)
from ruamel.yaml import YAML

HOUSEHOLDS = (1000, 3000, 10_000)
ITERATIONS = 100
VALUES = {
    "rate": 0.3,
    "community": 0.002,
    "generation_time_mean": 3.3,
    "generation_time_sd": 1.8,
}


def simulated(households: int, folder: Path) -> Path:
    """Write a study of so many synthetic households, simulated from the calibration's model."""
    study = DATA / "calibration" / "infections.yaml"
    values = [f"--set={name}={value}" for name, value in VALUES.items()]
    homespread("simulate", study, "--copies", households // 300 + 1, "--out", folder, *values)
    (path,) = folder.glob("*/simulated/*.yaml")
    content = YAML(typ="safe").load(path)
    content["baseline"]["include"] = f"household <= {households}"
    content["sampling"] = {"min_ess": 100, "max_iterations": ITERATIONS, "chains": 2}
    path.write_text(json.dumps(content), "utf-8")
    return path


def seconds_for_an_iteration(study: Path) -> float:
    """Time the sampler's iterations, each of which updates the times and then the parameters."""
    from homespread.inference.sampler import runs
    from homespread.inference.target import Target
    from homespread.pipeline.plan import StudyPlan
    from homespread.pipeline.worker import Worker
    from homespread.study.schema import Config

    worker = Worker(StudyPlan.load(str(study), Config(results=str(study.parent / "results"))))
    target, sampling = Target.of(worker.model("baseline")), worker.study.sampling
    start = time.process_time()
    run = next(runs(target, sampling, np.random.default_rng(1)))
    iterations = sampling.chains * (run.warm_up + run.thin * run.z.shape[1])
    return (time.process_time() - start) / iterations


def scaling(folder: Path) -> str:
    rows = []
    for households in HOUSEHOLDS:
        study = simulated(households, folder / str(households))
        cost, seconds = homespread("fit", study, "--out", folder), seconds_for_an_iteration(study)
        figures = (1e3 * seconds, 1e6 * seconds / households, cost.megabytes)
        rows.append([f"{households:,}", *map(rounded, figures)])
    return markdown(["Households", "ms an iteration", "µs for each household", "MB"], rows)


def bnei_brak(folder: Path) -> Path:
    """Write the study of Bnei Brak's onsets, in which those that are missing are imputed."""
    content: dict[str, Any] = YAML(typ="safe").load(DATA / "bnei-brak" / "bnei-brak.yaml")
    study = {
        "design": "case_ascertained",
        "data": {"people": content["data"]["people"]},
        "columns": {
            "positive": 'pcr == "POS"',
            "onset": "symptoms_start_day",
            "index": "positive and fill(onset == household_min(onset, positive), false)",
        },
        "case_definitions": {"pcr": "positive"},
        "baseline": {"follow_up": {"days": 35}, "missing_onset": "impute"},
        "sampling": {"min_ess": 400},
    }
    (folder / "imputed.yaml").write_text(json.dumps(study), "utf-8")
    return folder / "imputed.yaml"


def imputation(folder: Path, trials: int, options: list[str]) -> str:
    studies = {"`hong-kong`": HONG_KONG, "Bnei Brak, onsets imputed": bnei_brak(folder)}
    homespread("fit", HONG_KONG, "--out", folder / "compiling", *options)
    turns = [
        [
            homespread("fit", path, "--out", folder / str(trial), *options)
            for path in studies.values()
        ]
        for trial in range(trials)
    ]
    summary = json.loads((folder / "0/imputed/fits/baseline/summary.json").read_bytes())
    if not summary["converged"]:
        raise RuntimeError("The fit with imputed onsets did not converge.")
    seconds = [statistics.median(c.seconds for c in each) for each in zip(*turns, strict=True)]
    rows = [
        [name, rounded(own), rounded(own / seconds[0])]
        for name, own in zip(studies, seconds, strict=True)
    ]
    return markdown(["`homespread fit`", "Seconds", "Ratio"], rows)


def against_plain(folder: Path, script: Path | None, options: list[str]) -> str:
    """Time the whole fit of uk-2020, beside a script whose last line is its own ESS a second."""
    study = DATA / "uk-2020" / "uk-2020.yaml"
    homespread("fit", study, "--out", folder / "compiling", *options)
    cost = homespread("fit", study, "--out", folder / "uk", *options)
    (summary,) = summaries(folder / "uk").values()
    speed = least_ess(summary) / cost.cpu_seconds
    own = map(rounded, (least_ess(summary), cost.cpu_seconds, speed))
    rows = [["`homespread fit`, the whole process", *own, ""]]
    if script is None:
        print("Plain data augmentation was not measured: no --plain was given.")
    else:
        *posterior, last = subprocess.check_output([sys.executable, script], text=True).splitlines()
        print(
            *posterior,
            {k: list(v.values())[:3] for k, v in summary["parameters"].items()},
            sep="\n",
        )
        rows[0][-1] = rounded(speed / float(last))
        rows.append(["Plain data augmentation, its sampling alone", "", "", last, "1"])
    return markdown(["`uk-2020`", "Least ESS", "CPU seconds", "ESS a second", "Ratio"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--mirror", help="a folder with copies of the public data")
    parser.add_argument("--trials", type=int, default=3, help="how often to run each whole fit")
    parser.add_argument("--plain", type=Path, help="a script that fits uk-2020 by plain Metropolis")
    chosen = parser.parse_args()
    print(hardware(), flush=True)
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    with tempfile.TemporaryDirectory() as folder:
        print(scaling(Path(folder)), flush=True)
        options = ["--mirror", chosen.mirror] if chosen.mirror else []
        print(against_plain(Path(folder), chosen.plain, options), flush=True)
        print(imputation(Path(folder), chosen.trials, options))


if __name__ == "__main__":
    main()
