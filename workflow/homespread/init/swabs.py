"""Offers a model that dates the infections, where the data hold tests with their days."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np

from homespread.errors import as_yaml
from homespread.init.columns import Condition, Field
from homespread.init.doubts import scalar
from homespread.init.draft import LIKELIHOOD, ONSET
from homespread.init.line_list import LineList
from homespread.init.onset import is_onset
from homespread.init.outcomes import CASE_VALUE
from homespread.prepare.column_names import has_word, names_a_day
from homespread.study.likelihoods.catalogue import FOR_DATED_TESTS

_TEST = r"(pcr|swab|test|antigen|rdt|lft|sample|specimen|collect)\w*"
_CURVE = "{0: 0, 3: 0.9, 8: 0.9, 30: 0}  # EXAMPLE, by days since infection"


def offer_of_infections(people: LineList) -> list[str]:
    """Return a level for any dated tests. It is commented out, since it needs outside facts."""
    draft = people.draft
    tests = [("", *test) for test in _dated_tests(people.fields, False)]
    tests += [
        (t, *test) for t, fields in people.repeated.items() for test in _dated_tests(fields, True)
    ]
    if not tests:
        return []
    level = [f"likelihood: {FOR_DATED_TESTS.name}"]
    if draft.get("design") == "cohort":
        level.append('# This needs the columns "first_day" and "last_day".')
    elif draft.get(LIKELIHOOD):
        level.append(
            "follow_up: {days: 28}  # EXAMPLE, from the index case's onset"
            if draft.get(ONSET)
            else "community: {form: none}  # a risk from outside needs an end of follow-up"
        )
    if draft.get(ONSET):
        level.append("incubation: {form: lognormal, mean: 5, sd: 2.5}  # EXAMPLE, in days")
    level.append("tests:")
    for number, (table, name, result, day) in enumerate(tests):
        level += [
            f"  {as_yaml(name)}:",
            *([f"    table: {table}"] if table else []),
            f"    result: {scalar(result.text)}",
            f"    day: {scalar(day.text)}",
            "    sensitivity: *curve" if number else f"    sensitivity: &curve {_CURVE}",
            "    specificity: 0.995" if number else "    specificity: 0.995  # EXAMPLE",
        ]
    return [
        "# These data hold tests with their days, which can date each infection and so give the",
        '# generation time. For that, take "#> " off the lines below, and put your own pathogen\'s',
        "# values in place of each EXAMPLE.",
        *(f"#> {line}" for line in ("timing:", "  from_tests:", *(f"    {x}" for x in level))),
    ]


def _dated_tests(fields: Sequence[Field], are_rows: bool) -> Iterator[tuple[str, Condition, Field]]:
    """Yield each test's name, its condition for a positive, and the days that are named like it."""
    days = [f for f in fields if f.holds_days and names_a_day(f.name) and not is_onset(f)]
    days = [day for day in days if are_rows or has_word(day.name, _TEST)]
    for result in fields:
        is_test = has_word(result.name, rf"{_TEST}|result\w*") and result not in days
        is_test &= not has_word(result.name, r"sero\w*|igg|antib\w*|done|taken")
        own = [d for d in days if re.findall(r"\d+", d.name) == re.findall(r"\d+", result.name)]
        if is_test and own and (positive := result.affirmed(CASE_VALUE)):
            best = np.argmax([(result.name in d.name) + has_word(d.name, _TEST) for d in own])
            yield result.name, positive, own[best]
