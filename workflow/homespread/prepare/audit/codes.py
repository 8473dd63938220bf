"""Finds values that seem to be codes for "unknown", such as 9 in a column of 0 and 1."""

from __future__ import annotations

import operator
import re
from collections import Counter
from collections.abc import Iterator

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.errors import counted, listing, quote
from homespread.notices import Concern, Notice
from homespread.prepare.audit.evidence import Evidence, Used, with_counts
from homespread.prepare.column_names import NUMBER, names_a_day
from homespread.prepare.read import cells, words
from homespread.prepare.read.dates import day_text

_HIGH = re.compile(r"[789]|(6{2,}|7{2,}|8{2,}|9+[6-9])(\.9+)?")
_NEGATIVE = re.compile(r"-([1-9]|(6{2,}|7{2,}|8{2,}|9+[6-9])(\.9+)?)")
HARDLY_A_CODE = re.compile(r"-[2-8]")
"""In one row alone, such a number is more likely to be real than to be a code."""
_DATES = re.compile(r"1899-12-3.|(1800|190[014]|19[67]0)-01-01|..[09]9-09-09|(2099|[3-9]...)-.*")
"""These dates are day 0 in some program, or are what people type for "never" and "unknown"."""
_ORDERINGS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
_FEW_LEVELS, _ENOUGH_ROWS, _WIDE_SCALE, _YEAR = 6, 20, 30, 365


def missing_codes(evidence: Evidence) -> Iterator[Notice]:
    """Warn of each column with a code for "unknown" that the study takes for a real value."""
    for used in evidence.used():
        name = used.raw.name
        if not evidence.is_yes_or_no(used) and not (name == NUMBER and used.sheet.settings.wide):
            yield from codes_in(used, name in evidence.day_names.values())


def codes_in(used: Used, is_a_day: bool = False, cure: str = "") -> Iterator[Notice]:
    """Warn if one column holds codes for "unknown". A `cure` takes the place of the usual one."""
    raw, name = used.raw, used.raw.name
    if found := suspect_codes(used, is_a_day or names_a_day(name)):
        rows = raw.spread([cell in found for cell in raw.cells], False)
        kind = {"number": "a number", "date": "a date"}.get(used.value.kind, "an answer")
        doubt = f"may stand for a missing value, but was read as {kind} like any other."
        text = f"In {counted(sum(found.values()), 'row')}, {quote(name)} holds a code that {doubt}"
        key = f"If it does, {cells.missing_key(name, list(found))}"
        private = f"{quote(name)} holds {with_counts(found)}, which {doubt} {cure or key}"
        cure = cure or 'If it does, list it under its table\'s key "missing".'
        is_slight = rows.sum() == 1 and bool(HARDLY_A_CODE.fullmatch(next(iter(found))))
        where = raw.where(rows)
        yield Notice(Concern.MISSING_CODE, text, where, cure, name, private, is_slight=is_slight)


def outlying_values(evidence: Evidence) -> Iterator[Notice]:
    """Warn of values far from a measurement that varies little, as °F are among °C."""
    passed = evidence.told(Concern.MISSING_CODE) | set(evidence.day_names.values())
    for used in evidence.used():
        raw, values = used.raw, used.value.data
        if used.value.kind != "number" or raw.name in passed or names_a_day(raw.name):
            continue
        if len(raw.cells) < _FEW_LEVELS or (raw.codes >= 0).sum() < _ENOUGH_ROWS:
            continue
        lower, middle, upper = np.nanquantile(values, [0.3, 0.5, 0.7], method="lower")
        if not 0 < upper - lower < 0.1 * middle:
            continue
        is_usual = (values <= 2 * middle) & (values >= middle / 2)
        # A gap must set them apart, since infants' heights shade into adults'.
        far = (values > 1.5 * values[is_usual].max()) | (values < values[is_usual].min() / 1.5)
        far &= ~is_usual & ~np.isin(values, [x for x in used.named if isinstance(x, float)])
        if far.any():
            text = (
                f"{quote(raw.name)} is usually about {middle:.3g}, but in "
                f"{counted(int(far.sum()), 'row')} it is under half or over twice that."
            )
            shown = listing([f"{value:g}" for value in np.unique(values[far])], 3)
            cure = "Check for another unit or a misplaced decimal mark, and correct it."
            yield Notice(
                Concern.OUTLYING_VALUE, text, f"{raw.where(far)} ({shown})", cure, raw.name
            )


def suspect_codes(used: Used, holds_days: bool) -> dict[str, int]:
    """Count the rows of each cell that looks like a missing code, and that the study ignores."""
    raw, value, counts = used.raw, used.value, np.array(used.raw.counts())
    if not counts.any():
        return {}
    read = np.zeros(len(raw.cells) + 1)
    read[raw.codes] = value.data
    distinct, position = np.unique(read[:-1][counts > 0], return_inverse=True)
    rows = np.bincount(position, counts[counts > 0]).astype(np.int64)
    codes: list[float] = []
    if value.kind == "date":
        codes = _placeholder_dates(distinct)
    elif value.kind == "number":
        codes = _codes_among_days(distinct, rows) if holds_days else _codes(distinct, rows)
    codes = [code for code in codes if not _is_set_apart(code, distinct, codes, used)]
    suspect = np.isin(read[:-1], codes)
    if raw.labels or value.kind == "text":
        suspect |= [words.is_unknown(raw.labels.get(cell, cell)) for cell in raw.cells]
    spelt = [cells.as_code(text) for text in used.named if isinstance(text, str)]
    named = used.named | {number for number in spelt if not np.isnan(number)}
    found: Counter[str] = Counter()
    for i in np.flatnonzero(suspect & (counts > 0)).tolist():
        cell = raw.cells[i]
        if named.isdisjoint([cell, raw.labels.get(cell), cells.as_code(cell)]):
            found[cell] += int(counts[i])
    return dict(sorted(found.items()))


