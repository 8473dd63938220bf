"""Lists the case definitions that a line list's columns could give."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from homespread.arrays import Floats
from homespread.init.columns import Field
from homespread.init.draft import ONSET
from homespread.init.identifiers import is_household, is_person, is_trait
from homespread.init.line_list import LineList
from homespread.prepare.column_names import has_word, names_a_day
from homespread.prepare.read import words
from homespread.prepare.read.grid import CHECKBOX
from homespread.prepare.read.raw import fold
from homespread.prepare.shapes.redcap import redcap_forms
from homespread.study.expressions import spelt

CASE_VALUE = re.compile(
    r"infected|confirmed|ill|sick|case|(co-?)?(index|primary|secondary)( case)?"
)
SYMPTOM = r"symptom\w*|fever|cough|rash|diarrho?ea|hospital\w*"
_ESCAPED = re.compile(r"(no[nt]?[ -]|un).*|contact|well|healthy|escaped|susceptible")
_UNINFECTED = ("uninfected", "not infected", "no infection")
_OUTCOME = r"inf|infect\w*|\w*pcr|pos|positive|confirmed|ill|sick|case|flu|influenza|covid|sero\w+"
_PERHAPS = r"outcome|result|swab|test|antigen|rdt|lft|secondary"
_ANTIBODY = r"tit(er|re)|antib|antibod(y|ies)|igg|serology|seropositive"
_OTHER = (
    r"vacc\w*|vax|shot|jab|prior|previous|past|pre|ever|history|hiv|chronic|index|primary|done|"
    r"tested|taken|collected|complete|id|no|number|month"
)


@dataclass(frozen=True, eq=False)
class Candidate:
    """A candidate is one possible case definition, with its truth for each person."""

    text: str
    truth: Floats
    shown: str = ""
    is_named: bool = False
    """Its column's name or its words say that it is an outcome, so it cannot be passed over."""
    is_understood: bool = False
    """Each of its column's values plainly means yes or no."""
    is_plain: bool = False
    """It is understood, and its name is an infection's or an illness's."""


def by_onset(people: LineList) -> list[Candidate]:
    """Return the definition that anyone with an onset is a case, and any variant of it."""
    text = people.draft.get(ONSET)
    if (onset := people.draft.value(text)) is None:
        return []
    texts = ["not is_missing(onset)"]
    for form in redcap_forms(people.tables.people.raw):
        if any(spelt(field.name) == text for field in form.fields):
            texts[0] += f" or where({spelt(form.status.name)} > 0, false, missing)"
    if onset.kind == "number" and not onset.missing.any():  # A code may stand for "never".
        values, counts = np.unique(onset.data, return_counts=True)
        texts.insert(0, f"onset != {values[counts.argmax()]:g}")
    found = {text: people.draft.value(text) for text in texts}
    return [Candidate(text, value.data) for text, value in found.items() if value is not None]


def may_be_outcomes(people: LineList) -> list[Field]:
    """Return the people's columns but those that plainly say who or where someone is."""
    return [
        field
        for field in people.fields
        if not (is_trait(field) or is_household(field) or field.name.endswith("_complete"))
    ]


def of_columns(people: LineList) -> list[Candidate]:
    """List what each column could define: alone, with its numbered twins, or over its rows."""
    visits = defaultdict(list)
    for field in may_be_outcomes(people):
        visits[re.sub(r"\d+", "0", field.text)].append(field)
    found = [candidate for fields in visits.values() for candidate in _at_any_visit(fields)]
    # Where no column gives the outcome, a diary's symptoms are as good a claim as its tests.
    symptoms = "" if any(candidate.is_plain for candidate in found) else SYMPTOM
    for table, fields in people.repeated.items():
        found += _of_rows(people, table, fields, symptoms)
    return found


def any_of(tests: Sequence[Candidate], shown: str) -> Candidate:
    """Return the definition that any of some is true. It is unknown only if they all are."""
    text = f"count_true({', '.join(test.text for test in tests)}) > 0"
    truth = np.fmax.reduce([test.truth for test in tests])
    if np.isnan(truth).any():
        lacking = " and ".join(f"is_missing({test.text})" for test in tests)
        text = f"where({lacking}, missing, {text})"
    return replace(tests[0], text=text, truth=truth, shown=shown)


