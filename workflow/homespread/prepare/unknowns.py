"""Finds the raw values behind missing covariates, and what the covariates could have been.

Imputing the raw value, not each covariate, keeps those derived from it consistent: nobody
is both a child and an older adult. Raw values that no covariate tells apart form one class.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from homespread.arrays import Bools, Ints, distinct_rows
from homespread.errors import InputError, quote
from homespread.prepare.analysis_set import Completions, Unknown
from homespread.prepare.covariates import Coding, read_value
from homespread.prepare.names import Term
from homespread.prepare.people import People
from homespread.prepare.read.values import Value
from homespread.prepare.tracing import Tracer, term_label

_MOST_CLASSES = 30
_MOST_COMBINATIONS = 2_000


@dataclass(frozen=True)
class _Source:
    """A source is a raw value that some people lack, and on which a covariate depends."""

    term: Term
    value: Value
    examples: Ints
    """This holds the position of one person from each class of the raw value."""
    unknown: Unknown


def find_completions(
    people: People, codings: Sequence[Coding], needed: Sequence[Bools]
) -> Completions | None:
    """Return what the missing covariates could have been, or None if no needed one is missing.

    `needed` marks, for each covariate, the people whose value the likelihood reads.
    """
    lacking = [need & c.column.value.missing for c, need in zip(codings, needed, strict=True)]
    incomplete = np.flatnonzero(np.any(lacking, axis=0)) if codings else ()
    if not len(incomplete):
        return None
    tracer = Tracer(people, to_impute=True)
    users: dict[object, tuple[Term, list[int]]] = {}
    for i in np.flatnonzero(np.any(lacking, axis=1)).tolist():
        for key, term in tracer.inputs(people.term(codings[i].column.expression)).items():
            users.setdefault(key, (term, []))[1].append(i)
    sources = []
    for term, used_by in users.values():
        value = people.value(term)
        missing = value.missing & np.any([lacking[i] for i in used_by], axis=0)
        if missing.any():
            known = ~value.missing & np.any([needed[i] for i in used_by], axis=0)
            parts = [
                p for i in used_by for p in tracer.parts(codings[i].column.expression, term.key)
            ]
            sources.append(_source(people, term, value, parts, known, missing))

    place = codings[0].column.expression.place
    if math.prod(len(source.examples) for source in sources) > _MOST_COMBINATIONS:
        raise InputError(
            f"missing values could combine in over {_MOST_COMBINATIONS:,} ways.", place
        )
    values = np.array(
        [
            _completed(people, codings, lacking, sources, examples)[incomplete]
            for examples in itertools.product(*(source.examples for source in sources))
        ]
    )
    slot = np.full(len(people), -1)
    slot[incomplete] = np.arange(len(incomplete))
    return Completions(tuple(source.unknown for source in sources), slot, values)


def _source(
    people: People,
    term: Term,
    value: Value,
    parts: list[tuple[str, Term]],
    known: Bools,
    missing: Bools,
) -> _Source:
    """Sort a raw value's known entries into the classes that the covariates tell apart."""
    known_people = np.flatnonzero(known)
    values = {label: people.value(part) for label, part in parts}
    number, example = distinct_rows(
        [v.data[known_people] for v in values.values()], len(known_people)
    )
    if not 2 <= len(example) <= _MOST_CLASSES:
        cause = f"{quote(term_label(term))} cannot be imputed: its known values fall into"
        raise InputError(f"{cause} {len(example)} classes, not 2 to {_MOST_CLASSES}.", term.place)
    classes = tuple(
        ",".join(f"{label}={v.describe(v.data[person])}" for label, v in values.items())
        for person in known_people[example]
    )
    state = np.where(missing, Unknown.MISSING, Unknown.UNNEEDED)
    state[known_people] = number
    unknown = Unknown(classes, state, people.is_shared(value))
    return _Source(term, value, known_people[example], unknown)


def _completed(
    people: People,
    codings: Sequence[Coding],
    lacking: Sequence[Bools],
    sources: Sequence[_Source],
    examples: Sequence[int],
) -> np.ndarray:
    """Return everyone's covariates, with each missing raw value copied from its example person."""
    everyone = np.arange(len(people))
    given = {
        source.term.key: source.value.take(
            np.where(source.unknown.state == Unknown.MISSING, example, everyone)
        )
        for source, example in zip(sources, examples, strict=True)
    }
    imagined = People(people.tables, people.onset, given)
    imputed = {c.column.name for c, lacks in zip(codings, lacking, strict=True) if lacks.any()}
    columns = []
    for coding, lacks in zip(codings, lacking, strict=True):
        column = coding.column
        values = coding.encode(column.value)
        # Values that the likelihood does not read are filled too, since a simulation may.
        if column.name in imputed:
            filled = coding.encode(read_value(imagined, column.expression))
            values = np.where(column.value.missing, filled, values)
        if np.isnan(values[lacks]).any():
            cause = f"{quote(column.name)} cannot be imputed: it stays missing, or takes a level"
            cause += f" that nobody has, once its raw values are filled in ({people.where(lacks)})."
            raise InputError(cause, column.expression.place)
        columns.append(values)
    return np.column_stack(columns)


def sort_keys(completions: Completions) -> list[np.ndarray]:
    """Return sort keys that tell apart people whose known values are all the same."""
    flat = completions.values.transpose(0, 2, 1).reshape(-1, completions.values.shape[1])
    kind = np.append(distinct_rows(flat, flat.shape[1])[0], -1)[completions.slot]
    return [kind, *(unknown.state for unknown in completions.unknowns)]
