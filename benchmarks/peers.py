"""Effective draws per CPU second, for homespread and its peers on one model, side by side.

    python benchmarks/peers.py [STUDY]

Prints Markdown, and exits with status 1 if the posteriors disagree. To add a peer, write a
module in samplers/ with a `measure` function, and list it in `SAMPLERS`.
"""

from __future__ import annotations

import argparse
import importlib
import sys
import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from homespread.errors import BAD_INPUT, InputError
from homespread.process import start_lean

if TYPE_CHECKING:
    from samplers.measurement import Measurement, Problem

SAMPLERS = ("own", "hhdynamics")
"""Modules of samplers/. The others are peers of the first."""
STUDY = Path(__file__).resolve().parents[2] / "shared" / "studies" / "hong-kong.yaml"
VARIANT = "method.hhdynamics"
AGREEMENT = 4.0
"""In Monte Carlo standard errors. Some twenty quantiles seldom stray so far by chance."""


def load_problem(path: Path, scratch: Path) -> Problem:
    from homespread.pipeline.jobs import Worker
    from homespread.pipeline.plan import StudyPlan
    from homespread.study.schema import Config
    from homespread.study.study import load_study

    study = load_study(str(path))
    worker = Worker(StudyPlan(study, Config(results=str(scratch / "results"))))
    model = worker.model(study.variant(VARIANT).name)

    from samplers.measurement import Problem

    return Problem(study, VARIANT, model, scratch)


def markdown(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    rule = ["---", *["--:"] * (len(header) - 1)]
    return "".join(f"| {' | '.join(row)} |\n" for row in [header, rule, *rows])


def rounded(value: float) -> str:
    """To three significant figures."""
    return f"{float(f'{value:.3g}'):,.10g}"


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


def benchmark(problem: Problem) -> bool:
    from samplers.measurement import Unavailable

    print(f"`{problem.study.name}`, variant `{VARIANT}`. Bulk ESS of the worst parameter,")
    print("with warm-up included, on one thread. Each row is the trial of median speed.\n")
    measured: list[list[Measurement]] = []
    for name in SAMPLERS:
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
    parser.add_argument("study", nargs="?", type=Path, default=STUDY, help="hong-kong.yaml")
    study = parser.parse_args().study
    start_lean()  # Before numpy is imported, which is why the imports above are local.
    with tempfile.TemporaryDirectory() as scratch:
        try:
            return 0 if benchmark(load_problem(study, Path(scratch))) else 1
        except InputError as error:
            print(error, file=sys.stderr)
            return BAD_INPUT


if __name__ == "__main__":
    sys.exit(main())
