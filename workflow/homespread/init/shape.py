"""Decides what a row of the people's table stands for: a person, a visit or a household."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from homespread.errors import InputError, counted, listing
from homespread.init.columns import Field
from homespread.init.doubts import Doubt, Option
from homespread.init.draft import Draft
from homespread.init.household import named_index_cases, share_with_one
from homespread.init.identifiers import (
    PERIOD,
    groups,
    is_household,
    is_trait,
    person_keys,
    recur,
    repeats,
)
from homespread.init.joins import lines_of
from homespread.init.sources import Source
from homespread.prepare.column_names import (
    NUMBER,
    REDCAP_EVENT,
    REDCAP_REPEATS,
    has_word,
    names_a_day,
)
from homespread.prepare.read.raw import RawTable, fold
from homespread.study.expressions import spelt

_BIRTHDAYS = 0.2
"""Under this share of the people may have two ages, from a birthday between their visits."""


def as_it_stands(raw: RawTable) -> Option:
    """Return the answer that a table needs no reshaping."""
    return Option({}, f"each row is a person, so there are {len(raw):,}")


def merge_visits(draft: Draft, source: Source) -> bool:
    """Merge each person's rows if they have several, and say whether that was in question."""
    raw, fields = source.raw, source.fields
    is_redcap = bool(raw.find(REDCAP_EVENT) or raw.find(REDCAP_REPEATS))
    if is_redcap and _take_repeats_for_members(draft, source, fields):
        return True
    keys = [fields[:1]] if is_redcap else [*filter(repeats, person_keys(fields))]
    traits = [field for field in fields if is_trait(field)]
    keys = [key for key in keys if is_redcap or all(_agree(t, groups(key)) for t in traits)]
    if not keys:
        return False
    options, draft.raw["visits"] = [], raw
    for key in keys:
        names = [field.name for field in key]
        lines = {"data.people.one_row_per": names} | lines_of(source, "visits")
        people = counted(int(groups(key).max()) + 1, "person", "people")
        lines |= {"data.visits.join": names, "data.visits.repeated": "true"}
        options.append(Option(lines, f"the {len(raw):,} rows are the visits of {people}"))
    question = "Do some people have several rows, one for each visit or test?"
    doubt = Doubt("data.people.one_row_per", question, [*options, as_it_stands(raw)], is_basic=True)
    is_one_way = len({groups(key).tobytes() for key in keys}) == 1
    # Without a household, the key may be the household, and the traits its index case's.
    is_tested = any(map(is_household, fields)) and (traits or _adds_one_index(fields, keys[0]))
    varying = [field.name for field in fields if not _agree(field, groups(keys[0]))]
    is_dated = any(map(names_a_day, varying)) and not any(has_word(n, PERIOD) for n in varying)
    draft.decide(doubt, is_redcap or (is_one_way and is_dated and bool(is_tested)))
    return True


def _agree(field: Field, person: np.ndarray) -> bool:
    """Say whether most people have one value. If not, their "identifier" is a code for a role."""
    known = ~field.value.missing
    pairs = np.unique(np.column_stack([person, field.value.data])[known], axis=0)
    return bool((np.bincount(pairs[:, 0].astype(int)) > 1).mean() < _BIRTHDAYS)


def _adds_one_index(fields: Sequence[Field], key: Sequence[Field]) -> bool:
    """Say whether the index cases' own rows repeat, which a code for a role would not explain."""
    marked = [field.value.data == 1 for field in fields if field.is_named("index")]
    return any(recur(groups(key)[rows]) for rows in marked)


