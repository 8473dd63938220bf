"""Recognises a table that counts each household's members and cases, in place of listing them."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from homespread.arrays import Floats
from homespread.prepare.audit.outcomes import lacks_households_without_cases
from homespread.prepare.column_names import has_word, named_for, rank, words_in
from homespread.prepare.read import cells
from homespread.prepare.read.raw import RawTable
from homespread.study.expressions import spelt

_MEMBERS = r"size|members|n|num|total|susceptibles?|exposed|contacts|people|persons|residents"
_INFECTED = r"inf|infected|infections|cases|secondary|secondaries|ill|sick|pos|positives?"
_INDEX = r"index|primary|primaries|initial|introductory"
_BARE_COUNT = r"(n|num|number|no|total|obs|observed)( (of )?(hh|household))?"
_CONTACTS = r"contacts|secondary|secondaries"
_FREQUENCY = r"households|hhs|families|freq|frequency|count|weight"


@dataclass(frozen=True)
class CountsGuess:
    """This holds the keys of a `counts` table, and the design that its numbers suggest."""

    households: str | None
    groups: dict[str, dict[str, str]]
    design: str

    @property
    def lacks_index(self) -> bool:
        return self.design != "cohort" and not any("index" in g for g in self.groups.values())


def guess_counts(raw: RawTable) -> CountsGuess | None:
    """Return the keys for a table of counts, or None if the table does not look like one."""
    households = named_for(raw, "household")
    if any(len(column.cells) < len(raw) for column in households):
        return None
    counts: dict[str, Floats] = {}
    for column in raw.columns:
        numbers = column.spread(map(cells.as_code, column.cells), np.nan)
        if ((numbers >= 0) & (numbers == np.floor(numbers))).all():
            counts[column.name] = numbers
    frequency = next((name for name in counts if has_word(name, _FREQUENCY)), None)
    index = [name for name in counts if has_word(name, _INDEX) and name != frequency]
    infected = [n for n in counts if has_word(n, _INFECTED) and n not in [frequency, *index]]
    members = [n for n in counts if has_word(n, _MEMBERS) or rank(n, "size") is not None]
    members = [name for name in members if name not in [frequency, *index, *infected]]
    # Beside a plain count of members, a bare "n" counts the households.
    bare = [name for name in counts if re.fullmatch(_BARE_COUNT, " ".join(words_in(name)))]
    if not (frequency or households) and bare and set(members) - set(bare):
        frequency, members = bare[0], [name for name in members if name != bare[0]]
    pairs = {_group(m): (m, i) for m in members for i in infected if _group(m) == _group(i)}
    if len(pairs) > 1:
        pairs.pop("", None)  # These are the totals of the groups.
    if not pairs and members and infected:
        pairs = {"": (members[0], infected[0])}
    # A line list has a size and a 0 or 1 on each row too.
    if not pairs or not (
        frequency or households or any(counts[i].max() > 1 for _, i in pairs.values())
    ):
        return None

    groups = {}
    for group, (size, cases) in pairs.items():
        first = next((name for name in index if len(pairs) == 1 or _group(name) == group), None)
        groups[group or "all"] = _keys(size, cases, first, alone=len(pairs) == 1)
    if any("index" in keys for keys in groups.values()):
        return CountsGuess(frequency, groups, "case_ascertained")
    times = np.minimum(counts[frequency], 1000).astype(int) if frequency else 1
    sizes, ill = (np.repeat(sum(counts[pair[i]] for pair in pairs.values()), times) for i in (0, 1))
    if not len(ill) or not (
        ill.all() or lacks_households_without_cases(sizes, np.minimum(ill, sizes))
    ):
        return CountsGuess(frequency, groups, "cohort")
    if len(groups) == 1:
        (keys,) = groups.values()
        keys["index"] = "1" if ill.all() else f"{spelt(keys['infected'])} > 0"
    return CountsGuess(frequency, groups, "case_ascertained")


def _group(name: str) -> str:
    """Return what is left of a name such as "Father.num" without the word for what it counts."""
    counted = f"{_MEMBERS}|{_INFECTED}|{_INDEX}|household|hh|of|number|no|case"
    return "_".join(word for word in words_in(name) if not re.fullmatch(counted, word))


def _keys(members: str, infected: str, index: str | None, alone: bool) -> dict[str, str]:
    """Return a group's keys. Counts of contacts leave out the index case, who must be added."""
    has_contacts, has_secondary = (has_word(name, _CONTACTS) for name in (members, infected))
    if not (has_contacts or has_secondary) or not (index or alone):
        return {"members": members, "infected": infected} | ({"index": index} if index else {})
    added = f" + {spelt(index) if index else 1}"
    return {
        "members": spelt(members) + added if has_contacts else members,
        "infected": spelt(infected) + added,
        "index": index or "1",
    }
