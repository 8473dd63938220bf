"""Works out who is a case, and whose status is missing."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.errors import quote
from homespread.notices import Concern, Notice
from homespread.prepare.flow import Flow
from homespread.study.expressions import Expression
from homespread.study.variants import Variant

_KEEPS_THEM = 'To keep them, write under "baseline": missing_status: impute'


@dataclass(frozen=True)
class CaseStatus:
    """This holds what is known of each person's infection, before any days are looked at."""

    index: Bools
    case: Bools
    lacking: Bools
    """This marks the people, index cases aside, for whom the case definition lacks a value."""
    ignored: Bools
    """This marks those of them who count in their household's size, and in nothing else."""
    results: Mapping[str, Floats]
    """This holds each test's results as 1, 0 or NaN. An index case's results are left out."""
    exposed: Bools
    """This marks the people whose hazard of infection the likelihood may read."""
    may_infect: Bools
    """This marks the people, besides the cases, whose infectivity the likelihood needs."""

    def with_onsets(self, too_early: Bools, too_late: Bools) -> CaseStatus:
        """Settle the missing statuses of those whose onsets lie outside their days at risk.

        Someone who fell ill too late escaped in any case. Nothing weighs whether someone who fell
        ill too early was a case, so they are ignored.
        """
        early, late = self.lacking & too_early, self.lacking & too_late & ~too_early
        return replace(
            self,
            lacking=self.lacking & ~late,
            ignored=self.ignored | early,
            exposed=self.exposed & ~early,
            may_infect=self.may_infect & ~(early | late),
        )

    @property
    def followed(self) -> Bools:
        """Return a mask of the people who may be at risk."""
        return ~self.index & ~self.ignored


def read_status(flow: Flow, variant: Variant, is_case: Expression, index: Bools) -> CaseStatus:
    """Apply the case definition, and exclude the households that must go."""
    people, settings = flow.people, variant.settings
    truth = people.operators(is_case.place).truth(people.evaluate(is_case))
    truth = np.where(people.unlisted, 0, truth)
    case, lacking = index | (truth == 1), ~index & np.isnan(truth)
    if settings.missing_status == "exclude":
        flow.exclude(lacking, "a member's status is missing", _KEEPS_THEM, "missing_status")
    ignored = lacking & (settings.missing_status == "ignore")
    exposed = ~ignored & ~index
    if settings.descriptor.dates_infections and settings.primary_is_earliest:
        exposed |= index
    may_infect = lacking & (settings.missing_status == "impute")
    return CaseStatus(index, case, lacking, ignored, {}, exposed, may_infect)


def check_status(flow: Flow, variant: Variant, status: CaseStatus, is_case: Expression) -> None:
    """Warn of a case definition with gaps or no match."""
    settings, contacts = variant.settings, flow.kept & ~status.index
    name = settings.case_definition or ""
    subject = f"The case definition {quote(name)}"
    if settings.missing_status == "not_ill" and not settings.tests:
        text = f"{subject} lacks a value for {{}}, who counted as not ill."
        cure = 'Decide for them with fill(…, false), or leave "missing_status" at impute.'
        flow.people.note(Concern.MISSING_STATUS, contacts & status.lacking, text, cure, name)
    if not (contacts & status.case).any():
        text = f"{subject} matches nobody{' but the index cases' if status.index.any() else ''}."
        cure = "Compare it with the values that `homespread check` lists."
        flow.people.notices.append(Notice(Concern.NO_CASES, text, str(is_case.place), cure, name))
