"""Defines an exhibit: a kind of table or figure, which is one module under `exhibits`.

The module has the kind's name, and holds:

| Name | Is |
|---|---|
| `KEYS` | The subclass of `Exhibit` that gives its keys, and says which results it needs |
| `analyse(item, analysis, expressions)` | Optional. It computes what no stored result holds |
| `table(item, sources)`, `figure(item, sources)` | One or both. `sources.analysis` holds that |
| `EXPLANATION` | Optional. The methods section gives this sentence if the exhibit is shown |

Reading a study file imports the modules of its kinds, so they import slow libraries only where they
use them.
"""

from __future__ import annotations

import pkgutil
from collections.abc import Callable, Mapping
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import Annotated, Any, ClassVar, NamedTuple

from pydantic import Field

from homespread.errors import InputError, Place, unknown
from homespread.study.expressions import Expression, column_expression, parse
from homespread.study.outline import StudyOutline
from homespread.study.section import Named, Section, Several, Text
from homespread.study.yaml_file import Keys

Expressions = Mapping[str, Expression]
"""These are an exhibit's parsed expressions over the people, by their text."""
_PACKAGE = "homespread.exhibits"


@cache
def kinds() -> list[str]:
    """Name every kind of table or figure."""
    modules = pkgutil.iter_modules(import_module(_PACKAGE).__path__)
    return [module.name for module in modules if not module.ispkg]


def module_of(kind: str) -> ModuleType:
    """Import the module of one kind of table or figure."""
    return import_module(f"{_PACKAGE}.{kind}")


def exhibit(kind: str, **keys: Any) -> Exhibit:
    """Return a table or figure of some kind, with these keys."""
    found: Exhibit = module_of(kind).KEYS(kind=kind, **keys)
    return found


class Need(NamedTuple):
    """A need is a result that must exist before a table or figure can be built."""

    stage: str
    """This stage makes the result: data, fit, check, bootstrap or recovery."""
    name: str
    """This names the variant or recovery study that the result belongs to."""


class Exhibit(Section):
    """An exhibit is one table or figure in the `report` section of a study file."""

    label: Text | None = None
    """The supplement refers to the table or figure by this label, such as "Table SM1"."""
    caption: Text | None = None
    """This text replaces the standard title. What explains how to read the item is kept."""
    notes: Several[Text] = ()
    """These notes of your own are printed under the table or figure."""

    stages: ClassVar[tuple[str, ...]] = ("fit",)
    """The item needs the results of these stages for each variant that it shows."""

    reads_draws: ClassVar[bool] = True
    """It may read its fits' draws, and not only their summaries."""
    is_simulated: ClassVar[bool | None] = None
    """Whether it shows synthetic data, if that does not follow the study's own."""
    names_its_model: ClassVar[bool] = False
    """A note says which model it shows, if it shows one of several."""
    spans_a_cross: ClassVar[bool] = False
    """It may show every variant, so that is no reason to fit each in a job of its own."""

    @property
    def module(self) -> ModuleType:
        """This module analyses and builds the exhibit."""
        return module_of(self.model_dump(include={"kind"})["kind"])

    def analysed(self, analysis: Any, expressions: Expressions) -> Any:
        """Run the exhibit's own analysis, or return None if stored results are enough."""
        has_one = hasattr(self.module, "analyse")
        return self.module.analyse(self, analysis, expressions) if has_one else None

    def bootstrapped(self, study: StudyOutline) -> list[str]:
        """Return the variants whose bootstrap test of onward transmission it shows."""
        return []

    def check_names(self, known: Any) -> None:
        """Refuse any name that the fits will not have. `exhibits/shared/known.py` has `known`."""

    def shown(self, study: StudyOutline) -> list[str]:
        """Return the names of the variants that the item shows, in order."""
        return []

    def needs(self, study: StudyOutline) -> list[Need]:
        """Return the results that must exist before the item can be built."""
        return [Need(stage, name) for name in self.shown(study) for stage in self.stages]

    def texts(self) -> dict[Keys, str]:
        """Return the text of the item's expressions over the people, by the keys that hold them."""
        return {}

    def files(self) -> list[str]:
        """Return the paths of the files that the item reads, relative to the study file."""
        return []

    def expressions(
        self, study: StudyOutline, place: Callable[..., Place]
    ) -> dict[str, Expression]:
        """Return the item's parsed expressions, keyed by their text.

        Text that is a column's name stands for that column, whatever characters it holds.
        """
        names = {*study.columns, *study.covariates} if self.texts() else set()
        return {
            text: (column_expression if text in names else parse)(text, place(*keys))
            for keys, text in self.texts().items()
        }

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        """Refuse names that the study does not have. `place(key)` is where a key stands."""


class OfVariant(Exhibit):
    """This is the base of the tables and figures that show one variant."""

    variant: Text = "baseline"
    """This names the variant to show."""

    names_its_model = True

    def shown(self, study: StudyOutline) -> list[str]:
        return [self.variant]

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        study.variant(self.variant, place("variant"))


class OfVariants(Exhibit):
    """This is the base of the tables and figures that show several variants."""

    variants: Annotated[Several[Text], Field(min_length=1)] = ("baseline",)
    """These variants are shown, in order. An axis stands for the baseline and all its levels."""
    headings: Named[Text] = {}
    """This gives a variant, by name, a heading of your own in this table or figure."""

    def shown(self, study: StudyOutline) -> list[str]:
        return study.select(self.variants)

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        shown = study.select(self.variants, place("variants"))
        for name in self.headings.keys() - set(shown):
            raise InputError(unknown("variant shown here", name, shown), place("headings", name))
