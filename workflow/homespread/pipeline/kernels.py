"""Compiles the kernels once, under a lock, since parallel jobs can corrupt numba's cache."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from filelock import FileLock

from homespread import kernel_cache
from homespread.layout import WORK
from homespread.study.likelihoods.catalogue import LIKELIHOODS

log = logging.getLogger(__name__)


def ensure_compiled(likelihood: str, results: Path | None = None) -> None:
    """Compile a likelihood's kernels unless they are cached. Call it before importing models."""
    if results is not None:
        kernel_cache.fall_back_on(results / WORK / "kernels")
    done = kernel_cache.folder() / f"{likelihood}.done"
    if done.exists() or _runs_as_python():
        return
    with FileLock(kernel_cache.folder() / "lock"):
        if not done.exists():
            log.warning("Compiling the %s kernels. This takes about a minute, once.", likelihood)
            _run_every_kernel(likelihood)
            done.touch()


def _runs_as_python() -> bool:
    """Say whether numba has been told to compile nothing, for a debugger or for coverage."""
    return os.environ.get("NUMBA_DISABLE_JIT", "0") != "0"


def load_compiled(likelihoods: Iterable[str], results: Path) -> None:
    """Bring into memory those kernels that are compiled already."""
    kernel_cache.fall_back_on(results / WORK / "kernels")
    for likelihood in likelihoods:
        if (kernel_cache.folder() / f"{likelihood}.done").exists() and not _runs_as_python():
            _run_every_kernel(likelihood)


@cache
def _run_every_kernel(likelihood: str) -> None:
    """Fit and check a model of two households, which calls every kernel that a job can need."""
    import numpy as np

    from homespread.checks.goodness import check_fit, infectors_of, integrated_of
    from homespread.inference.fit import fit_model
    from homespread.inference.loo import leave_out
    from homespread.models.dispatch import take_latent_steps
    from homespread.models.likelihood import build_model
    from homespread.prepare.analysis_set import NEVER, AnalysisSet, Dating, Mixing, Swabs
    from homespread.study.schema import Sampling
    from homespread.study.settings import Settings

    index, day = np.array([True, False, False] * 2), int(LIKELIHOODS[likelihood].needs_days)
    seat = np.arange(6) % 3
    data = AnalysisSet(
        design="case_ascertained",
        likelihood=likelihood,
        start=np.array([0, 3, 6]),
        index=index,
        at_risk=~index,
        coprimary=np.zeros(6, bool),
        onset=np.array([0, 2 * day, NEVER, 0, NEVER, NEVER]),
        first=np.full(6, day),
        last=np.full(6, 7 * day),
        unrecorded=np.arange(6) == 5 if "tests" in LIKELIHOODS[likelihood].keys else None,
        mixing=Mixing(("kind",), np.array([[False], [True]]), np.arange(3) % 2, 0 * seat, seat, {}),
    )
    settings: dict[str, Any] = {"likelihood": likelihood}
    if LIKELIHOODS[likelihood].dates_infections:
        bounds = np.full(6, -np.inf), np.full(6, np.inf), data.last + 1.0
        dating = Dating(data.onset, *bounds, index, index, Swabs.none(), False, True, False)
        data, settings["incubation"] = (
            replace(data, dating=dating),
            {"form": "gamma", "mean": 2, "sd": 1},
        )
    model = build_model(data, Settings.model_validate(settings))
    sampling = Sampling(min_ess=10, max_iterations=100, simulations=2, permutations=2)
    draws = fit_model(model, sampling, "", "").draws.pooled(model.names)
    check_fit(model, draws, sampling)
    leave_out(model, draws, integrated_of(model, draws, sampling))
    infectors_of(model, draws, sampling)
    model.attack_rate_between(draws, index, ~index)
    model.draw_infections(draws, np.random.default_rng(0))
    if "missing_onset" in LIKELIHOODS[likelihood].keys:  # Only sampled onsets call this kernel.
        take_latent_steps(draws[0], model.terms, np.zeros(0), np.random.default_rng(0), 0)
