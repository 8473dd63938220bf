"""Decides who counts as a case, by testing each possible definition against the other columns."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.init import outcomes
from homespread.init.columns import unlike
from homespread.init.doubts import Doubt, Option
from homespread.init.draft import CASE, ONSET
from homespread.init.household import ENOUGH
from homespread.init.line_list import LineList
from homespread.init.outcomes import Candidate
from homespread.prepare.column_names import has_word

_MOST_OFFERED = 8


def decide_case(people: LineList) -> None:
    """Take the one definition that the index cases meet and no other column disputes, or ask."""
    index = people.named_index[0].rows if people.named_index else np.zeros(len(people.home), bool)
    every = [c for c in outcomes.of_columns(people) if c.is_named or (c.truth[~index] == 1).any()]
    every = [c for c in every if not np.array_equal(c.truth == 1, index)]
    likely = [c for c in every if c.is_named and not _fails(c, index)]
    likely.sort(key=lambda c: (not c.is_plain, np.isnan(c.truth).sum()))
    dated = outcomes.by_onset(people)
    if dated and not any(_covers(c, dated[0], index) for c in likely):
        likely += [*dated, *_true_of_every_index_case(people, index)]
    likely += [wider for first in likely[:1] for wider in _wider(people, first, index)]
    likely = unlike(likely, lambda c: c.truth[~index])

    tests = [c for c in likely if c.is_understood]
    either = [outcomes.any_of(tests, "Any of those")] if len(tests) > 1 else []
    everyone = [Candidate("true", np.ones(len(index)), "The table lists the cases alone")]
    offered = [*likely, *either, *dated, *(everyone if people.lacks_many else ()), *every]
    options = [_option(c) for c in unlike(offered, lambda c: c.truth)[:_MOST_OFFERED]]
    question = "Who counts as a case?"
    if likely and (likely[0].truth != 0).all() and not people.lacks_many:
        question += " The first answer leaves nobody who escaped, and a household study needs them."
    is_settled = len(likely) == 1 and _stands(people, likely[0], index, dated)
    people.draft.decide(Doubt(CASE, question, options, lambda text: {CASE: text}), is_settled)


def is_met_by(truth: Floats, index: Bools) -> bool:
    """Say whether nearly all of some index cases, as far as is known, meet a case definition."""
    return bool((truth[index] == 0).sum() <= 0.1 * index.sum())


def _option(candidate: Candidate) -> Option:
    truth = candidate.truth
    evidence = f"{int((truth == 1).sum()):,} of {len(truth):,} people"
    evidence += f", with {int(np.isnan(truth).sum()):,} unknown" if np.isnan(truth).any() else ""
    return Option({CASE: candidate.text}, f"{evidence}. {candidate.shown}".rstrip(". "))


def _stands(people: LineList, only: Candidate, index: Bools, dated: list[Candidate]) -> bool:
    """Say whether the only likely definition passes each test that the rest of the data offer."""
    left_out = [table for table in people.draft.unjoined if len(table.raw) > len(index) / 5]
    fields = (field for table in left_out for field in table.fields)
    if any(c.is_understood or c.is_named for field in fields for c in outcomes.of_column(field)):
        return False
    escaped = (only.truth == 0).mean()
    # Where many members have no row, the list is of the cases alone, or else of a fair sample.
    if not ((only.truth == 1).all() or escaped > 0.5 if people.lacks_many else escaped > 0):
        return False
    if only in dated:
        return not people.draft.is_open(ONSET) and is_met_by(only.truth, index)
    is_borne_out = (only.truth[index] == 1).any() or bool(dated)
    is_sound = only.is_plain or (only.is_understood and is_borne_out)
    return is_sound and (is_met_by(only.truth, index) or _is_for_contacts(only, index))


def _is_for_contacts(candidate: Candidate, index: Bools) -> bool:
    return not (candidate.truth[index] == 1).any() and has_word(candidate.text, "secondary|contact")


def _fails(candidate: Candidate, index: Bools) -> bool:
    """Say whether most index cases fail a definition that has only a vague name to commend it."""
    met, unmet = ((candidate.truth[index] == value).sum() for value in (1, 0))
    is_vague = candidate.is_understood and not candidate.is_plain
    return bool(is_vague and unmet > met and not _is_for_contacts(candidate, index))


def _true_of_every_index_case(people: LineList, index: Bools) -> Iterator[Candidate]:
    """Yield each value that all index cases and some contacts have, as they would an outcome."""
    for field in outcomes.may_be_outcomes(people) if index.sum() >= ENOUGH else ():
        for level, rows in field.levels.items():
            if rows[index].all() and 0 < rows[~index].mean() < 1:
                found = field.holding([level])
                yield Candidate(found.text, found.truth, field.shown)


def _covers(candidate: Candidate, dated: Candidate, index: Bools) -> bool:
    """Say whether those with an onset are cases by a definition, which may add silent ones.

    A few may have been ill of something else, if the definition is plainly an infection's.
    """
    unmet = candidate.truth[~index & (dated.truth == 1)] == 0
    return bool(unmet.sum() <= (0.2 * len(unmet) if candidate.is_plain else 0))


def _wider(people: LineList, first: Candidate, index: Bools) -> Iterator[Candidate]:
    """Yield what any column, however it is named, says of most cases and of a few others too.

    Those others may be the infections that the first definition misses, such as the silent ones.
    """
    cases, rest = ~index & (first.truth == 1), ~index & (first.truth == 0)
    for field in outcomes.may_be_outcomes(people) if cases.sum() >= 5 and rest.any() else ():
        if first.is_plain and has_word(field.name, outcomes.SYMPTOM):
            continue
        levels = field.levels.items()
        theirs = [level for level, rows in levels if rows[cases].mean() > 2 * rows[rest].mean()]
        if theirs and len(field.levels) > 1:
            found = field.holding(theirs)
            text, truth = found.text, found.truth
        elif not (field.value.kind == "date" or field.text == people.draft.get(ONSET)):
            text, truth = f"not is_missing({field.text})", ~field.value.missing * 1.0
        else:
            continue
        among_cases, among_rest = ((truth[group] == 1).mean() for group in (cases, rest))
        if among_rest > 0 and among_cases - among_rest > 0.4 and among_rest < 0.5:
            yield Candidate(text, truth, field.shown)
