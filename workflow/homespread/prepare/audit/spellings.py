"""Finds values that were taken to differ, but look like one value written in two ways."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from homespread.errors import counted, listing, quote
from homespread.notices import Concern, Notice
from homespread.prepare.audit.evidence import Evidence, Used, with_counts
from homespread.prepare.read import cells, words
from homespread.prepare.read.raw import RawColumn, fold

_MEANINGS = {
    **dict.fromkeys(words.YES | words.POSITIVE | {"p"}, "yes"),
    **dict.fromkeys(words.NO | words.NEGATIVE, "no"),
    **dict.fromkeys(["m", "male", "man"], "male"),
    **dict.fromkeys(["f", "female", "woman"], "female"),
}
_NEGATION = re.compile(r"\b(no|not|non|never|false|un)\b")
_SEPARATOR = re.compile(r"[\s_]|(?<=[^\W\d])-(?=\w)")
_MOST_COMPARED = 300


def similar_values(evidence: Evidence) -> Iterator[Notice]:
    """Warn of values that a condition misses, or that form two levels, through their spelling."""
    grouping = {column.value.raw.name for column in evidence.covariates if column.value.raw}
    for used in evidence.used():
        yield from spellings_in(used, used.raw.name in grouping)


def spellings_in(used: Used, forms_levels: bool = False, cure: str = "") -> Iterator[Notice]:
    """Warn if one column holds a value in two spellings, where that changes the result.

    A `cure` takes the place of the usual one.
    """
    if used.value.kind != "text" and not used.raw.labels:
        return
    if found := _missed(used):
        yield _notice(used.raw, found, "does not match it", cure)
    elif forms_levels and (found := _split(_counts(used.raw))):
        yield _notice(used.raw, found, "is a level of its own", cure)


def similar_households(evidence: Evidence) -> Iterator[Notice]:
    """Warn of households whose names differ only in case, spacing or leading zeros."""
    households = evidence.people.households
    if households.raw is None:
        return
    # The names are joined, since a million are changed far faster as one text.
    joined = "\0" + "\0".join(name.replace("\0", "") for name in households.levels)
    keys = re.sub("\0" + "0+", "\0", joined.casefold().replace(" ", "")).split("\0")[1:]
    if len(set(keys)) == len(keys):
        return
    repeated = {key for key, count in Counter(keys).items() if count > 1}
    rows = households.by_level((key in repeated for key in keys), False)
    name = households.raw.name
    text = (
        f"Some values of {quote(name)} differ only in case, spacing or leading zeros. They were "
        "read as different households."
    )
    examples = [quote(h) for h, key in zip(households.levels, keys, strict=True) if key in repeated]
    where = f"{households.raw.where(rows)} ({listing(examples, 4)})"
    yield Notice(Concern.SIMILAR_VALUES, text, where, "Write each in one way.", name)


def _counts(raw: RawColumn) -> dict[str, int]:
    """Count the rows of each value, or of its label. The commonest comes first."""
    counts: Counter[str] = Counter()
    for cell, count in zip(raw.cells, raw.counts(), strict=True):
        counts[raw.labels.get(cell, cell)] += count
    return dict(sorted(counts.items(), key=lambda item: (-item[1], item[0])))


def _notice(raw: RawColumn, found: dict[str, str], fault: str, cure: str) -> Notice:
    counts = {value: count for value, count in _counts(raw).items() if value in found}
    rows = raw.spread([raw.labels.get(cell, cell) in found for cell in raw.cells], False)
    like = listing([quote(value) for value in dict.fromkeys(found.values())])
    recode = {value: found[value] for value in itertools.islice(counts, 12)}
    key = f"If they mean the same, {cells.recode_key(raw.name, recode)}"
    private = (
        f"{quote(raw.name)} holds {with_counts(counts)}, which looks like {like}, but {fault}. "
        f"{cure or key}"
    )
    text = (
        f"In {counted(sum(counts.values()), 'row')}, {quote(raw.name)} holds a value that looks "
        f"like another, but {fault}."
    )
    cure = cure or 'If they mean the same, make them one with its table\'s key "recode".'
    where, is_slight = raw.where(rows), bool(rows.sum() == 1)
    return Notice(Concern.SIMILAR_VALUES, text, where, cure, raw.name, private, is_slight=is_slight)


def _missed(used: Used) -> dict[str, str]:
    """Map each value that the study never names to a named value that it looks like."""
    named = sorted(value for value in used.named if isinstance(value, str))
    values = [value for value in _counts(used.raw) if value not in named] if named else []
    pairs = itertools.product(values[:_MOST_COMPARED], named[::-1])
    return {value: like for value, like in pairs if _alike(value, like) or _qualifies(value, like)}


def _split(values: Iterable[str]) -> dict[str, str]:
    """Map each value to an earlier one that it looks like."""
    found: dict[str, str] = {}
    for common, rare in itertools.combinations(itertools.islice(values, _MOST_COMPARED), 2):
        if common not in found and _alike(common, rare):
            found.setdefault(rare, common)
    return found


def _alike(one: str, other: str) -> bool:
    """Return whether two values differ by case or punctuation, as synonyms, or by a typing slip."""
    a, b = (fold(value).rstrip(".") for value in (one, other))
    if _SEPARATOR.sub("", a) == _SEPARATOR.sub("", b):
        return True
    if {a, b} <= _MEANINGS.keys():
        return _MEANINGS[a] == _MEANINGS[b] or {a, b} == {"f", "false"}
    differing = [pair for pair in itertools.zip_longest(a.split(), b.split()) if len(set(pair)) > 1]
    return len(differing) == 1 and all(differing[0]) and _is_slip(*differing[0])


def _is_slip(a: str, b: str) -> bool:
    """Return whether one letter was added, changed or swapped in a word, though not its first."""
    if max(len(a), len(b)) < 6 or a[0] != b[0] or not (a + b).isalpha():
        return False
    same = next((i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), None)
    if same is None:
        return abs(len(a) - len(b)) == 1
    a, b = a[same:], b[same:]
    is_swap = a[:2] == b[:2][::-1] and a[2:] == b[2:]
    return is_swap or a[1:] == b or a == b[1:] or (a[1:] == b[1:] and len(a) > 1)


def means_yes(value: str) -> bool:
    """Return whether a value says yes or positive, in any spelling and with any remark."""
    return words.truth_word(value) == "yes" or _qualifies(value, "positive")


def _qualifies(value: str, named: str) -> bool:
    """Return whether a value is a named one with a remark, as "pos (H3N2)" is of "pos"."""
    value, named = fold(value), fold(named)
    if re.match(rf"{re.escape(named)}(\s*[(\[,;:?*]| - )", value):
        return True
    if re.fullmatch(r"[a-z]+[0-9]\w+", named) and named in re.findall(r"\w+", value):
        return not _NEGATION.search(value)  # It is a subtype, as in "A/H3N2".
    if _MEANINGS.get(named) != "yes" or _NEGATION.search(value):
        return False
    meanings = {_MEANINGS.get(word) for word in re.findall(r"[^\W\d]{3,}", value)}
    return "yes" in meanings and "no" not in meanings
