"""Decides which members are children, in whatever unit their ages are given."""

from __future__ import annotations

import re

from homespread.init.columns import Field
from homespread.init.doubts import Doubt, Option
from homespread.init.line_list import LineList
from homespread.prepare.column_names import has_word
from homespread.prepare.read.raw import fold

CHILD = "child"
_KEY, _ADULT, _OLDEST = f"columns.{CHILD}", 18, 120
_IN_A_YEAR = {"y": 1, "m": 12, "w": 52.18, "d": 365.25}
_UNIT = re.compile(r"y|m|w|d|(year|yr|month|mo|mth|week|wk|day)s?")
_MONTHS = r"months?|mo|m"


def units_of(field: Field) -> dict[str, float]:
    """Return how many of each of a column's values make a year, if they are all units of time."""
    are_units = all(_UNIT.fullmatch(fold(level)) for level in field.levels)
    return {level: _IN_A_YEAR[fold(level)[0]] for level in field.levels} if are_units else {}


def decide_child(people: LineList, age: Field) -> bool:
    """Define the children by their ages in years, and say whether there are adults too."""
    units = {age.text: "the ages are in years", f"{age.text} / 12": "the ages are in months"}
    is_sure = age.distinct[-1] <= _OLDEST and not has_word(age.name, f"{_MONTHS}|days?|weeks?")
    for other in (field for field in people.fields if field is not age):
        is_of_age, fills = has_word(other.name, "age"), age.value.missing & ~other.value.missing
        if has_word(other.name, "units?|age") and units_of(other):
            units = {_in_years(age, other): f"{other.name} gives each age's unit"} | units
            is_sure = True
        elif is_of_age and has_word(other.name, _MONTHS) and fills.any():
            units = {f"fill({age.text}, {other.text} / 12)": "infants' ages are in months"} | units
        elif is_of_age and has_word(other.name, "units?"):
            is_sure = False
    options, has_both = [], []
    for years, meaning in units.items():
        value = people.draft.value(text := f"{years} < {_ADULT}")
        children, adults = (0, 0) if value is None else ((value.data == x).sum() for x in (1, 0))
        options.append(Option({_KEY: text}, f"{meaning}: {children:,} children, {adults:,} adults"))
        has_both.append(children and adults)
    if not (has_both[0] if is_sure else any(has_both)):
        return False
    if is_sure:  # This holds whatever the rows and the households turn out to be.
        people.draft.take(options[0])
    else:
        question = f"In what unit are the ages? The values are {age.shown}."
        people.draft.decide(Doubt(_KEY, question, options, lambda text: {_KEY: text}))
    return True


def _in_years(age: Field, unit: Field) -> str:
    years = ""
    for level, number in units_of(unit).items():
        own = age.text if number == 1 else f"{age.text} / {number:g}"
        years = f"where({unit.holding([level]).text}, {own}, {years})" if years else own
    return years
