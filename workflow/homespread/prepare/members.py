"""Reads each household's true size, for a study in which some members have no row."""

from __future__ import annotations

import numpy as np

from homespread import limits
from homespread.arrays import Bools, Floats
from homespread.errors import quote
from homespread.prepare.flow import Flow
from homespread.prepare.people import People
from homespread.prepare.read.values import Value
from homespread.study.expressions import Expression


def stated_sizes(flow: Flow, members: Expression) -> Floats:
    """Return the size of each person's household, and exclude the households that state none.

    One member's value serves the whole household.
    """
    people, name = flow.people, quote(members.text)
    value = _read(people, members)
    stated = np.where(flow.kept, people.operators(members.place).number(value), np.nan)
    known, rows = ~np.isnan(stated), np.bincount(people.household)[people.household]
    size = people.household_min(stated, known)

    def refuse(wrong: Bools, cause: str) -> None:
        if not (wrong := wrong & known).any():
            return
        if value.raw is not None:
            raise value.raw.error(wrong, cause)
        raise people.tables.people.raw.error(wrong, f"{name} {cause}")

    refuse(stated != np.floor(stated), "is not a whole number of members.")
    refuse(stated != size, "differs from the size that another row of the household states.")
    refuse(
        stated < rows,
        'is fewer members than the household has rows. "members" counts everyone, the index case '
        'too. If this means "unknown", list it under "missing".',
    )
    refuse(stated > limits.MEMBERS.value, f"is too many: {limits.MEMBERS.refusal()}")
    cure = 'Fill in the sizes, or give "members" a default with fill(…, household_size).'
    flow.exclude(np.isnan(size), f"{name} is missing", cure)
    return size


def _read(people: People, members: Expression) -> Value:
    """Evaluate the setting. A raw column of exactly that name wins over any other meaning."""
    tables = people.tables
    if members.text not in people.study.columns and (
        found := tables.find(members.text, members.place)
    ):
        sheet, column = found
        return sheet.value(column).take(tables.rows_of_people(sheet))
    return people.evaluate(members)
