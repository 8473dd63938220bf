"""Declares what a table or figure may ask of its study."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Protocol

from homespread.errors import Place
from homespread.study.experiments import Recovery
from homespread.study.expressions import Expression
from homespread.study.schema import AnalysisSections
from homespread.study.variants import Variant


class StudyOutline(Protocol):
    """An outline is a `Study` without its report, as the tables and figures see it.

    A study holds its tables and figures, so they cannot import `Study` itself.
    """

    @property
    def file(self) -> AnalysisSections:
        """Return every section of the study file but `report`."""

    @property
    def variants(self) -> Mapping[str, Variant]:
        """Return the study's variants by name."""

    @property
    def columns(self) -> Mapping[str, Expression]:
        """Return the parsed expression of each column that the study defines, in order."""

    @property
    def covariates(self) -> frozenset[str]:
        """Return the names of the columns that any variant's model reads."""

    @property
    def checked(self) -> frozenset[str]:
        """Return the names of the variants that get the simulation and permutation checks."""

    @property
    def experiments(self) -> Mapping[str, Recovery]:
        """Return the recovery studies by name, including those that make up the power study."""

    def variant(self, name: str, place: Place | None = None) -> Variant:
        """Return the variant of this name, or raise an error at `place` if there is none."""

    def select(self, names: Iterable[str], place: Place | None = None) -> list[str]:
        """Return the variants that are named. An axis stands for the baseline and its levels."""
