"""Effective draws per CPU second, for homespread and its peers on one model, side by side.

    python benchmarks/peers.py [--mirror DIR] [--cohort STUDY]

Prints Markdown, and exits with status 1 if the posteriors disagree. To add a peer, write a
module in samplers/ with a `measure` function, and list it in `main`.
"""

from __future__ import annotations

import argparse
import importlib
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from common import HONG_KONG, hardware, markdown, rounded
from homespread.errors import BAD_INPUT, InputError
from homespread.process import start_lean

if TYPE_CHECKING:
    from samplers.measurement import Measurement, Problem

AGREEMENT = 4.0
"""In Monte Carlo standard errors. Some twenty quantiles seldom stray so far by chance."""


def load_problem(path: Path, variant: str, mirror: str | None, scratch: Path) -> Problem:
    from homespread.pipeline.plan import StudyPlan
    from homespread.pipeline.worker import Worker
    from homespread.study.schema import Config

    config = Config(results=str(scratch / "results"), mirror=mirror)
    worker = Worker(StudyPlan.load(str(path), config))
    model = worker.model(worker.study.variant(variant).name)

    from samplers.measurement import Problem

    return Problem(worker.study, variant, model, scratch)


def speed_table(own: Sequence[Measurement], peers: Sequence[Measurement]) -> str:
    header = ["Sampler", "Trials", "Least ESS", "CPU seconds", "ESS per CPU second", "Range"]
    header += [f"Ratio to {peer.sampler}" for peer in peers]
    rows = []
    for measurement in [*own, *peers]:
        trial, speeds = measurement.typical, [trial.speed for trial in measurement.trials]
        spread = f"{rounded(min(speeds))}–{rounded(max(speeds))}" if len(speeds) > 1 else ""
        figures = map(rounded, (len(speeds), trial.ess, trial.cpu_seconds, trial.speed))
        ratios = (rounded(trial.speed / peer.typical.speed) for peer in peers)
        rows.append([measurement.sampler, *figures, spread, *ratios])
    return markdown(header, rows)


def compare_posteriors(own: Measurement, peer: Measurement) -> bool:
    """Print both posteriors, and say whether they agree."""
    from samplers.measurement import disagreement

    pair = own.trials[0], peer.trials[0]
    gaps = {name: disagreement(*pair, name) for name in pair[0].draws}
    rows = []
    for name, gap in gaps.items():
        quantiles = (map(rounded, trial.quantiles(name)[0]) for trial in pair)
        intervals = (f"{median} ({lower}–{upper})" for lower, median, upper in quantiles)
        rows.append([f"`{name}`", *intervals, f"{gap:.1f}"])
    print(markdown(["Median (95% interval)", "homespread", peer.sampler, "Widest gap"], rows))
    agree = all(gap <= AGREEMENT for gap in gaps.values())
    print(
        f"The posteriors {'agree' if agree else 'DISAGREE'}: gaps are in Monte Carlo standard "
        f"errors, and up to {AGREEMENT:g} are allowed.\n"
    )
    return agree


def benchmark(problem: Problem, names: Sequence[str]) -> bool:
    from samplers.measurement import Unavailable

    print(f"`{problem.study.name}`, variant `{problem.variant}`. Bulk ESS of the worst parameter,")
    print("with warm-up included, on one thread. Each row is the trial of median speed.\n")
    measured: list[list[Measurement]] = []
    for name in ["own", *names]:
        try:
            measured.append(importlib.import_module(f"samplers.{name}").measure(problem))
        except Unavailable as reason:
            print(f"{reason}\n")
    own, peers = measured[0], [measurement for peer in measured[1:] for measurement in peer]
    print(speed_table(own, peers))
    verdicts = [compare_posteriors(own[0], peer) for peer in peers]
    return all(verdicts)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--mirror", help="a folder with a copy of the Hong Kong data")
    parser.add_argument("--cohort", type=Path, help="a cohort study with a method.dahlgren")
    options = parser.parse_args()
    start_lean()  # Before numpy is imported, which is why the imports above are local.
    contests = [(HONG_KONG, "method.hhdynamics", ["hhdynamics", "nuts"])]
    if options.cohort:
        contests.append((options.cohort, "method.dahlgren", ["sirmcmc"]))
    else:
        print("SIRmcmc was not measured: no --cohort was given.\n")
    print(hardware())
    verdicts = []
    for study, variant, peers in contests:
        with tempfile.TemporaryDirectory() as scratch:
            try:
                problem = load_problem(study, variant, options.mirror, Path(scratch))
            except InputError as error:
                print(error, file=sys.stderr)
                return BAD_INPUT
            verdicts.append(benchmark(problem, peers))
    return 0 if all(verdicts) else 1


if __name__ == "__main__":
    sys.exit(main())
