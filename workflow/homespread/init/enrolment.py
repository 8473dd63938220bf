"""Decides how the households were enrolled, through whom, and who has no row."""

from __future__ import annotations

import re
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
from homespread.init.line_list import LineList
from homespread.init.onset import is_onset
from homespread.prepare.audit.households import leaves_out_the_index
from homespread.prepare.audit.outcomes import lacks_households_without_cases
from homespread.study.expressions import spelt

IMPLIED = "data.people.implied_index"
_SEASON = 42
"""Households that were followed for more days than this were not followed after one case."""
Reading = tuple[Option, bool]
"""This is one account of the enrolment, and whether the data leave no doubt of it."""


def decide_enrolment(people: LineList) -> None:
    """Take the one account of the design and the index cases that the data bear out, or ask."""
    draft = people.draft
    value = draft.value(draft.get(CASE))
    case = np.zeros(len(people.home)) if value is None else value.data
    cases = people.per_household(case == 1)
    through_a_case = [
        *_marked(people, case),
        *(_first_case(people, case == 1) if cases.any() else ()),
    ]
    not_listed = [*_contacts_alone(people, cases), _cohort(people, cases)]
    is_likely = cases.all() or people.named_index
    readings = through_a_case + not_listed if is_likely else not_listed[::-1] + through_a_case
    readings.sort(key=lambda reading: not reading[1])
    question = "Were the households enrolled through a case, and if so through whom?"
    if not draft.is_open(CASE):
        question += f" {np.count_nonzero(cases):,} of the {len(cases):,} have a case in their rows."
    is_settled = readings[0][1] and (not draft.is_open(CASE) or bool(people.named_index))
    options = [option for option, _ in readings]
    draft.decide(Doubt("design", question, options, _through), is_settled)


def _through(index: str) -> Lines:
    return {"design": "case_ascertained", INDEX: index}


def _marked(people: LineList, case: Floats) -> Iterator[Reading]:
    """Yield each value that marks one member of each household, who must be a case."""
    named = people.named_index
    by_values = [c for c in _few_values(people) if share_with_one(people.home, c.rows) == 1]
    by_values = [c for c in by_values if not any(np.array_equal(c.rows, case == x) for x in (0, 1))]
    found = unlike([*named, *by_values], lambda condition: condition.rows)
    ill = [c for c in found if (case[c.rows] == 1).mean() > 0.95]
    for index in found:
        share, met = share_with_one(people.home, index.rows), int((case[index.rows] == 1).sum())
        if any(index is other for other in named):
            is_for_contacts = not met and not people.draft.is_open(CASE)
            is_sure = (
                len(named) == 1
                and share >= 0.9
                and (is_met_by(case, index.rows) or is_for_contacts)
            )
        else:
            is_sure = not named and len(people.rows) >= ENOUGH and len(ill) == 1 and ill[0] is index
        evidence = (
            f"{counted(int(index.rows.sum()), 'index case')}, one each in {share:.0%} of the "
            f"households, and {met:,} of them meet the case definition"
        )
        text = f"fill({index.text}, false)" if np.isnan(index.truth).any() else index.text
        yield Option(_through(text), evidence), is_sure


def _few_values(people: LineList) -> Iterator[Condition]:
    """Yield a condition for the least of the members' numbers, and for each of any few levels."""
    for field in sorted(people.fields, key=lambda field: not field.is_named("index")):
        if field.value.kind == "number" and is_person(field):
            yield Condition(
                f"{field.text} == {field.distinct[0]:g}", field.value.data == field.distinct[0]
            )
        elif not is_onset(field):
            yield from (field.holding([level]) for level in field.levels)


