"""Builds the model that a variant's settings describe, and evaluates any model's likelihood."""

from __future__ import annotations

import pkgutil

from homespread.models.design import Design
from homespread.models.dispatch import log_likelihoods
from homespread.models.model import Model
from homespread.prepare.analysis_set import AnalysisSet
from homespread.study.settings import Settings

__all__ = ["build_model", "log_likelihoods"]


def build_model(data: AnalysisSet, settings: Settings, pilot: Design | None = None) -> Model:
    """Build a model on an analysis set. With a `pilot`, its parameters mean what they do there."""
    kind: type[Model] = pkgutil.resolve_name(settings.descriptor.model)
    return kind(Design(data, settings, kind.exposed_pairs(data, settings), pilot))
