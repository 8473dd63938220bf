"""Drafts a first model: its covariates, a few sensitivity analyses, and an offer to use swabs."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

import numpy as np

from homespread.errors import as_yaml, listing
from homespread.init.case import CASE_VALUE
from homespread.init.columns import Condition, Field
from homespread.init.doubts import Doubt, Option, scalar
from homespread.init.draft import ONSET, Draft
from homespread.init.follow_up import LIKELIHOOD
from homespread.init.onset import is_onset
from homespread.init.roster import Roster
from homespread.prepare.column_names import has_word, names_a_day
from homespread.prepare.read.raw import fold
from homespread.study.likelihoods.catalogue import FOR_DATED_TESTS

_ADULT, _OLDEST, _MOST_LEVELS = 18, 120, 8
_IN_A_YEAR = {"y": 1, "m": 12, "w": 52.18, "d": 365.25}
_UNIT = re.compile(r"y|m|w|d|(year|yr|month|mo|mth|week|wk|day)s?")
_TEST = r"(pcr|swab|test|antigen|rdt|lft|sample|specimen|collect)\w*"
_CURVE = "{0: 0, 3: 0.9, 8: 0.9, 30: 0}  # EXAMPLE, by days since infection"
_CHILD = "columns.child"


def decide_covariates(roster: Roster) -> None:
    """Let susceptibility depend on age, and offer sex and vaccination as sensitivity analyses."""
    draft, main = roster.draft, []
    varying = [f for f in roster.fields if len(f.distinct) > 1 and f not in roster.about_the_index]
    if draft.get("baseline.unlisted_members") == "well":
        varying = []  # Nothing is known of those who escaped.
    ages = [f for f in varying if f.is_named("age", "age") and not f.is_shared(roster.home)]
    ages = [age for age in ages if not _units(age)]
    for age in sorted(ages, key=lambda age: (not age.is_named("age"), age.value.missing.sum()))[:1]:
        if age.value.kind == "number" and not age.raw.labels and age.distinct[-1] > _MOST_LEVELS:
            main = ["child"] if _decide_child(roster, age) else []
        elif _has_levels(age):
            main = [_covariate(draft, age)]
    draft.take(Option({"baseline.susceptibility": main}, "these change the risk of being infected"))
    levels: dict[str, list[str]] = {"none": []} if main else {}
    for role in ("sex", "vaccinated"):
        for field in [field for field in varying if field.is_named(role) and _has_levels(field)][
            :1
        ]:
            levels[role] = [*main, _covariate(draft, field)]
    for name, covariates in levels.items():
        draft.lines[f"sensitivity.susceptibility.{name}"] = {"susceptibility": covariates}


def _has_levels(field: Field) -> bool:
    return 1 < len(field.levels) <= _MOST_LEVELS


def _covariate(draft: Draft, field: Field) -> str:
    """Return a column's name as a covariate, with a reference level if its numbers are codes."""
    name = field.text.strip("`")
    if field.value.kind == "number" and not field.raw.labels and set(field.levels) != {"0", "1"}:
        commonest = max(field.levels, key=lambda level: int(field.levels[level].sum()))
        references = (draft.get("baseline.references") or {}) | {name: commonest}
        draft.take(Option({"baseline.references": references}, "these numbers are codes"))
    return name


def _units(field: Field) -> dict[str, float]:
    """Return how many of each of a column's values make a year, if they are all units of time."""
    are_units = all(_UNIT.fullmatch(fold(level)) for level in field.levels)
    return {level: _IN_A_YEAR[fold(level)[0]] for level in field.levels} if are_units else {}


def _decide_child(roster: Roster, age: Field) -> bool:
    """Define the children by their ages in years, and say whether there are both kinds."""

    def option(years: str, meaning: str) -> tuple[Option, bool]:
        value = roster.draft.value(text := f"{years} < {_ADULT}")
        children, adults = (0, 0) if value is None else ((value.data == x).sum() for x in (1, 0))
        evidence = f"{meaning}, so there are {children:,} children and {adults:,} adults"
        return Option({_CHILD: text}, evidence), bool(children and adults)

    readings = [option(age.text, "the ages are in years")]
    readings.append(option(f"{age.text} / 12", "the ages are in months"))
    is_sure = age.distinct[-1] <= _OLDEST and not has_word(age.name, "months?|days?|weeks?|m|mo")
    for unit in (f for f in roster.fields if has_word(f.name, r"units?|age") and f is not age):
        if per_year := _units(unit):
            years = "missing"
            for level, number in per_year.items():
                own = age.text if number == 1 else f"{age.text} / {number:g}"
                years = (
                    own
                    if years == "missing"
                    else f"where({unit.holding([level]).text}, {own}, {years})"
                )
            readings.insert(0, option(years, f"{unit.name} gives each age's unit"))
            is_sure = True
        elif has_word(unit.name, "units?") and has_word(unit.name, "age"):
            is_sure = False
    if not any(varies for _, varies in readings[: 1 if is_sure else None]):
        return False
    question = f"In what unit are the ages? The values are {age.shown}."
    options = [option for option, _ in readings]
    if is_sure:  # This holds whatever the rows and the households turn out to be.
        roster.draft.take(options[0])
    else:
        roster.draft.decide(Doubt(_CHILD, question, options, lambda text: {_CHILD: text}))
    return True


def spare_covariates(roster: Roster, used: str) -> list[str]:
    """Return a remark that names the columns with a few levels which the draft does not use."""
    spare = [f.name for f in roster.fields if _has_levels(f) and f.name not in used]
    spare = [name for name in spare if not names_a_day(name)]
    return [f"# These columns could be covariates too: {listing(spare, 20)}"] if spare else []


def offer_of_infections(roster: Roster) -> list[str]:
    """Return a level for any dated tests. It is commented out, since it needs outside facts."""
    draft = roster.draft
    tests = [("", *test) for test in _dated_tests(roster.fields, False)]
    tests += [
        (t, *test) for t, fields in roster.repeated.items() for test in _dated_tests(fields, True)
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
