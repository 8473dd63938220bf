"""Reads a table that counts each household's members and cases, in place of listing them."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from homespread.arrays import Floats
from homespread.errors import InputError, Place, quote
from homespread.init.doubts import Doubt, Lines, Option
from homespread.init.draft import CASE, NO_DAYS, Draft
from homespread.init.identifiers import is_household, repeats
from homespread.init.picture import picture
from homespread.init.shape import numbered_columns
from homespread.init.sources import Source
from homespread.prepare.audit.outcomes import lacks_households_without_cases
from homespread.prepare.column_names import NUMBER, has_word, rank, words_in
from homespread.prepare.read.raw import RawTable
from homespread.study.expressions import spelt

_MEMBERS = r"size|members|n|num|total|susceptibles?|exposed|contacts|people|persons|residents"
_INFECTED = r"inf|infected|infections|cases|secondary|secondaries|ill|sick|pos|positives?"
_INDEX = r"index|primary|primaries|initial|introductory"
_BARE_COUNT = r"(n|num|number|no|total|obs|observed)( (of )?(hh|household))?"
_CONTACTS = r"contacts|secondary|secondaries"
_FREQUENCY = r"households|hhs|families|freq|frequency|count|weight"
_GROUPS = "data.counts.groups"
Counts = Mapping[str, Floats]
Account = tuple[Lines, str]
"""This holds the design and the groups that read a table of counts in one way, and its meaning."""


def read_as_counts(draft: Draft, source: Source) -> bool:
    """Make the people's table one of counts if its values are those of one, and say if they are."""
    fields = source.fields
    if any(repeats([field]) for field in fields if is_household(field)):
        return False
    wide = _by_number_of_cases(draft, source.raw)
    fields = draft.trying({"data.people.wide": wide}).fields if wide else fields
    counts = {
        f.name: f.value.data
        for f in fields
        if f.value.kind == "number" and not is_household(f)
        if ((f.value.data >= 0) & (f.value.data % 1 == 0)).all()
    }
    frequency = "households" if wide else _frequency(counts)
    index = [name for name in counts if has_word(name, _INDEX) and name != frequency]
    others = [name for name in counts if name not in (frequency, *index)]
    _refuse_totals(source.raw, counts, frequency)
    infected = [NUMBER] if wide else [name for name in others if has_word(name, _INFECTED)]
    others = [name for name in others if name not in infected]
    pairs = [(m, i) for m in others for i in infected if (counts[i] <= counts[m] + 1).mean() > 0.9]
    by_group = {_group(m): (m, i) for m, i in pairs if _group(m) == _group(i) != ""}
    pairs = [(m, i) for m, i in pairs if has_word(m, _MEMBERS) or rank(m, "size") is not None]
    is_named = frequency or any(map(is_household, fields))
    # A line list has a size and a 0 or 1 on each row too.
    if len(by_group) < 2 and not any(is_named or counts[i].max() > 1 for _, i in pairs):
        return False

    draft.rename_table("people", "counts")
    draft.take(Option({"data.counts.wide": wide} if wide else {}, "each cell counts households"))
    draft.take(Option({CASE: "infected", **NO_DAYS}, ""))
    in_pairs = {name for pair in [*pairs, *by_group.values()] for name in pair}
    _decide_frequency(
        draft, frequency, [] if is_named else [n for n in others if n not in in_pairs]
    )
    times = np.minimum(counts[frequency], 1000).astype(int) if frequency else 1
    if len(by_group) > 1:
        readings, is_settled = _of_groups(by_group, index)
        draft.take(Option({"baseline.susceptibility": ["group"]}, ""))
    else:
        whole = [name for name in index if not _group(name)]  # Others are such as index_age.
        every = [r for pair in pairs for r in _of_one_group(counts, times, *pair, whole[:1])]
        readings = [reading for reading, _ in sorted(every, key=lambda found: not found[1])]
        is_settled = len(pairs) == 1 == sum(is_implied for _, is_implied in every)
    if len(readings) == 1:
        ((only, meaning),) = readings
        draft.take(Option({_GROUPS: only[_GROUPS]}, meaning))
        readings = [({"design": only["design"]}, meaning)]
    options = [
        Option(lines, f"{meaning}: {picture(draft.trying(lines), in_one_line=True)}")
        for lines, meaning in readings
    ]
    question = "Were the households enrolled through a case, and do the counts include that case?"
    draft.decide(Doubt("design", question, options), is_settled)
    return True


