"""Compiles the kernels that most fits need before they are needed, and says so while it does.

Any other kernel is compiled when it is first called, as these would be.
"""

from __future__ import annotations

import logging
import os
import subprocess
import sys
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from homespread import kernel_cache
from homespread.study.likelihoods.catalogue import LIKELIHOODS

if TYPE_CHECKING:
    from homespread.models.model import Model

log = logging.getLogger(__name__)
_STEPS = "the likelihood", "the sampler", "the summaries", "the checks"


def ensure_compiled(likelihood: str, checks: bool = True, cores: int = 1) -> None:
    """Compile a likelihood's kernels unless they are cached. Call it before importing models."""
    if _is_compiled(likelihood, checks) or _runs_as_python():
        return
    steps, work = _STEPS if checks else _STEPS[:-1], _run_the_kernels(likelihood)
    with _head_start(likelihood) if cores > 1 else nullcontext():
        for number, step in enumerate(steps, 1):
            log.warning("Compiling, once only: %s (%d of %d)", step, number, len(steps))
            next(work)
    _marker(likelihood, checks).touch()


def _head_start(likelihood: str) -> subprocess.Popen[bytes]:
    """Start a process that compiles the sampler meanwhile. If it fails, this one does the work."""
    places = {
        "HOMESPREAD_CACHE": str(kernel_cache.folder().parent),
        "PYTHONPATH": os.pathsep.join(sys.path),
    }
    command, quiet = [sys.executable, "-P", "-m", __name__, likelihood], subprocess.DEVNULL
    return subprocess.Popen(command, env=os.environ | places, stdout=quiet, stderr=quiet)


def _run_all_but_the_likelihood(likelihood: str) -> None:
    """Sample a tiny model's prior and sum it up, which needs no kernel of its likelihood."""
    import numpy as np

    from homespread.inference.sampler import runs
    from homespread.inference.target import Target
    from homespread.study.schema import Sampling

    target = Target.of_prior(model := _tiny_model(likelihood))
    run = next(runs(target, Sampling(min_ess=10, max_iterations=100), np.random.default_rng(0)))
    model.derived(target.natural(run.z[0]))


def _marker(likelihood: str, checks: bool) -> Path:
    return kernel_cache.folder() / f"{likelihood}{'-checks' if checks else ''}.done"


def _is_compiled(likelihood: str, checks: bool) -> bool:
    return _marker(likelihood, checks).exists() or _marker(likelihood, True).exists()


def _runs_as_python() -> bool:
    """Say whether numba has been told to compile nothing, for a debugger or for coverage."""
    return os.environ.get("NUMBA_DISABLE_JIT", "0") != "0"


def load_compiled(likelihoods: Iterable[str]) -> None:
    """Bring into memory those kernels that are compiled already."""
    for likelihood in likelihoods:
        if _is_compiled(likelihood, checks=True) and not _runs_as_python():
            _load(likelihood)


@cache
def _load(likelihood: str) -> None:
    list(_run_the_kernels(likelihood))


def _run_the_kernels(likelihood: str) -> Iterator[None]:
    """Fit and check a tiny model, and pause after each of the steps."""
    import numpy as np

    from homespread.inference.fit import fit_model, sample_posterior
    from homespread.models.jit.dispatch import kernels_of
    from homespread.study.schema import Sampling

    model, rng = _tiny_model(likelihood), np.random.default_rng(0)
    sampling = Sampling(min_ess=10, max_iterations=100, simulations=2, permutations=2)
    kernels_of(model.terms, model.is_latent)
    yield
    sample_posterior(model, sampling, rng)
    yield
    draws = fit_model(model, sampling, "", "").draws.pooled(model.names)
    yield
    from homespread.checks.goodness import check_fit, infectors_of, integrated_of
    from homespread.inference.loo import leave_out

    check_fit(model, draws, sampling)
    leave_out(model, draws, integrated_of(model, draws, sampling))
    infectors_of(model, draws, sampling)
    model.attack_rate_between(draws, model.data.index, ~model.data.index)
    model.draw_infections(draws, rng)
    yield


def _tiny_model(likelihood: str) -> Model:
    """Make a model of two households, whose terms have the same types as any other's."""
    import numpy as np

    from homespread.features.pairs.block import Mixing
    from homespread.features.tests.block import Swabs
    from homespread.models.likelihood import build_model
    from homespread.prepare.analysis_set import NEVER, AnalysisSet, Dating
    from homespread.study.settings import Settings

    index, day = np.array([True, False, False] * 2), int(LIKELIHOODS[likelihood].needs_days)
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
        blocks={"pairs": Mixing({"kind": np.arange(18) % 3 == 1}, {})},
    )
    settings: dict[str, Any] = {"likelihood": likelihood}
    if LIKELIHOODS[likelihood].dates_infections:
        bounds = np.full(6, -np.inf), np.full(6, np.inf), data.last + 1.0
        dating = Dating(data.onset, *bounds, index, index, Swabs.none(), False, True, False)
        data, settings["incubation"] = (
            replace(data, dating=dating),
            {"form": "gamma", "mean": 2, "sd": 1},
        )
    return build_model(data, Settings.model_validate(settings))


if __name__ == "__main__":
    _run_all_but_the_likelihood(sys.argv[1])