def _is_set_apart(code: float, distinct: Floats, codes: list[float], used: Used) -> bool:
    """Return whether a comparison such as `onset >= 0` tells a code from all the real values."""
    real = distinct[~np.isin(distinct, codes)]
    return len(real) > 1 and any(
        (_ORDERINGS[sign](real, limit) != _ORDERINGS[sign](code, limit)).all()
        for sign, limit in used.comparisons
        if sign in _ORDERINGS and isinstance(limit, float)
    )


def _spelt_like(pattern: re.Pattern[str], values: Floats) -> int:
    """Count the values, from the first on, that are written as missing codes usually are."""
    return next(
        (i for i, x in enumerate(values) if not pattern.fullmatch(f"{x:.15g}")), len(values)
    )


def _codes(distinct: Floats, rows: Ints) -> list[float]:
    """Return the codes among the sorted values of a column of levels, counts or measurements."""
    low = _negative_codes(distinct)
    high = _high_codes(distinct[low:], rows[low:])
    rest = distinct[low : len(distinct) - high]
    # A third value that skips a number does not belong among 0 and 1.
    high += len(rest) == 3 and rest[:2].tolist() == [0, 1] and rest[2] in range(3, 7)
    # No temperature or weight is 0.
    low += len(rest) > _FEW_LEVELS and rest[0] == 0 and rest[1] > rest[-1] - rest[1]
    return [*distinct[:low], *distinct[len(distinct) - high :]]


def _negative_codes(distinct: Floats) -> int:
    """Count the lowest values that are codes. A scale such as −2 to 2, or −1 and 1, has none."""
    negative, candidates = int((distinct < 0).sum()), _spelt_like(_NEGATIVE, distinct)
    is_scale = np.array_equal(distinct, -distinct[::-1]) and len(distinct) != 3
    is_run = distinct[0] == -negative and negative > min(2, len(distinct) - negative)
    if candidates == negative < len(distinct) and not is_scale and not is_run:
        return negative
    return _far_below(distinct)


def _far_below(distinct: Floats) -> int:
    """Count the lowest values that are codes such as −99, and lie far below all the rest."""
    for count in range(min(_spelt_like(_NEGATIVE, distinct), len(distinct) - 2), 0, -1):
        code, rest = distinct[count - 1], distinct[count:]
        if code < -9 and rest[0] - code > np.ptp(rest):
            return count
    return 0


def _is_unlikely(count: int, mean: float) -> bool:
    """Say whether a Poisson count would hardly ever be so high."""
    from scipy.special import pdtrc  # This is slow to import, and seldom needed.

    return bool(pdtrc(count - 1, mean) < 2e-5)


def _high_codes(distinct: Floats, rows: Ints) -> int:
    """Count the highest values that are codes, since they lie far above the rest or pile up."""
    for count in range(min(_spelt_like(_HIGH, distinct[::-1]), len(distinct) - 1), 0, -1):
        code, rest, others = distinct[-count], distinct[:-count], rows[:-count]
        gap = code - rest[-1]
        are_levels = rest[0] in (0, 1) and len(rest) <= _FEW_LEVELS and (np.diff(rest) == 1).all()
        is_far = gap > max(np.ptp(rest), 10) and (others.sum() >= _ENOUGH_ROWS or code > 666)
        is_far |= code in (99, 999, 9999) and gap >= 5
        usual = (others[rest >= code - 10].sum() + 1) / 10
        piles_up = rows[-count] > 3 * usual and _is_unlikely(int(rows[-count]), usual)
        if (are_levels and gap >= 4) or is_far or (piles_up and code - rest[0] > _WIDE_SCALE):
            return count
    return 0


def _codes_among_days(distinct: Floats, rows: Ints) -> list[float]:
    """Return the codes among days, where a lone 9, 99 or −1 may well be a real day."""
    low, negative = _far_below(distinct), int((distinct < 0).sum())
    if negative == _spelt_like(_NEGATIVE, distinct) == 1 < len(distinct):
        is_common = rows[0] >= 5 and rows[0] > 2 * rows[1:][distinct[1:] > 0].max(initial=0)
        low = max(low, int(is_common or distinct[1] - distinct[0] > 5))
    if len(distinct) > low + 1 and distinct[low] == 0 and distinct[low + 1] > 10 * _YEAR:
        low += 1
    high = 0
    for count in range(1, min(_spelt_like(_HIGH, distinct[::-1]), len(distinct) - low - 2) + 1):
        code, rest = distinct[-count], distinct[low:-count]
        if code > 9 and code - rest[-1] > max(np.ptp(rest), 30):
            high = count
    return [*distinct[:low], *distinct[len(distinct) - high :]]


def _placeholder_dates(distinct: Floats) -> list[float]:
    """Return the first and last dates that are placeholders, and lie years from the real ones."""
    ends = np.union1d(distinct[:3], distinct[-3:])
    marked = [day for day in ends if _DATES.fullmatch(day_text(day))]
    real = distinct[~np.isin(distinct, marked)]
    return [day for day in marked if len(real) and np.abs(real - day).min() > 5 * _YEAR]