def _take_repeats_for_members(draft: Draft, source: Source, fields: Sequence[Field]) -> bool:
    """Read a REDCap export whose records are households, if a repeated form lists their members."""
    record, forms = fields[0], [field for field in fields if field.name == REDCAP_REPEATS]
    varying = [f for f in fields if is_trait(f) and not _agree(f, groups([record]))]
    for form, rows in forms[0].levels.items() if forms and varying else ():
        if not varying[0].value.missing[rows].all():
            members = {"data.people.rows": forms[0].holding([form]).text}
            members |= {"columns.household": spelt(record.name)}
            draft.take(Option(members, f"each of the {int(rows.sum()):,} repeats is a member"))
            draft.raw["homes"] = source.raw
            homes = lines_of(source, "homes") | {"data.homes.join": [record.name]}
            homes["data.homes.rows"] = f"is_missing({REDCAP_REPEATS})"
            if not source.raw.find(REDCAP_EVENT) and forms[0].value.missing.any():
                draft.take(Option(homes, ""))
            return True
    return False


def numbered_columns(raw: RawTable) -> dict[str, str]:
    """Return the key `wide` that would gather each set of columns that differ only in a number."""
    families = defaultdict(list)
    for name in raw.header:
        if found := re.fullmatch(r"(.*?)(\d+)(\D*)", name):
            families[f"{found[1]}{{n}}{found[3]}"].append(name)
    patterns: dict[str, str] = {}
    for pattern in (pattern for pattern, names in families.items() if len(names) > 1):
        # The word before the number is often the member, as in "member1_age" or "p1_age".
        stem = re.sub(
            r"(?i)^(member|person|contact|hhm|[mpc])?[\W_]*\{n\}|[\W_]*\{n\}", "", pattern
        )
        name = re.sub(r"^[\W_]+", "", stem) or "member"
        while fold(name) in {NUMBER, *map(fold, [*raw.header, *patterns])}:
            name += "_of_member"
        patterns[name] = pattern
    return {} if "column" in patterns else patterns


def gather_members(draft: Draft, source: Source, only_if_settled: bool) -> bool:
    """Give each member a row if the table has one for each household, and say whether it may."""
    raw, wide, fields = source.raw, numbered_columns(source.raw), source.fields
    homes = [field for field in fields if is_household(field)] or fields[:1]
    if not wide or any(repeats([field]) for field in homes):
        return False
    trial = draft.trying({"data.people.wide": wide})
    try:
        long = trial.tables().people.raw
    except InputError:
        return False
    row = np.unique(long.lines, return_inverse=True)[1]
    sizes, numbers = np.bincount(row), np.unique(trial.fields[-1].value.data)
    # Members fill the first slots and differ in age, sex or role. Subtypes and visits need not.
    last = np.zeros(len(sizes))
    np.maximum.at(last, row, trial.fields[-1].value.data - numbers[0] + 1)
    differ = any(f.name in wide and is_trait(f) and not _agree(f, row) for f in trial.fields)
    marked = named_index_cases([field for field in trial.fields if field.name in wide])
    differ |= any(share_with_one(row, index.rows) >= 0.9 for index in marked)
    stated = [f.value.data for f in trial.fields if f.is_named("size") and f.name not in wide]
    fits = [max((size == sizes[row] + more).mean() for more in (-1, 0, 1)) > 0.9 for size in stated]
    is_ragged = (last == sizes).mean() > 0.9 and sizes.min() < sizes.max()
    is_settled = bool(is_ragged and all(fits) and (differ or (fits and is_household(homes[0]))))
    if only_if_settled and not is_settled:
        return False
    evidence = f"each row is a household, and the {len(raw):,} have {len(long):,} members"
    options = [Option({"data.people.wide": wide}, evidence), as_it_stands(raw)]
    names = listing([pattern.replace("{n}", "…") for pattern in wide.values()], 3)
    question = (
        f"The columns {names} have the numbers {listing([f'{n:g}' for n in numbers])}. Do those "
        "stand for members, and not for visits or subtypes?"
    )
    likeliest_first = options if is_settled or differ else options[::-1]
    draft.decide(Doubt("data.people.wide", question, likeliest_first, is_basic=True), is_settled)
    return True
