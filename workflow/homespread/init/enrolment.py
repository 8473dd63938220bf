"""Decides how the households were enrolled, through whom, and who has no row."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.errors import counted
from homespread.init.case import is_met_by
from homespread.init.columns import Condition, unlike
from homespread.init.doubts import Doubt, Lines, Option
from homespread.init.draft import CASE, INDEX, ONSET
from homespread.init.household import ENOUGH, share_with_one
from homespread.init.identifiers import is_person
from homespread.init.onset import is_onset
from homespread.init.roster import Roster
from homespread.prepare.audit.households import leaves_out_the_index
from homespread.prepare.audit.outcomes import lacks_households_without_cases
from homespread.study.expressions import spelt

IMPLIED = "data.people.implied_index"
_SEASON = 42
"""Households that were followed for more days than this were not followed after one case."""
Reading = tuple[Option, bool]
"""This is one account of the enrolment, and whether the data leave no doubt of it."""


def decide_enrolment(roster: Roster) -> None:
    """Take the one account of the design and the index cases that the data bear out, or ask."""
    draft = roster.draft
    value = draft.value(draft.get(CASE))
    case = np.zeros(len(roster.home)) if value is None else value.data
    cases = roster.per_household(case == 1)
    through_a_case = [
        *_marked(roster, case),
        *(_first_case(roster, case == 1) if cases.any() else ()),
    ]
    not_listed = [_contacts_alone(roster, cases), _cohort(roster, cases)]
    is_likely = cases.all() or roster.named_index
    readings = through_a_case + not_listed if is_likely else not_listed[::-1] + through_a_case
    readings.sort(key=lambda reading: not reading[1])
    question = "Were the households enrolled through a case, and if so through whom?"
    if not draft.is_open(CASE):
        question += f" {np.count_nonzero(cases):,} of the {len(cases):,} have a case in their rows."
    is_settled = readings[0][1] and (not draft.is_open(CASE) or bool(roster.named_index))
    options = [option for option, _ in readings]
    draft.decide(Doubt("design", question, options, _through), is_settled)


def _through(index: str) -> Lines:
    return {"design": "case_ascertained", INDEX: index}


def _marked(roster: Roster, case: Floats) -> Iterator[Reading]:
    """Yield each value that marks one member of each household, who must be a case."""
    named = roster.named_index
    by_values = [c for c in _few_values(roster) if share_with_one(roster.home, c.rows) == 1]
    by_values = [c for c in by_values if not np.array_equal(c.rows, case == 1)]
    found = unlike([*named, *by_values], lambda condition: condition.rows)
    ill = [c for c in found if (case[c.rows] == 1).mean() > 0.95]
    for index in found:
        share, met = share_with_one(roster.home, index.rows), int((case[index.rows] == 1).sum())
        if any(index is other for other in named):
            is_for_contacts = not met and not roster.draft.is_open(CASE)
            is_sure = (
                len(named) == 1
                and share >= 0.9
                and (is_met_by(case, index.rows) or is_for_contacts)
            )
        else:
            is_sure = not named and len(roster.rows) >= ENOUGH and len(ill) == 1 and ill[0] is index
        evidence = (
            f"{counted(int(index.rows.sum()), 'index case')}, one each in {share:.0%} of the "
            f"households, and {met:,} of them meet the case definition"
        )
        text = f"fill({index.text}, false)" if np.isnan(index.truth).any() else index.text
        yield Option(_through(text), evidence), is_sure


def _few_values(roster: Roster) -> Iterator[Condition]:
    """Yield a condition for the least of the members' numbers, and for each of any few levels."""
    for field in roster.fields:
        if field.value.kind == "number" and is_person(field):
            yield Condition(
                f"{field.text} == {field.distinct[0]:g}", field.value.data == field.distinct[0]
            )
        elif not is_onset(field):
            yield from (field.holding([level]) for level in field.levels)


