"""Decides who counts as a case."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.init.columns import Field, unlike
from homespread.init.doubts import Doubt, Option
from homespread.init.draft import CASE, ONSET
from homespread.init.identifiers import is_household, is_person, is_trait, plain_fields
from homespread.init.roster import Roster
from homespread.prepare.column_names import has_word, names_a_day
from homespread.prepare.read import words
from homespread.prepare.read.raw import fold
from homespread.prepare.shapes.redcap import redcap_forms
from homespread.study.expressions import spelt

CASE_VALUE = re.compile(
    r"infected|confirmed|ill|sick|case|(co-?)?(index|primary|secondary)( case)?"
)
_ESCAPED = re.compile(r"(no[nt]?[ -]|un).*|contact|well|healthy|escaped|susceptible")
_OUTCOME = r"inf|infect\w*|\w*pcr|pos|positive|confirmed|ill|sick|case|flu|influenza|covid|sero\w+"
_PERHAPS = r"outcome|result|swab|test|antigen|rdt|lft|secondary"
_MEASURE = r"tit(er|re)|antib|antibod(y|ies)|igg"
_SYMPTOM = r"symptom\w*|fever|cough|rash|diarrho?ea"
_OTHER = (
    r"vacc\w*|vax|prior|previous|past|pre|ever|history|hiv|chronic|index|primary|first|done|"
    r"tested|taken|collected|complete|id|no|number|month"
)
_MOST_OFFERED = 8


@dataclass(frozen=True)
class Candidate:
    """A candidate is one possible case definition, with its truth for each person."""

    text: str
    truth: Floats
    shown: str = ""
    is_named: bool = False
    """Its column's name or its words say that it is an outcome, so it cannot be passed over."""
    is_plain: bool = False
    """Its name is an infection's or an illness's, and every one of its values is understood."""
    is_understood: bool = False

    @property
    def option(self) -> Option:
        cases, unknown = int((self.truth == 1).sum()), int(np.isnan(self.truth).sum())
        evidence = f"{cases:,} of {len(self.truth):,} people" + f", {unknown:,} unknown" * (
            unknown > 0
        )
        return Option({CASE: self.text}, f"{evidence}. {self.shown}".rstrip(". "))


def decide_case(roster: Roster) -> None:
    """Take the one definition that the index cases meet and no other column disputes, or ask."""
    index = roster.named_index[0].rows if roster.named_index else np.zeros(len(roster.home), bool)
    every = [c for c in _of_columns(roster) if (c.truth[~index] == 1).any() or c.is_named]
    every = [c for c in every if not np.array_equal(c.truth == 1, index)]
    named = [c for c in every if c.is_named and not _fails(c, index)]
    dated = _by_onset(roster)
    if dated and not any(_covers(c, dated[0], index) for c in named):
        named += dated
        # An outcome under a name that we do not know would be true of every index case.
        named += [c for c in every if index.any() and not c.is_named and _is_like_one(c, index)]
    named.sort(key=lambda c: (not c.is_plain, np.isnan(c.truth).sum()))
    likely = unlike(named, lambda c: c.truth[~index])
    everyone = Candidate("true", np.ones(len(index)), "The table lists the cases alone")
    offered = [*likely, *dated, *[everyone][: roster.lacks_many], *every]
    options = [c.option for c in unlike(offered, lambda c: c.truth)[:_MOST_OFFERED]]
    question = "Who counts as a case?"
    if likely and (likely[0].truth != 0).all() and not roster.lacks_many:
        question += " The first answer leaves nobody who escaped, and a household study needs them."
    is_settled = len(likely) == 1 and _stands(roster, likely[0], index, dated)
    roster.draft.decide(Doubt(CASE, question, options, lambda text: {CASE: text}), is_settled)


def _stands(roster: Roster, only: Candidate, index: Bools, dated: list[Candidate]) -> bool:
    """Say whether the only likely definition passes each test that the rest of the data offer."""
    left_out = (field for raw in roster.draft.unjoined for field in plain_fields(raw))
    if any(candidate.is_named for field in left_out for candidate in _of_column(field)):
        return False
    is_of_everyone = bool((only.truth == 1).all())
    if roster.lacks_many != is_of_everyone and not (only.truth == 0).mean() > 0.5:
        return False
    if not is_of_everyone and not (only.truth == 0).any():
        return False
    if any(only is candidate for candidate in dated):
        return not roster.draft.is_open(ONSET) and is_met_by(only.truth, index)
    is_borne_out = (only.truth[index] == 1).any() or bool(dated)
    is_sound = only.is_plain or (only.is_understood and is_borne_out)
    return is_sound and (is_met_by(only.truth, index) or _is_for_contacts(only, index))


def is_met_by(truth: Floats, index: Bools) -> bool:
    """Say whether nearly all of some index cases, as far as is known, meet a case definition."""
    return bool((truth[index] == 0).sum() <= 0.1 * index.sum())


def _is_for_contacts(candidate: Candidate, index: Bools) -> bool:
    return not (candidate.truth[index] == 1).any() and has_word(candidate.text, "secondary|contact")


def _fails(candidate: Candidate, index: Bools) -> bool:
    """Say whether most index cases fail a definition whose values are understood."""
    met, unmet = ((candidate.truth[index] == value).sum() for value in (1, 0))
    return bool(candidate.is_understood and unmet > met and not _is_for_contacts(candidate, index))


def _is_like_one(candidate: Candidate, index: Bools) -> bool:
    return bool((candidate.truth[index] == 1).all() and (candidate.truth == 0).any())


