"""The one entry to every model, so that the sampler need know none of them."""

from __future__ import annotations

from typing import Any

import numpy as np
from numba.extending import overload

from homespread.arrays import Floats
from homespread.models.design import Design
from homespread.models.final_size.model import (
    FinalSizeModel,
    FinalSizeTerms,
    final_size_log_likelihood,
)
from homespread.models.kernel import inner_kernel, kernel
from homespread.models.model import Model
from homespread.models.onsets.model import OnsetsModel, OnsetsTerms, onsets_log_likelihood
from homespread.prepare.analysis_set import AnalysisSet
from homespread.study.settings import Settings

_MODELS: dict[str, Any] = {"onsets": OnsetsModel, "final_size": FinalSizeModel}
_KERNELS: dict[type, Any] = {
    OnsetsTerms: onsets_log_likelihood,
    FinalSizeTerms: final_size_log_likelihood,
}


def build_model(data: AnalysisSet, settings: Settings, pilot: Design | None = None) -> Model:
    model: Model = _MODELS[settings.likelihood](Design(data, settings, pilot))
    return model


def _of_terms(theta: Floats, terms: Any) -> float:
    """In compiled code, the kernel that goes with the type of `terms`."""
    raise TypeError("this function exists only in compiled code")


_MERGED: Any = {"_nrt": False, "forceinline": True}


@overload(_of_terms, jit_options=_MERGED)
def _choose_kernel(theta: Any, terms: Any) -> Any:
    chosen = _KERNELS[terms.instance_class]

    def of_terms(theta: Any, terms: Any) -> Any:
        return chosen(theta, terms)

    return of_terms


@inner_kernel
def log_likelihood(theta: Floats, terms: Any) -> float:
    value = _of_terms(theta, terms)
    # An overflow far out in the tails gives NaN, where the likelihood is nil.
    return value if value < np.inf else -np.inf


@kernel
def _log_likelihoods(draws: Floats, terms: Any, out: Floats) -> None:
    for draw in range(len(draws)):
        out[draw] = log_likelihood(draws[draw], terms)


def log_likelihoods(terms: Any, draws: Floats) -> Floats:
    draws = np.array(draws, float, order="C", ndmin=2)
    out = np.empty(len(draws))
    _log_likelihoods(draws, terms, out)
    return out
