"""How the cost of a fit grows with the data.

    python benchmarks/scale.py [--mirror DIR] [--continuous N ...] [--grouped N ...]

The larger data sets are synthetic: outcomes simulated in copies of the Hong Kong households.
"""

from __future__ import annotations

import argparse
import json
import statistics
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from common import DATA, HONG_KONG, Cost, hardware, homespread, least_ess, markdown, rounded
from homespread.process import start_lean

VARIANT = "method.hhdynamics"
HOUSEHOLDS = 386


def simulated(households: int, options: list[object], scratch: Path) -> Path:
    copies = -(-households // HOUSEHOLDS)
    homespread(
        "simulate",
        HONG_KONG,
        VARIANT,
        "--copies",
        copies,
        "--seed",
        copies,
        "--out",
        scratch,
        *options,
    )
    (study,) = scratch.glob(f"*/simulated/*-{copies}.yaml")
    return study


def with_a_continuous_covariate(study: Path) -> Path:
    """The same study, in which everyone has a value of their own. It has no true effect."""
    import numpy as np
    import pandas as pd

    people, path = (
        pd.read_csv(study.with_suffix(".csv"), dtype=str),
        study.with_stem(f"{study.stem}-x"),
    )
    people["x"] = np.random.default_rng(1).standard_normal(len(people)).round(6)
    people.to_csv(path.with_suffix(".csv"), index=False)
    text = study.read_text().replace(study.stem, path.stem)
    path.write_text(text.replace("  susceptibility:\n", "  susceptibility:\n  - x\n", 1))
    return path


def fit(study: Path, *arguments: object, trials: int) -> tuple[Cost, dict]:
    """The run of median time, and its summary."""
    costs = []
    for _ in range(trials):
        with tempfile.TemporaryDirectory() as out:
            costs.append(homespread("fit", study, *arguments, "--out", out))
            summary = json.loads(next(Path(out).glob("*/fits/*/summary.json")).read_text())
    return sorted(costs, key=lambda cost: cost.cpu_seconds)[trials // 2], summary


def sizes(continuous: list[int], grouped: list[int], options: list[object], scratch: Path) -> str:
    runs = [("Hong Kong", *fit(HONG_KONG, VARIANT, *options, trials=3))]
    studies = {n: simulated(n, options, scratch) for n in {*continuous, *grouped}}
    runs += [("Synthetic", *fit(studies[n], trials=1)) for n in grouped]
    for n in continuous:
        studies_with_x = with_a_continuous_covariate(studies[n])
        for name, study in (
            ("Synthetic", studies[n]),
            ("With a continuous covariate", studies_with_x),
        ):
            runs.append((name, *fit(study, trials=3 if n < 10**5 else 1)))
    rows = [
        [
            name,
            f"{summary['data']['households']:,}",
            f"{least_ess(summary):,}",
            *map(rounded, (cost.seconds, cost.cpu_seconds, cost.megabytes)),
            "yes" if summary["converged"] else "NO",
        ]
        for name, cost, summary in runs
    ]
    work = ["Households", "Least ESS", "Seconds", "CPU seconds", "MB", "Converged"]
    return markdown(["`homespread fit`", *work], rows)


def sampling_seconds(study: Path, mirror: str | None, scratch: Path) -> float:
    """The CPU time that the baseline's chains take to converge: the median of three seeds."""
    import numpy as np
    from homespread.pipeline.plan import StudyPlan
    from homespread.pipeline.worker import Worker
    from homespread.study.schema import Config

    worker = Worker(StudyPlan.load(str(study), Config(results=str(scratch), mirror=mirror)))
    model, times = worker.model("baseline"), []
    from homespread.inference.fit import sample_posterior

    for seed in range(4):  # The first loads the kernels.
        start = time.process_time()
        posterior = sample_posterior(model, worker.study.sampling, np.random.default_rng(seed))
        times.append(time.process_time() - start if posterior.diagnostics.converged else np.inf)
    return statistics.median(times[1:])


def final_sizes(mirror: str | None, options: list[object], scratch: Path) -> str:
    studies = HONG_KONG, DATA / "matsumoto" / "matsumoto.yaml"
    times = {
        "Sampling to convergence": [sampling_seconds(study, mirror, scratch) for study in studies],
        "`homespread fit`": [fit(study, *options, trials=1)[0].cpu_seconds for study in studies],
    }
    rows = [
        [name, *map(rounded, (one, other, other / one))] for name, (one, other) in times.items()
    ]
    return markdown(["CPU seconds of the baseline", "`hong-kong`", "`matsumoto`", "Ratio"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--mirror", help="a folder with copies of the public data")
    parser.add_argument(
        "--continuous",
        type=int,
        nargs="*",
        default=[10_000, 100_000],
        help="sizes to try with a continuous covariate and without",
    )
    parser.add_argument(
        "--grouped", type=int, nargs="*", default=[1_000_000], help="sizes to try only without"
    )
    chosen = parser.parse_args()
    mirror = chosen.mirror
    start_lean()
    print(hardware(), flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        options: list[object] = ["--mirror", scratch]  # The first step puts the data there.
        # A command inherits the peak memory of its parent, so the kernels must not be loaded here.
        with ProcessPoolExecutor(1) as apart:
            print(apart.submit(final_sizes, mirror, options, Path(scratch)).result(), flush=True)
        print(sizes(chosen.continuous, chosen.grouped, options, Path(scratch)))


if __name__ == "__main__":
    main()
