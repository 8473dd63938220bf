"""Gives a row to each member who stayed well, in a study whose line list holds the cases alone."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from homespread import limits
from homespread.errors import InputError, Place, quote
from homespread.prepare.analysis_set import INFECTOR_ROLES
from homespread.prepare.covariates import Column
from homespread.prepare.flow import Flow
from homespread.prepare.members import stated_sizes
from homespread.prepare.people import People
from homespread.prepare.shapes.implied import with_members_added
from homespread.prepare.tables import Tables
from homespread.study.variants import Variant


def with_unlisted_members(tables: Tables, variant: Variant) -> Tables:
    """Return the tables with as many people in each household as `members` says that it has."""
    study, people = tables.study, People(tables)
    members = study.members_expression(variant)
    assert members is not None
    sizes = stated_sizes(Flow(people, members.place), members)
    rows = np.bincount(people.household)
    stated = rows * 1.0
    np.fmax.at(stated, people.household, sizes)
    limits.PEOPLE.check(int(stated.sum()), Place(tables.people.raw.file))
    raw = with_members_added(tables.people, study, people.household, stated.astype(int) - rows)
    others = {name: sheet.raw for name, sheet in tables.sheets.items()}
    return Tables(study, others | {tables.people.name: raw})


def unknown_of_the_unlisted(people: People, columns: list[Column]) -> Iterator[InputError]:
    """Refuse a covariate that only cases have, which cannot be imputed for those who escaped."""
    for column in (column for column in columns if column.role not in INFECTOR_ROLES):
        is_lacking = column.value.missing
        if (is_lacking & people.in_household(~is_lacking) & people.unlisted).any():
            cause = (
                f"{quote(column.name)} is not known of the members who have no row, so it cannot "
                "explain who falls ill. Give everyone a row, or leave it out."
            )
            yield InputError(cause, column.expression.place)
