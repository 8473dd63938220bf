"""What every table and figure in the `report` section has in common."""

from __future__ import annotations

from collections.abc import Callable
from typing import Annotated, ClassVar, NamedTuple

from pydantic import Field

from homespread.errors import InputError, Place, unknown
from homespread.study.expressions import Expression, column_expression, parse
from homespread.study.report.outline import StudyOutline
from homespread.study.section import Named, Section, Several, Text
from homespread.study.yaml_file import Keys


class Need(NamedTuple):
    """A result that must exist first: a stage (data, fit, check, recovery) and whose it is."""

    stage: str
    name: str


class Item(Section):
    label: Text | None = None
    """How the supplement refers to it, such as "Table SM1"."""
    caption: Text | None = None

    stages: ClassVar[tuple[str, ...]] = ("fit",)
    """What it needs of each of its variants."""

    def shown(self, study: StudyOutline) -> list[str]:
        """Its variants, in order."""
        return []

    def needs(self, study: StudyOutline) -> list[Need]:
        return [Need(stage, name) for name in self.shown(study) for stage in self.stages]

    def texts(self) -> dict[Keys, str]:
        """The expressions over the people that it holds, by where they stand."""
        return {}

    def files(self) -> list[str]:
        """The files that it reads, relative to the study file."""
        return []

    def expressions(
        self, study: StudyOutline, place: Callable[..., Place]
    ) -> dict[str, Expression]:
        """Text → its parsed form. A column's name serves as it is, whatever it holds."""
        names = {*study.columns, *study.covariates} if self.texts() else set()
        return {
            text: (column_expression if text in names else parse)(text, place(*keys))
            for keys, text in self.texts().items()
        }

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        """Refuse names that the study does not have. `place(key)` is where a key stands."""


class OfVariant(Item):
    variant: Text = "baseline"

    def shown(self, study: StudyOutline) -> list[str]:
        return [self.variant]

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        study.variant(self.variant, place("variant"))


class OfVariants(Item):
    variants: Annotated[Several[Text], Field(min_length=1)] = ("baseline",)
    """Variants, in the order shown. An axis stands for the baseline and each of its levels."""
    headings: Named[Text] = {}
    """Variant → its heading here."""

    def shown(self, study: StudyOutline) -> list[str]:
        return study.select(self.variants)

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        shown = study.select(self.variants, place("variants"))
        for name in self.headings.keys() - set(shown):
            raise InputError(unknown("variant shown here", name, shown), place("headings", name))
