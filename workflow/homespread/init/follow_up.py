"""Decides when each person was at risk, where the study has days of onset."""

from __future__ import annotations

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.errors import InputError, Question, counted
from homespread.init.doubts import Doubt, Option
from homespread.init.draft import CASE, INDEX, LIKELIHOOD, NO_DAYS, ONSET, Draft
from homespread.init.enrolment import IMPLIED
from homespread.init.line_list import LineList
from homespread.prepare.build import prepare
from homespread.study.likelihoods.catalogue import DEFAULT
from homespread.study.settings import Settings
from homespread.study.variants import BASELINE
from homespread.study.yaml_file import parse_yaml

DAYS = "baseline.follow_up.days"
_LAST_DAY = "columns.last_day"


def decide_follow_up(people: LineList) -> None:
    """Choose the likelihood, and the days on which follow-up starts and ends."""
    draft = people.draft
    onset, case = draft.value(draft.get(ONSET)), draft.value(draft.get(CASE))
    if onset is None:
        return
    is_case = ~onset.missing if case is None else case.data == 1
    if draft.get("design") == "cohort":
        _decide_season(people)
        return
    marked = draft.value("index" if draft.get(INDEX) or draft.get(IMPLIED) else None)
    index = np.zeros(len(is_case), bool) if marked is None else marked.data == 1
    if draft.get(IMPLIED) and onset.missing[index].all() and onset.kind == "date":
        draft.take(Option(NO_DAYS, "no column gives the index cases' onsets"))
        return
    days = np.where(index & onset.missing & bool(draft.get(IMPLIED)), 0, onset.data)
    start, later = people.earliest(days, index), is_case & ~index
    _decide_likelihood(people, np.isnan(start), later & onset.missing, later)
    if not draft.get(LIKELIHOOD) or draft.get(LIKELIHOOD) == DEFAULT.name:
        _decide_recruitment(people, days[later], later)
        _decide_end(people, start, (days - start)[later], index)


def _decide_likelihood(people: LineList, no_start: Bools, undated: Bools, later: Bools) -> None:
    """Ask whether to model the onsets, if that would lose households or impute most of the days."""
    lost = np.count_nonzero(people.per_household(no_start))
    if lost > 0.1 * len(people.rows) or undated.sum() > later.sum() / 2:
        question = (
            f"Should the onsets be modelled? {counted(int(lost), 'household')} lack the index "
            f"case's, and {int(undated.sum()):,} of the {int(later.sum()):,} other cases their own."
        )
        options = [
            Option(NO_DAYS, "no: only who was infected counts, in every household"),
            Option({LIKELIHOOD: DEFAULT.name}, "yes: those households go, and the rest is imputed"),
        ]
        people.draft.decide(Doubt(LIKELIHOOD, question, options))


def _decide_season(people: LineList) -> None:
    first, last = people.day("first_day"), people.day("last_day")
    if not (first and last):
        advice = 'to model the onsets, define the columns "first_day" and "last_day"'
        people.draft.take(Option(NO_DAYS, advice))
        return
    people.draft.take(Option({"columns.first_day": first.text}, first.shown))
    people.draft.take(Option({_LAST_DAY: last.text}, last.shown))


def _decide_recruitment(people: LineList, onsets: Floats, later: Bools) -> None:
    """Start follow-up at enrolment if nobody was ill by then, as when that was a rule of entry."""
    if (field := people.day("recruitment")) is None:
        return
    key, ill = "columns.recruitment", int((onsets <= field.value.data[later]).sum())
    options = [
        Option({key: field.text}, "yes, so the days before it count for nothing"),
        Option({"baseline.follow_up.from": "index_onset"}, "no, and earlier cases were recorded"),
    ]
    question = (
        "Were households enrolled only if nobody else was ill yet? "
        f"{counted(ill, 'contact')} fell ill by the day in {field.name}."
    )
    is_common = ill > max(2, 0.05 * len(onsets))
    doubt = Doubt(key, question, options[::-1] if is_common else options)
    people.draft.decide(doubt, ill == 0 or is_common)


def _decide_end(people: LineList, start: Floats, waits: Floats, index: Bools) -> None:
    """End follow-up on a last day that comes after the onsets, or else ask for its length."""
    options, is_sure = [], False
    if field := people.day("last_day"):
        lengths = field.value.data - start
        lengths = lengths[~np.isnan(lengths)]
        if len(lengths) and (lengths >= 0).mean() > 0.9:
            evidence = f"a median of {np.median(lengths):g} days after the index case's onset"
            options.append(Option({_LAST_DAY: field.text}, evidence))
            is_sure = bool(field.value.missing[~index].mean() < 0.1)
    waits = waits[waits > 0]
    question = "For how many days after the index case's onset were the contacts followed?"
    if len(waits):
        question += (
            f" Of the {len(waits):,} who fell ill later, half did so by day {np.median(waits):g}, "
            f"and the last on day {waits.max():g}."
        )
    people.draft.decide(Doubt(DAYS, question, options, lambda text: {DAYS: text}), is_sure)


def ask_as_a_fit_would(draft: Draft) -> None:
    """Ask whatever would stop a fit of the finished draft, such as when the data were cut."""
    while not draft.open and (asked := _questions(draft)):
        before = dict(draft.lines)
        for question in asked:
            options = [Option(_lines(line), meaning) for line, meaning in question.answers.items()]
            key = next(iter(options[-1].lines))
            text = question.doubt[0].upper() + question.doubt[1:]
            is_cut = any("until" in line for line in question.answers)
            own = (lambda day: {"baseline.follow_up.until": day}) if is_cut else None
            draft.decide(Doubt(key, text, options, own))
        if draft.lines == before:
            return


def _lines(answer: str) -> dict[str, object]:
    """Place a line of YAML that answers a question, which sets a key of the model or a column."""
    ((key, value),) = parse_yaml(answer, "").content.items()
    return {f"{'baseline' if key in Settings.model_fields else 'columns'}.{key}": value}


def _questions(draft: Draft) -> list[Question]:
    try:
        tables = draft.tables()
        prepare(tables, tables.study.variants[BASELINE], {})
    except InputError as fault:  # The audit tells of any fault that is no question.
        asked = fault.parts if isinstance(fault, Question) else ()
        return [question for question in asked if question.section == '"baseline"']
    return []
