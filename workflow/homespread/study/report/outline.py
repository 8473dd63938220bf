"""What a table or figure may ask of its study."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Protocol

from homespread.errors import Place
from homespread.study.experiments import Recovery
from homespread.study.expressions import Expression
from homespread.study.schema import AnalysisSections
from homespread.study.variants import Variant


class StudyOutline(Protocol):
    """A `Study` without its report. A study holds its tables, so they cannot import that class."""

    @property
    def file(self) -> AnalysisSections: ...
    @property
    def variants(self) -> Mapping[str, Variant]: ...
    @property
    def columns(self) -> Mapping[str, Expression]: ...
    @property
    def covariates(self) -> frozenset[str]: ...
    @property
    def checked(self) -> frozenset[str]: ...
    @property
    def experiments(self) -> Mapping[str, Recovery]: ...
    def variant(self, name: str, place: Place | None = None) -> Variant: ...
    def select(self, names: Iterable[str], place: Place | None = None) -> list[str]: ...