def _by_number_of_cases(draft: Draft, raw: RawTable) -> dict[str, str]:
    """Return the key `wide` for a table of households by size and by their number of cases."""
    patterns = list(numbered_columns(raw).values())
    if not patterns and sum(name.isdigit() for name in raw.header) > 1:
        patterns = ["{n}"]
    if len(patterns) != 1 or not (patterns == ["{n}"] or has_word(patterns[0], _INFECTED)):
        return {}
    wide = {"households": patterns[0]}
    fields = {field.name: field for field in draft.trying({"data.people.wide": wide}).fields}
    sizes = [field for name, field in fields.items() if name != NUMBER and has_word(name, _MEMBERS)]
    if not sizes or "households" not in fields or any(map(is_household, fields.values())):
        return {}
    too_many = fields[NUMBER].value.data > sizes[0].value.data
    is_table = len(sizes[0].distinct) * 4 >= len(raw) and fields["households"].distinct.max() > 1
    return wide if is_table and not fields["households"].value.data[too_many].any() else {}


def _frequency(counts: Counts) -> str | None:
    """Name the column that counts households. Beside a count of members, a bare "n" does."""
    bare = [name for name in counts if re.fullmatch(_BARE_COUNT, " ".join(words_in(name)))]
    has_members = any(has_word(name, _MEMBERS) for name in counts.keys() - set(bare))
    named = [name for name in counts if has_word(name, _FREQUENCY)]
    return next(iter(named + bare * has_members), None)


def _refuse_totals(raw: RawTable, counts: Counts, frequency: str | None) -> None:
    """Refuse a table that adds up the people of all the households of each size."""
    times = counts.get(frequency or "", np.ones(1))
    for total, size in itertools.permutations(counts.keys() - {frequency}, 2):
        is_total = any((counts[total] == times * (counts[size] - less)).all() for less in (0, 1))
        if is_total and times.max() > 1 and counts[total].any():
            cause = (
                f"{quote(total)} is a total over the households of each size. Spread at home can "
                "be estimated only from how many households of each size had 0, 1, 2… cases."
            )
            raise InputError(cause, Place(raw.file))


def _decide_frequency(draft: Draft, named: str | None, others: list[str]) -> None:
    key, meaning = "data.counts.households", "this counts the households that are like each row"
    options = [Option({key: name}, meaning) for name in ([named] if named else others)]
    if options:
        options.append(Option({}, "each row is one household"))
        draft.decide(Doubt(key, "Does a row stand for several households?", options), bool(named))


def _group(name: str) -> str:
    """Return what is left of a name such as "Father.num" without the word for what it counts."""
    counted = f"{_MEMBERS}|{_INFECTED}|{_INDEX}|household|hh|of|number|no|case"
    rest = [word for word in words_in(name) if not re.fullmatch(counted, word)]
    return "_".join(re.sub(r"(?<=child)ren$|s$", "", word) for word in rest)


def _of_groups(
    pairs: Mapping[str, tuple[str, str]], index: list[str]
) -> tuple[list[Account], bool]:
    """Return the reading of a table with columns for each kind of member, and if it is settled."""
    groups = {group: {"members": m, "infected": i} for group, (m, i) in pairs.items()}
    for name in (name for name in index if _group(name) in groups):
        groups[_group(name)]["index"] = name
    has_index = any("index" in keys for keys in groups.values())
    names = itertools.chain(*pairs.values())
    lines = {"design": "case_ascertained" if has_index else "cohort", _GROUPS: groups}
    meaning = "the counts include every member and case"
    return [(lines, meaning)], has_index and not any(has_word(name, _CONTACTS) for name in names)


def _of_one_group(
    counts: Counts, times: Any, members: str, infected: str, index: list[str]
) -> Iterator[tuple[Account, bool]]:
    """Yield each reading that the values allow, and whether the names or values point to it."""
    size, ill = np.repeat(counts[members], times), np.repeat(counts[infected], times)
    first, number = (index[0], np.repeat(counts[index[0]], times)) if index else ("1", 1)
    of_contacts, of_secondary = (has_word(name, _CONTACTS) for name in (members, infected))
    more = f" + {spelt(first) if index else 1}"

    def account(members: str, infected: str, meaning: str) -> Account:
        keys = {"members": members, "infected": infected, "index": first}
        return {"design": "case_ascertained", _GROUPS: {"all": keys}}, meaning

    if (ill >= number).all() and (ill <= size).mean() > 0.9:
        is_selected = index or lacks_households_without_cases(size, np.minimum(ill, size))
        both = account(members, infected, "both counts include the index case")
        yield both, bool(is_selected) and not (of_contacts or of_secondary)
    if not index:
        cohort = {"design": "cohort", _GROUPS: {"all": {"members": members, "infected": infected}}}
        yield (cohort, "they were enrolled before anyone was ill"), False
    if (ill + number <= size).all():
        one = account(members, spelt(infected) + more, "only the members include the index case")
        yield one, of_secondary and not of_contacts and has_word(members, "size|members")
    if (ill >= number).all() and of_contacts:
        yield account(spelt(members) + more, infected, "only the cases include it"), False
    neither = "neither count includes the index case"
    if (ill <= size).mean() > 0.9:
        is_sure = of_contacts and (of_secondary or not ill.all())
        yield account(spelt(members) + more, spelt(infected) + more, neither), is_sure
