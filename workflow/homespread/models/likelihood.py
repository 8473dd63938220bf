"""Builds the model that a variant's settings describe, and evaluates any model's likelihood."""

from __future__ import annotations

import pkgutil
from collections.abc import Callable

from homespread.errors import Place
from homespread.features.fixed.model import check_fixed
from homespread.models.hazard.design import Design
from homespread.models.jit.dispatch import log_likelihoods
from homespread.models.model import Model
from homespread.prepare.analysis_set import AnalysisSet
from homespread.study.settings import Settings

__all__ = ["build_model", "log_likelihoods"]


def build_model(
    data: AnalysisSet,
    settings: Settings,
    pilot: Design | None = None,
    place: Callable[..., Place] | None = None,
) -> Model:
    """Build a model on an analysis set. With a `pilot`, its parameters mean what they do there.

    `place(*keys)` is where a setting stands in the study file, for a message.
    """
    kind: type[Model] = pkgutil.resolve_name(settings.descriptor.model)
    model = kind(Design(data, settings, kind.exposed_pairs(data, settings), pilot))
    check_fixed(settings.fixed, model.parameters, place)
    return model