def _at_any_visit(fields: Sequence[Field]) -> list[Candidate]:
    """Join the results of columns that differ only in a number, if that is a visit's.

    It may be a subtype's or a checkbox's, and an early antibody may come from an old infection.
    """
    found = [candidate for field in fields for candidate in of_column(field)]
    tests = [candidate for candidate in found if candidate.is_named and candidate.is_understood]
    name = fields[0].name
    if len(tests) < 2 or CHECKBOX in name or has_word(name, f"h|n|type|subtype|{_ANTIBODY}"):
        return found
    return [any_of(tests, "At any visit")]


def _of_rows(
    people: LineList, table: str, fields: Sequence[Field], symptoms: str
) -> Iterator[Candidate]:
    """Yield the definition that an outcome is true on any of a person's rows."""
    for field in fields:
        tested = f"any({table}, not is_missing({field.text}))"
        for candidate in of_column(field):
            if candidate.is_named or has_word(field.name, symptoms):
                text, has_result = f"any({table}, {candidate.text})", people.draft.value(tested)
                if has_result is not None and not has_result.data.all():
                    text = f"where({tested}, {text}, missing)"
                if (value := people.draft.value(text)) is not None:
                    is_read = candidate.is_understood and not has_word(field.name, _ANTIBODY)
                    is_plain = candidate.is_plain and is_read
                    yield Candidate(text, value.data, candidate.shown, True, is_read, is_plain)
    if (listed := people.draft.value(f"any({table})")) is not None and listed.data.mean() < 0.5:
        yield Candidate(f"any({table})", listed.data, "Those with a row there")


def of_column(field: Field) -> Iterator[Candidate]:
    """Yield the definition that a column says yes, or else one for each of an outcome's codes."""
    levels = [fold(level) for level in field.levels]
    own = [level for level in levels if level not in ("primary", "secondary")]  # Or schools.
    has_words = any(level in words.POSITIVE or CASE_VALUE.fullmatch(level) for level in own)
    has_words |= "secondary" in levels and has_word(field.name, r"status|type|class\w*|role")
    is_plain = has_word(field.name, f"{_OUTCOME}|{_ANTIBODY}") and not has_word(field.name, _OTHER)
    is_named = is_plain or has_words or field.is_named("case", _PERHAPS)
    is_a_role = "contact" in levels and not any("secondary" in level for level in levels)
    is_named = is_named and not (has_word(field.name, _OTHER) or is_a_role)
    infected = [level for level in field.levels if fold(level) not in _UNINFECTED]
    if 0 < len(infected) < len(levels) and not field.affirmed(CASE_VALUE):
        found = field.holding(infected)
        yield Candidate(found.text, found.truth, field.shown, True)
    elif yes := field.affirmed(CASE_VALUE):
        rest = [fold(level) for level, rows in field.levels.items() if not yes.rows[rows].all()]
        is_read = all(words.truth_word(level) or _ESCAPED.fullmatch(level) for level in rest)
        shown = field.shown if has_words or not is_read else ""
        yield Candidate(yes.text, yes.truth, shown, is_named, is_read, is_plain and is_read)
        if not rest and field.value.missing.any():
            yield Candidate(f"fill({yes.text}, false)", yes.rows * 1.0, "Blank is no", is_named)
    elif field.value.kind == "number" and has_word(field.name, _ANTIBODY):
        middle = float(np.nanmedian(field.value.data))
        truth = np.where(field.value.missing, np.nan, field.value.data > middle)
        yield Candidate(f"{field.text} > {middle:g}", truth, f"Give a threshold. {field.shown}")
    elif is_named and 1 < len(levels) <= 4 and not (is_person(field) or names_a_day(field.name)):
        conditions = [field.holding([level]) for level in field.levels]
        yield from (Candidate(c.text, c.truth, field.shown, True) for c in conditions)