def _first_case(people: LineList, is_case: Bools) -> Iterator[Reading]:
    """Yield the accounts in which no column tells the index case from the other cases."""
    draft, cases = people.draft, people.per_household(is_case)
    case, onset = draft.get(CASE), draft.value(draft.get(ONSET))
    lost = (
        f". The {int((cases == 0).sum()):,} households with no case are left out"
        if not cases.all()
        else ""
    )
    if onset is None or onset.kind == "text":
        evidence = f"the first case listed, so no covariate of index cases can be trusted{lost}"
        yield Option(_through(f"household_first({case})"), evidence), False
        return
    firsts = people.per_household(is_case & (onset.data == people.earliest(onset.data, is_case)))
    text = f"({case}) and fill(onset == household_min(onset, {case}), false)"
    is_selected = is_case.all() or lacks_households_without_cases(people.rows, cases)
    is_sure = (firsts == 1).all() and is_selected and not people.named_index
    ties = f", of whom there are several in {counted(int((firsts > 1).sum()), 'household')}"
    if firsts.max() > 1:
        evidence = f"the first to fall ill, and of any who tie the first listed{lost}"
        yield Option(_through(f"household_first({text})"), evidence), False
    evidence = f"the first to fall ill{ties if firsts.max() > 1 else ''}{lost}"
    yield Option(_through(text), evidence), bool(is_sure and not draft.is_open(ONSET))


def _contacts_alone(people: LineList, cases: np.ndarray) -> Iterator[Reading]:
    lines = {"design": "case_ascertained", IMPLIED: "true"}
    own, about = people.draft.get(ONSET), people.about_the_index
    if own and (theirs := [field for field in about if is_onset(field)]):
        lines[ONSET] = f"where(index, {theirs[0].text}, {own})"
    evidence = f"the {len(people.home):,} rows are contacts, and the index cases have no rows"
    evidence += f", but are described in {about[0].name}" if about else ""
    is_sure = (about or people.lacks_one_each) and not people.named_index and not cases.all()
    if people.draft.trying(lines).value("index") is not None:  # No column marks any.
        yield Option(lines, evidence), bool(is_sure)


def _cohort(people: LineList, cases: np.ndarray) -> Reading:
    first, last = people.day("first_day"), people.day("last_day")
    evidence = f"the {len(people.home):,} people were enrolled before anyone was ill"
    if not (first and last):
        return Option({"design": "cohort"}, evidence), False
    days = float(np.nanmedian(last.value.data - first.value.data))
    is_sure = days > _SEASON and not (cases.all() or people.named_index or people.about_the_index)
    return Option({"design": "cohort"}, f"{evidence}, and followed for {days:g} days"), is_sure


def decide_members(people: LineList) -> None:
    """Give the households their stated sizes, and decide what became of any members with no row."""
    if people.size is None:
        return
    draft, (field, sizes) = people.draft, people.size
    is_of_contacts = draft.get("design") != "cohort" and leaves_out_the_index(sizes, people.rows)
    sizes = sizes + is_of_contacts
    if (sizes < people.rows).any() or not (sizes > people.rows).any():
        return  # The audit asks about a household with more rows than members.
    text = f"{field.text} + 1" if is_of_contacts else field.text
    if np.isnan(sizes).any():
        text = f"fill({text}, household_size)"
    elif text == spelt(f"people.{field.name}") == spelt("people.household_size"):
        text = field.name
    lacking = counted(int(np.nansum(sizes - people.rows)), "member")
    key, members = "baseline.unlisted_members", {"baseline.members": text}
    draft.take(Option(members, f"the households' sizes, by which {lacking} have no row"))
    options = [
        Option({key: "well"}, "they were followed, and stayed well"),
        Option({key: "unobserved"}, "they were not followed, and count only in the sizes"),
    ]
    case = draft.value(draft.get(CASE))
    lists_cases = case is not None and bool((case.data == 1).all()) and not draft.is_open(CASE)
    if (lists_cases or people.lacks_many) and not draft.get(IMPLIED):
        draft.decide(Doubt(key, f"What became of the {lacking} with no row?", options), lists_cases)


def decide_rejected_forms(people: LineList) -> None:
    """Ask about the forms that a reviewer rejected, which ODK and KoboToolbox export too."""
    for field in (f for f in people.fields if f.name in ("ReviewState", "_validation_status")):
        if rejected := [x for x in field.levels if re.search("(?i)rejected|not.approved", x)]:
            key, found = "baseline.include", field.holding(rejected)
            homes = counted(len(set(people.home[found.rows])), "household")
            options = [
                Option({key: f"not fill({found.text}, false)"}, "leave those households out"),
                Option({}, "keep them"),
            ]
            people.draft.decide(Doubt(key, f"Do the {homes} with a rejected form count?", options))