def _covers(candidate: Candidate, dated: Candidate, index: Bools) -> bool:
    """Say whether those with an onset are cases by a definition, which may add silent ones.

    A few may have been ill of something else, if the definition is plainly an infection's.
    """
    unmet = candidate.truth[~index & (dated.truth == 1)] == 0
    return bool(unmet.sum() <= (0.2 * len(unmet) if candidate.is_plain else 0))


def _by_onset(roster: Roster) -> list[Candidate]:
    """Return the definition that anyone with an onset is a case, and any variant of it."""
    text = roster.draft.get(ONSET)
    if (onset := roster.draft.value(text)) is None:
        return []
    texts = ["not is_missing(onset)"]
    for form in redcap_forms(roster.tables.people.raw):
        if any(spelt(field.name) == text for field in form.fields):
            texts[0] += f" or where({spelt(form.status.name)} > 0, false, missing)"
    if onset.kind == "number" and not onset.missing.any():  # A code may stand for "never".
        values, counts = np.unique(onset.data, return_counts=True)
        texts.insert(0, f"onset != {values[counts.argmax()]:g}")
    found = {text: roster.draft.value(text) for text in texts}
    return [Candidate(text, value.data) for text, value in found.items() if value is not None]


def _of_columns(roster: Roster) -> list[Candidate]:
    """List what each column could define: alone, with its numbered twins, or over its rows."""
    visits = defaultdict(list)
    for field in roster.fields:
        if not (is_trait(field) or is_household(field) or field.name.endswith("_complete")):
            visits[re.sub(r"\d+", "0", field.text)].append(field)
    found = [candidate for fields in visits.values() for candidate in _at_any_visit(fields)]
    # Where no column gives the outcome, a diary's symptoms are as good a claim as its tests.
    symptoms = "" if any(candidate.is_plain for candidate in found) else _SYMPTOM
    for table, fields in roster.repeated.items():
        found += _of_rows(roster, table, fields, symptoms)
    return found


def _at_any_visit(fields: Sequence[Field]) -> list[Candidate]:
    """Join the results of columns that differ only in a number, unless that is a subtype's."""
    found = [candidate for field in fields for candidate in _of_column(field)]
    tests = [candidate for candidate in found if candidate.is_named and candidate.is_understood]
    if len(tests) < 2 or has_word(fields[0].name, "h|n|type|subtype"):
        return found
    text = f"count_true({', '.join(candidate.text for candidate in tests)}) > 0"
    known = np.logical_or.reduce([~field.value.missing for field in fields])
    if not known.all():
        lacking = " and ".join(f"is_missing({field.text})" for field in fields)
        text = f"where({lacking}, missing, {text})"
    truth = np.where(known, np.any([test.truth == 1 for test in tests], axis=0), np.nan)
    return [replace(tests[0], text=text, truth=truth, shown="At any visit")]


def _of_rows(
    roster: Roster, table: str, fields: Sequence[Field], symptoms: str
) -> Iterator[Candidate]:
    """Yield the definition that an outcome is true on any of a person's rows."""
    for field in fields:
        tested = f"any({table}, not is_missing({field.text}))"
        for candidate in _of_column(field):
            if candidate.is_named or has_word(field.name, symptoms):
                text, has_result = f"any({table}, {candidate.text})", roster.draft.value(tested)
                if has_result is not None and not has_result.data.all():
                    text = f"where({tested}, {text}, missing)"
                if (value := roster.draft.value(text)) is not None:
                    yield replace(candidate, text=text, truth=value.data, is_named=True)
    if (listed := roster.draft.value(f"any({table})")) is not None and listed.data.mean() < 0.5:
        yield Candidate(f"any({table})", listed.data, "Those with a row there")


def _of_column(field: Field) -> Iterator[Candidate]:
    """Yield the definition that a column says yes, or else one for each of an outcome's codes."""
    levels = [fold(level) for level in field.levels]
    own = [level for level in levels if level not in ("primary", "secondary")]  # Or schools.
    has_words = any(level in words.POSITIVE or CASE_VALUE.fullmatch(level) for level in own)
    has_words |= "secondary" in levels and has_word(field.name, "status|type|class\\w*|role")
    is_plain = has_word(field.name, _OUTCOME) and not has_word(field.name, _OTHER)
    is_named = is_plain or has_words or field.is_named("case", f"{_PERHAPS}|{_MEASURE}")
    is_named = is_named and not has_word(field.name, _OTHER)
    if yes := field.affirmed(CASE_VALUE):
        rest = [fold(level) for level, rows in field.levels.items() if not yes.rows[rows].all()]
        is_read = all(words.truth_word(level) or _ESCAPED.fullmatch(level) for level in rest)
        shown = field.shown if has_words or not is_read else ""
        yield Candidate(yes.text, yes.truth, shown, is_named, is_plain and is_read, is_read)
        if not rest and field.value.missing.any():
            yield Candidate(f"fill({yes.text}, false)", yes.rows * 1.0, "Blank is no", is_named)
    elif field.value.kind == "number" and has_word(field.name, _MEASURE):
        middle = float(np.nanmedian(field.value.data))
        truth = np.where(field.value.missing, np.nan, field.value.data > middle)
        yield Candidate(f"{field.text} > {middle:g}", truth, f"Give a threshold. {field.shown}")
    elif is_named and 1 < len(levels) <= 4 and not (is_person(field) or names_a_day(field.name)):
        conditions = [field.holding([level]) for level in field.levels]
        yield from (Candidate(c.text, c.truth, field.shown, True) for c in conditions)
