"""Knows the words that line lists use for yes, no and "not known"."""

from __future__ import annotations

from collections.abc import Sequence

from homespread.prepare.read.raw import fold


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split(", "))


YES = _words("yes, y, true, t, 1, sí, si, sì, oui, ja, sim, tak, да, 是, はい, 예")
NO = _words("no, n, false, f, 0, non, nein, nee, nei, nej, não, nao, nie, нет, 否, いいえ, 아니오")
POSITIVE = _words("positive, pos, +, +ve, detected, reactive, positivo, positif, positiv")
NEGATIVE = _words("negative, neg, -ve, not detected, non-reactive, negativo, négatif, negativ")
UNKNOWN = _words(
    "unknown, unk, u, ?, ??, missing, not known, nk, don't know, dont know, do not know, dk, "
    "unsure, not sure, refused, declined, no answer, prefer not to say, no data, not recorded, "
    "not reported, not stated, not available, not done, not tested, untested, pending, "
    "inconclusive, indeterminate, equivocal, invalid, desconocido, no sabe, inconnu, unbekannt, "
    "ignorado"
)


def is_unknown(text: str) -> bool:
    """Return whether a cell says in words that its value is not known."""
    return fold(text).replace("’", "'") in UNKNOWN


def as_truths(levels: Sequence[str]) -> list[float] | None:
    """Return 1, 0 or NaN for each of a column's values, or None unless it is a yes-or-no column."""
    words = [fold(level) for level in levels]
    known = [word for word in words if not is_unknown(word)]
    if not known or not YES.union(NO).issuperset(known):
        return None
    has_both = not (YES.isdisjoint(known) or NO.isdisjoint(known))
    if not has_both and any(word in ("y", "n", "t", "f") for word in known):
        return None  # On its own, F is likelier to be a sex than to be false.
    return [1.0 if word in YES else 0.0 if word in NO else float("nan") for word in words]


def truth_word(text: str) -> str | None:
    """Return "yes" or "no" for a word that plainly means one of them, such as "positive"."""
    word = fold(text)
    return "yes" if word in YES | POSITIVE else "no" if word in NO | NEGATIVE else None
