"""Defines the kinds of table and figure that show recovery and power studies."""

from __future__ import annotations

from collections.abc import Callable
from typing import Literal

from homespread.errors import InputError, Place, unknown
from homespread.study.report.item import Item, Need
from homespread.study.report.outline import StudyOutline
from homespread.study.section import Count, Several, Text


class OfRecovery(Item):
    """This is the base of the tables and figures that show one recovery study."""

    recovery: Text
    """This names the study to show, from the `recovery` section."""
    quantities: Several[Text] = ()
    """These quantities are shown, named as in summary.json. The default is every parameter."""

    def needs(self, study: StudyOutline) -> list[Need]:
        return [Need("recovery", self.recovery)]

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        if self.recovery not in study.file.recovery:
            raise InputError(
                unknown("recovery study", self.recovery, study.file.recovery), place("recovery")
            )


class RecoveryTable(OfRecovery):
    """This table shows a recovery study's true values, first trials' estimates and pooled fit."""

    kind: Literal["recovery"]
    trials: Count = 5
    """The table shows the estimates of this many trials, starting from the first."""
    trials_as_rows: bool = False
    """If true, each trial gets a row instead of a column."""
    log_ratios: bool = False
    """If true, relative susceptibility and infectivity are shown as logarithms."""


class Coverage(OfRecovery):
    """This table shows coverage and mean percent error over all of a recovery study's trials."""

    kind: Literal["coverage"]


class RecoveryPermutation(OfRecovery):
    """This figure shows the permutation check of a recovery study's first five trials."""

    kind: Literal["recovery_permutation"]


class Ranks(OfRecovery):
    """This figure shows where a recovery study's true values fall in their posteriors."""

    kind: Literal["ranks"]


class PowerStudy(Item):
    """This table or figure shows the power, interval width and bias of each simulated design."""

    kind: Literal["power"]
    quantities: Several[Text] = ()
    """These quantities are shown, named as in summary.json.

    The default is the ratios, the attack rates and the mean serial interval.
    """

    def needs(self, study: StudyOutline) -> list[Need]:
        return [
            Need("recovery", name) for name in study.experiments if name not in study.file.recovery
        ]

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        if study.file.power is None:
            raise InputError('this kind needs a "power" section.', place("kind"))