def _first_case(roster: Roster, is_case: Bools) -> Iterator[Reading]:
    """Yield the accounts in which no column tells the index case from the other cases."""
    draft, cases = roster.draft, roster.per_household(is_case)
    case, onset = draft.get(CASE), draft.value(draft.get(ONSET))
    lost = f". The {int((cases == 0).sum()):,} households with no case are left out" * (
        not cases.all()
    )
    if onset is None or onset.kind == "text":
        evidence = f"the first case listed, so no covariate of index cases can be trusted{lost}"
        yield Option(_through(f"household_first({case})"), evidence), False
        return
    firsts = roster.per_household(is_case & (onset.data == roster.earliest(onset.data, is_case)))
    text = f"({case}) and fill(onset == household_min(onset, {case}), false)"
    is_selected = is_case.all() or lacks_households_without_cases(roster.rows, cases)
    is_sure = (firsts == 1).all() and is_selected and not roster.named_index
    ties = f", of whom there are several in {counted(int((firsts > 1).sum()), 'household')}"
    if firsts.max() > 1:
        evidence = f"the first to fall ill, and of any who tie the first listed{lost}"
        yield Option(_through(f"household_first({text})"), evidence), False
    evidence = f"the first to fall ill{ties if firsts.max() > 1 else ''}{lost}"
    yield Option(_through(text), evidence), bool(is_sure and not draft.is_open(ONSET))


def _contacts_alone(roster: Roster, cases: np.ndarray) -> Reading:
    lines = {"design": "case_ascertained", IMPLIED: "true"}
    own, about = roster.draft.get(ONSET), roster.about_the_index
    if own and (theirs := [field for field in about if is_onset(field)]):
        lines[ONSET] = f"where(index, {theirs[0].text}, {own})"
    evidence = f"the {len(roster.home):,} rows are contacts, and each index case has none"
    evidence += f", but is described in {about[0].name}" if about else ""
    is_sure = (about or roster.lacks_one_each) and not roster.named_index and not cases.all()
    return Option(lines, evidence), bool(is_sure)


def _cohort(roster: Roster, cases: np.ndarray) -> Reading:
    first, last = roster.day("first_day"), roster.day("last_day")
    evidence = f"the {len(roster.home):,} people were enrolled before anyone was ill"
    if not (first and last):
        return Option({"design": "cohort"}, evidence), False
    days = float(np.nanmedian(last.value.data - first.value.data))
    is_sure = days > _SEASON and not (cases.all() or roster.named_index or roster.about_the_index)
    return Option({"design": "cohort"}, f"{evidence}, and followed for {days:g} days"), is_sure


def decide_members(roster: Roster) -> None:
    """Give the households their stated sizes, and decide what became of any members with no row."""
    if roster.size is None:
        return
    draft, (field, sizes) = roster.draft, roster.size
    is_of_contacts = draft.get("design") != "cohort" and leaves_out_the_index(sizes, roster.rows)
    sizes = sizes + is_of_contacts
    if (sizes < roster.rows).any() or not (sizes > roster.rows).any():
        return  # The audit asks about a household with more rows than members.
    text = f"{field.text} + 1" if is_of_contacts else field.text
    if np.isnan(sizes).any():
        text = f"fill({text}, household_size)"
    elif text == spelt(f"people.{field.name}") == spelt("people.household_size"):
        text = field.name
    lacking = counted(int(np.nansum(sizes - roster.rows)), "member")
    key, members = "baseline.unlisted_members", {"baseline.members": text}
    draft.take(Option(members, f"the households' sizes, by which {lacking} have no row"))
    options = [
        Option({key: "well"}, "they were followed, and stayed well"),
        Option({key: "unobserved"}, "they were not followed, and count only in the sizes"),
    ]
    case = draft.value(draft.get(CASE))
    lists_cases = case is not None and bool((case.data == 1).all()) and not draft.is_open(CASE)
    if (lists_cases or roster.lacks_many) and not draft.get(IMPLIED):
        draft.decide(Doubt(key, f"What became of the {lacking} with no row?", options), lists_cases)
