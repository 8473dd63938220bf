"""homespread, at the study's own sampling settings: its sampler alone, and the whole command."""

from __future__ import annotations

import time

import numpy as np
from common import homespread
from homespread.inference.fit import sample_posterior
from homespread.inference.results import Draws
from homespread.inference.sampler import runs
from homespread.inference.target import Target
from homespread.layout import DRAWS

from samplers.measurement import Measurement, Problem, Trial

TRIALS = 5


def measure(problem: Problem) -> list[Measurement]:
    _sample(problem, seed=0)  # Loads the kernels.
    diagnosed, bare = zip(*(_sample(problem, seed) for seed in range(1, TRIALS + 1)), strict=True)
    return [
        Measurement("homespread, sampler with diagnostics", diagnosed),
        Measurement("homespread, sampler without diagnostics", bare),
        Measurement("`homespread fit`, whole process", [_fit(problem, n) for n in range(TRIALS)]),
    ]


def _sample(problem: Problem, seed: int) -> tuple[Trial, Trial]:
    """The same draws twice, warm-up included: with the convergence diagnostics, and without."""
    model, sampling = problem.model, problem.study.sampling
    start = time.process_time()
    posterior = sample_posterior(model, sampling, np.random.default_rng(seed))
    seconds = time.process_time() - start
    diagnosed = Trial({name: posterior.draws[name] for name in model.names}, seconds)

    start = time.process_time()
    target = Target.of(model)
    attempts = runs(target, sampling, np.random.default_rng(seed))
    run = next(run for run in attempts if run.thin == posterior.run.thin)
    draws = Draws(model.names, target.natural(run.z))
    seconds = time.process_time() - start
    return diagnosed, Trial({name: draws[name] for name in model.names}, seconds)


def _fit(problem: Problem, number: int) -> Trial:
    """Imports, reading the data, sampling, maximising and writing, into an empty folder."""
    out, downloaded = problem.scratch / f"fit-{number}", problem.scratch / "results"
    cost = homespread(
        "fit",
        problem.study.path,
        problem.variant,
        "--cores",
        1,
        "--out",
        out,
        "--mirror",
        downloaded,
    )
    (path,) = out.glob(f"*/fits/*/{DRAWS}")
    draws = Draws.read(path)
    return Trial({name: draws[name] for name in problem.model.names}, cost.cpu_seconds)
