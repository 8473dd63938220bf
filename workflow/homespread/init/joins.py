"""Chooses the table that lists the people, and joins each of the others to it."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence

import numpy as np

from homespread.errors import InputError, counted, listing
from homespread.init import identifiers
from homespread.init.columns import Field, fields_in, unlike
from homespread.init.doubts import Doubt, Option
from homespread.init.draft import Draft
from homespread.init.household import named_index_cases
from homespread.init.identifiers import is_household, is_person, recur, repeats
from homespread.init.sources import FILE_COLUMN, Source
from homespread.prepare.read.raw import fold
from homespread.prepare.tables import Join

_MATCHED = 0.8
"""A key is a table's key if this share of its rows find somebody by it."""


def lines_of(source: Source, table: str) -> dict[str, object]:
    """Return the lines of a study file that read a source as the table of this name."""
    return {f"data.{table}.{key}": value for key, value in source.keys.items()}


def choose_people(draft: Draft, sources: Sequence[Source]) -> Source:
    """Make one of the tables the draft's people, and return it."""
    fit = [_fit_as_people(source) if len(sources) > 1 else () for source in sources]
    order = sorted(range(len(sources)), key=lambda i: (fit[i], len(sources[i].raw)), reverse=True)
    ranked = [sources[i] for i in order]
    ranked[1:1] = ranked[0].parts if ranked[0].doubt else ()
    options = [
        Option(
            lines_of(s, "people"), f"{counted(len(s.raw), 'row')} of {listing(s.raw.header, 30)}"
        )
        for s in ranked
    ]
    question = f"Which table lists the people? {ranked[0].doubt}".strip()
    doubt = Doubt("data.people.path", question, options, is_basic=True)
    draft.decide(doubt, fit.count(max(fit)) == 1 and not ranked[0].doubt)
    chosen = [draft.get(f"data.people.{key}") for key in ("path", "sheet", "file")]
    source = next(s for s in ranked if [*map(s.keys.get, ("path", "sheet", "file"))] == chosen)
    draft.raw["people"] = source.raw
    return source


def _fit_as_people(source: Source) -> tuple[bool, ...]:
    """Rank a table by whether its rows describe individuals, several to a household, once each."""
    fields = source.fields
    is_personal = any(map(identifiers.is_trait, fields)) or any(named_index_cases(fields))
    is_grouped = any(repeats([field]) for field in fields if is_household(field))
    is_once_each = not any(map(repeats, identifiers.person_keys(fields)))
    return is_personal and is_grouped, is_grouped and is_once_each, is_personal, is_grouped


def join_table(draft: Draft, source: Source) -> None:
    """Join a table to the people by the key that its values match, or say that it is left out."""
    name = re.sub(r"\W+", "_", fold(source.name)).strip("_")
    while not name.isidentifier() or name in (*draft.raw, "counts"):
        name = f"table_{name}"
    draft.raw[name], lines = source.raw, lines_of(source, name)
    key, found = f"data.{name}.join", []
    for pairs in _keys(source.fields, fields_in(draft.typed.people)):
        join = list(pairs) if all(own == theirs for own, theirs in pairs.items()) else pairs
        trial = draft.trying(lines | {key: join, f"data.{name}.repeated": "true"})
        try:
            tried = trial.tables().joins[name]
        except InputError:
            continue
        if np.isin(tried.row_key, tried.person_key[tried.person_key >= 0]).mean() >= _MATCHED:
            found += [(join, tried)] if not (_is_shared(tried) and _is_repeated(tried)) else []
    found = unlike(found, lambda pair: np.concatenate(pair[1].pairs))
    found.sort(key=lambda pair: -_covered(pair[1]))
    if not found:
        del draft.raw[name]
        draft.unjoined.append(source)
        draft.notes.append(f"{source.raw.file} is left out: no key of it matches the people's.")
        return
    options = [
        Option(
            {key: join} | ({f"data.{name}.repeated": "true"} if _is_repeated(tried) else {}),
            f"{counted(len(source.raw), 'row')}, for {_covered(tried):.0%} of the people",
        )
        for join, tried in found
    ]
    draft.take(Option(lines, ""))
    draft.notes += [f"{source.raw.file}: {source.doubt}"] if source.doubt else []
    is_clear = len(found) == 1 or _covered(found[0][1]) > 2 * _covered(found[1][1])
    draft.decide(Doubt(key, f"Which key ties {source.name} to the people?", options), is_clear)


def _keys(own: Sequence[Field], theirs: Sequence[Field]) -> Iterator[dict[str, str]]:
    """Yield each pairing of a table's identifiers with the people's, the fullest first."""
    ours, others = ({field.name for field in fields} for fields in (own, theirs))
    for child, parent in identifiers.PARENT_KEYS.items():
        # A repeat group's rows belong to the people, and a form with no parent holds them.
        if (child in ours and parent in others) or (parent in ours and child in others):
            yield {child: parent} if child in ours else {parent: child}
            return
    pairs = list(itertools.product(own, theirs))
    sites = {
        a.name: b.name
        for a, b in pairs
        if identifiers.is_site(a) and fold(a.name) == fold(b.name) != FILE_COLUMN
    }
    homes = [{a.name: b.name} for a, b in pairs if is_household(b) and is_household(a)]
    homes = homes or [
        {a.name: b.name} for a, b in pairs if is_household(b) and fold(a.name) == "id"
    ]
    people = [{a.name: b.name} for a, b in pairs if is_person(a) and is_person(b)]
    if not (homes and people):  # A key may have a name that we do not know, if it is one name.
        alike = [a for a, b in pairs if fold(a.name) == fold(b.name) and _may_identify(b)]
        homes = homes or [{field.name: field.name} for field in alike]
        people = people or [{field.name: field.name} for field in alike]
    for home, person in itertools.product([*homes, {}], [*people, {}]):
        if (home or person) and home.keys().isdisjoint(person):
            yield sites | home | person


def _may_identify(field: Field) -> bool:
    is_measured = field.value.kind == "date" or identifiers.is_trait(field)
    return not (is_measured or field.levels or field.value.missing.any())


def _covered(join: Join) -> float:
    return float((join.row_of_person >= 0).mean())


def _is_repeated(join: Join) -> bool:
    return bool(np.bincount(join.row_key[join.row_key >= 0]).max() > 1)


def _is_shared(join: Join) -> bool:
    """Say whether the key is a household's, and not one person's."""
    return recur(join.person_key[join.person_key >= 0])
