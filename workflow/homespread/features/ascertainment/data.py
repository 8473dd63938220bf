"""Keeps the households that have a case, in a study that found them through any one."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from homespread.errors import InputError, quote
from homespread.prepare.covariates import Column
from homespread.prepare.flow import Flow
from homespread.prepare.reader import FeatureReader
from homespread.prepare.status import CaseStatus


class AscertainmentReader(FeatureReader):
    """Applies `any_case` to the data."""

    def with_status(self, flow: Flow, status: CaseStatus) -> CaseStatus:
        if self.settings.ascertainment.through_any_case:
            flow.exclude(~flow.people.in_household(status.case), "no case")
        # The chance of being found is a sum over every outcome, unless any case would be found.
        is_summed = self.settings.ascertainment.probability < 1
        return replace(status, may_infect=~status.ignored) if is_summed else status

    def check_covariates(self, flow: Flow, columns: Sequence[Column]) -> None:
        """Refuse a symptom in a likelihood that needs it of the cases who might have been."""
        if self.settings.ascertainment.probability < 1:
            for column in (column for column in columns if column.symptom):
                cause = (
                    f"{quote(column.name)} is a symptom, so it is unknown of those who escaped. "
                    'The chance of being found needs it of everyone, unless "probability" is 1.'
                )
                raise InputError(
                    cause, self.study.place(self.variant, "ascertainment", "probability")
                )


READER = AscertainmentReader
