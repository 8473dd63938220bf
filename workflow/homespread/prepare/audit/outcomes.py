"""Finds signs that the cases, or the households analysed, are not what the model takes them for."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from homespread.arrays import Bools
from homespread.errors import counted, quote
from homespread.notices import Concern, Notice
from homespread.prepare.audit.evidence import Evidence, share_text
from homespread.prepare.flow import Loss
from homespread.prepare.follow_up import ONSET_MISSING

_SHIFT, _Z = 0.05, 3.0
"""A selective loss moves the attack rate by this share of itself, with a z-score above this."""
_MANY = 0.25
"""A loss of this share of the households gets a warning, even if they are like the rest."""


def everyone_a_case(evidence: Evidence) -> Iterator[Notice]:
    """Warn if next to nobody escaped, as when a file lists only the cases."""
    cases, people = evidence.attack_rate(evidence.flow.kept)
    if people >= 10 and cases >= 0.97 * people:
        name = evidence.variant.settings.case_definition or ""
        text = f"The case definition {quote(name)} is true of {share_text(cases, people)} at risk."
        cure = (
            "Check its values. If those who stayed well have no rows, write under "
            '"baseline": members: THE_COLUMN_OF_SIZES, and unlisted_members: well'
        )
        place = evidence.people.study.document.place("case_definitions", name)
        yield Notice(Concern.EVERYONE_A_CASE, text, str(place), cure, name)


def lacks_households_without_cases(sizes: np.ndarray, cases: np.ndarray) -> bool:
    """Return whether too few households escaped for them to have been enrolled before illness.

    If people fell ill independently, so many would escape. Spread at home only adds to them.
    """
    expected = float(((1 - cases.sum() / sizes.sum()) ** sizes).sum())
    escaped = int((cases == 0).sum())
    if escaped > 0.1 * len(sizes):
        return False
    from scipy.special import pdtr  # This is slow to import, and seldom needed.

    return bool(pdtr(escaped, expected) < (3e-4 if escaped else 0.05))


def every_household_has_a_case(evidence: Evidence) -> Iterator[Notice]:
    """Warn of a cohort in which every household, or nearly every one, has a case."""
    study, kept = evidence.people.study, evidence.flow.kept
    if study.file.design != "cohort":
        return
    sizes, cases = (evidence.per_household(people) for people in (kept, kept & evidence.case))
    sizes, cases = sizes[sizes > 0], cases[sizes > 0]
    if lacks_households_without_cases(sizes, cases):
        text = (
            f"{np.count_nonzero(cases):,} of the {len(sizes):,} households have a case, which is "
            "too many for a cohort. If they were enrolled through a case, the risk from outside "
            "is overstated, and the spread at home understated."
        )
        cure = (
            'If so, define a column "index", which may be household_first(…) of the cases if '
            "nothing tells them apart, and write: design: case_ascertained. For final sizes, "
            "you may instead write with that design: ascertainment: {form: any_case}"
        )
        yield Notice(
            Concern.EVERY_HOUSEHOLD_HAS_A_CASE, text, str(study.document.place("design")), cure
        )


def exclusions(evidence: Evidence) -> Iterator[Notice]:
    """Warn of households lost for gaps in their data, if they are many or unlike the rest."""
    kept, total = evidence.flow.kept, evidence.households(evidence.included)
    whom = "contacts" if evidence.index.any() else "members"
    for loss in (loss for loss in evidence.flow.losses if loss.cure):
        lost = evidence.households(loss.people)
        is_selective = _is_selective(evidence, loss)
        if is_selective or lost >= max(5, _MANY * total):
            rates = [share_text(*evidence.attack_rate(people)) for people in (loss.people, kept)]
            text = (
                f"{counted(lost, 'household')} of {total:,} {'was' if lost == 1 else 'were'} "
                f"excluded because {'there is ' if loss.reason.startswith('no ') else ''}"
                f"{loss.reason}. "
                f"Among all {whom}, the crude attack rate is {rates[0]} in those lost, and "
                f"{rates[1]} in those kept."
            )
            if is_selective:
                text += " The estimates may be biased."
            concern = Concern.SELECTIVE_EXCLUSION if is_selective else Concern.MANY_EXCLUDED
            where, is_chosen = (
                evidence.raw.where(loss.culprits),
                evidence.variant.settings.gives(loss.key),
            )
            yield Notice(concern, text, where, loss.cure, is_slight=is_chosen)


def _is_selective(evidence: Evidence, loss: Loss) -> bool:
    """Return whether a loss moves the attack rate much, and by more than chance would.

    A household that breaks a rule of the design is unlike the rest by nature, so more is allowed.
    """
    kept = evidence.flow.kept
    (cases, people), (more_cases, more) = map(evidence.attack_rate, (kept, kept | loss.people))
    if not (more_cases and people) or more == people:
        return False
    shift = 4 * _SHIFT if loss.breaks_the_design else _SHIFT
    if abs(cases / people - more_cases / more) < shift * more_cases / more:
        return False
    return loss.reason == ONSET_MISSING or abs(_z(evidence, kept, loss.people)) > _Z


def _z(evidence: Evidence, kept: Bools, lost: Bools) -> float:
    """Return the score of a difference in attack rates, with households as the units."""
    contacts = (kept | lost) & ~evidence.index & ~evidence.unrecorded
    people, cases = (evidence.per_household(mask) for mask in (contacts, contacts & evidence.case))
    is_lost = (evidence.per_household(lost) > 0)[people > 0]
    people, cases = people[people > 0], cases[people > 0]
    excess = cases - people * cases.sum() / people.sum()
    contrast = is_lost - people[is_lost].sum() / people.sum()
    # Larger households are likelier to be lost, and vary more, so each size has its own variance.
    variance = (np.bincount(people, excess**2) / np.maximum(np.bincount(people), 1))[people]
    spread = float(np.sqrt((contrast**2 * variance).sum()))
    return float((contrast * excess).sum()) / spread if spread else 0.0
