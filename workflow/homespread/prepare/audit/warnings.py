"""Runs every check of the audit."""

from __future__ import annotations

from homespread.prepare.audit import codes, days, duplicates, households, outcomes, spellings
from homespread.prepare.audit.evidence import Evidence

_CHECKS = (
    codes.missing_codes,
    codes.outlying_values,
    days.onset_placeholder,
    spellings.similar_values,
    spellings.similar_households,
    duplicates.duplicate_rows,
    households.stated_size,
    households.empty_slots,
    households.several_index_cases,
    days.distant_days,
    outcomes.everyone_a_case,
    outcomes.every_household_has_a_case,
    outcomes.exclusions,
)


def audit(evidence: Evidence) -> None:
    """Add the audit's warnings to the people's. A check may skip what an earlier one has told."""
    for check in _CHECKS:
        evidence.people.notices.extend(list(check(evidence)))
