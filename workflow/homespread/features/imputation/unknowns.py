"""Finds the raw values behind missing covariates, and what the covariates could have been.

Imputing the raw value, not each covariate, keeps those derived from it consistent: nobody
is both a child and an older adult. Raw values that no covariate tells apart form one class.
A measurement has too many values for that, so a few of its known values stand for them all.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from homespread.arrays import Bools, Ints, distinct_rows
from homespread.errors import InputError, quote
from homespread.features.imputation.block import Completions, Unknown
from homespread.features.imputation.measurements import MOST_SPANS, class_shares, spans_of, typical
from homespread.prepare.analysis_set import INFECTOR_ROLES
from homespread.prepare.covariates import Coding, read_value
from homespread.prepare.names import Term
from homespread.prepare.operators import Operators
from homespread.prepare.people import People
from homespread.prepare.read.values import Value
from homespread.prepare.tracing import Tracer, term_label

_MOST_CLASSES = 30
_MOST_COMBINATIONS = 2_000


class NotImputable(InputError):
    """This error says why some missing covariates cannot be imputed."""


@dataclass(frozen=True)
class _Gap:
    """A gap is a raw value, with the people who should have it and those who lack it."""

    term: Term
    value: Value
    parts: dict[str, Value]
    """These are the largest parts of the covariates that read this value alone, by their text."""
    wanted: Bools
    known: Bools
    """The missing values are imputed from those of the people who are wanted, and have one."""
    missing: Bools


@dataclass(frozen=True)
class _Source:
    """A source is a raw value that some people lack, and on which a covariate depends."""

    term: Term
    value: Value
    examples: Ints
    """This holds the position of one person from each class of the raw value."""
    unknown: Unknown


def find_completions(
    people: People, codings: Sequence[Coding], needed: Sequence[Bools], index: Bools, case: Bools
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
        own = [codings[i] for i in used_by]
        value, parts, absent = _read(tracer, term, own)
        if (missing := absent & np.any([lacking[i] for i in used_by], axis=0)).any():
            wanted = np.any([needed[i] for i in used_by], axis=0)
            if all(coding.column.symptom for coding in own):
                wanted &= case
            gap = _Gap(term, value, parts, wanted, wanted & ~absent, missing)
            sources.append(_source(people, gap, own, index, case))

    if math.prod(len(source.examples) for source in sources) > _MOST_COMBINATIONS:
        raise NotImputable(f"missing values could combine in over {_MOST_COMBINATIONS:,} ways.")
    values = np.array(
        [
            _completed(people, codings, lacking, sources, examples)[incomplete]
            for examples in itertools.product(*(source.examples for source in sources))
        ]
    )
    slot = np.full(len(people), -1)
    slot[incomplete] = np.arange(len(incomplete))
    return Completions(tuple(source.unknown for source in sources), slot, values)


def _read(
    tracer: Tracer, term: Term, codings: Sequence[Coding]
) -> tuple[Value, dict[str, Value], Bools]:
    """Return a raw value and the covariates' parts that read it, and mark those who lack it.

    Someone lacks it too if it leaves a covariate missing, as the answer "unknown" can.
    """
    people, parts = tracer.people, {}
    operators = Operators(term.place, [])
    for coding in codings:
        for label, part in tracer.parts(coding.column.expression, term.key):
            value = people.value(part)
            parts[label] = value if value.stray is None else operators.yes_or_no(value)
    is_void = np.any([part.missing for part in parts.values()], axis=0)
    is_void &= np.any([coding.column.value.missing for coding in codings], axis=0)
    value = people.value(term)
    return value, parts, value.missing | is_void


def _source(
    people: People, gap: _Gap, codings: Sequence[Coding], index: Bools, case: Bools
) -> _Source:
    """Sort a raw value's known entries into the classes that some covariates tell apart."""
    known, parts = np.flatnonzero(gap.known), gap.parts.values()
    number, example = distinct_rows([part.data[known] for part in parts], len(known))
    numbers = [part.data[known] for part in parts if part.kind in ("number", "date")]
    are_groups = all(coding.levels or coding.column.categorical for coding in codings)
    is_shared, shares = people.is_shared(gap.value), None
    if numbers and len(example) > (_MOST_CLASSES if are_groups else 2):
        if len(example) > MOST_SPANS:
            groups = [part.data[known] for part in parts if part.kind not in ("number", "date")]
            number = spans_of(numbers[0], distinct_rows(groups, len(known))[0])
            example = typical(numbers[0], number)
        shares = class_shares(people, known, number, gap.wanted, index, case, is_shared)
    if not 2 <= len(example) <= _MOST_CLASSES:
        cause = f"{quote(term_label(gap.term))} cannot be imputed: its known values fall into"
        raise NotImputable(f"{cause} {len(example)} classes, not 2 to {_MOST_CLASSES}.")
    classes = tuple(
        ",".join(f"{label}={v.describe(v.data[person])}" for label, v in gap.parts.items())
        for person in known[example]
    )
    state = np.where(gap.missing, Unknown.MISSING, Unknown.UNNEEDED)
    state[known] = number
    of_infector = any(coding.column.role in INFECTOR_ROLES for coding in codings)
    unknown = Unknown(classes, state, is_shared, of_infector, shares)
    return _Source(gap.term, gap.value, known[example], unknown)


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
            raise NotImputable(cause)
        columns.append(values)
    return np.column_stack(columns)


def sort_keys(completions: Completions) -> list[np.ndarray]:
    """Return sort keys that tell apart people whose known values are all the same."""
    flat = completions.values.transpose(0, 2, 1).reshape(-1, completions.values.shape[1])
    kind = np.append(distinct_rows(flat, flat.shape[1])[0], -1)[completions.slot]
    return [kind, *(unknown.state for unknown in completions.unknowns)]
