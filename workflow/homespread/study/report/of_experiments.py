"""The kinds of table and figure that show recovery studies."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

from homespread.errors import InputError, Place, unknown
from homespread.study.report.item import Item, Need
from homespread.study.report.outline import StudyOutline
from homespread.study.section import Count, Several, Text


class OfRecovery(Item):
    recovery: Text
    """The name of a study in the `recovery` section."""
    quantities: Several[Text] = ()
    """Names as in summary.json. Left out: every parameter."""

    def needs(self, study: StudyOutline) -> list[Need]:
        return [Need("recovery", self.recovery)]

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        if self.recovery not in study.file.recovery:
            raise InputError(
                unknown("recovery study", self.recovery, study.file.recovery), place("recovery")
            )


class RecoveryTable(OfRecovery):
    """The true values, the first trials' estimates, and the pooled fit's."""

    kind: Literal["recovery"]
    trials: Count = 5
    trials_as_rows: bool = False
    log_ratios: bool = False


class Coverage(OfRecovery):
    """Coverage and mean percent error over all the trials."""

    kind: Literal["coverage"]


class RecoveryPermutation(OfRecovery):
    """The permutation check of the first five trials."""

    kind: Literal["recovery_permutation"]


class Ranks(OfRecovery):
    """Where the true values fall in their posteriors."""

    kind: Literal["ranks"]


class PowerStudy(Item):
    kind: Literal["power"]
    quantities: Several[Text] = ()
    """Names as in summary.json. Left out: the ratios, attack rates and mean serial interval."""

    def needs(self, study: StudyOutline) -> list[Need]:
        return [
            Need("recovery", name) for name in study.experiments if name not in study.file.recovery
        ]

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        if study.file.power is None:
            raise InputError('this kind needs a "power" section.', place("kind"))
