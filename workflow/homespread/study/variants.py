"""Turns the baseline, the sensitivity axes and their crosses into variants."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

from homespread import limits
from homespread.errors import InputError, Place, quote, raise_together, unknown
from homespread.files import file_name
from homespread.study.model_keys import REMOVABLE
from homespread.study.schema import AnalysisSections
from homespread.study.section import validate
from homespread.study.settings import Settings
from homespread.study.yaml_file import Keys, YamlFile

BASELINE = "baseline"

Levels = tuple[tuple[str, str], ...]
"""These are the (axis, level) pairs by which a variant differs from the baseline."""


@dataclass(frozen=True)
class Variant:
    """A variant is one model to fit: the baseline, with the changes of any levels applied."""

    name: str
    levels: Levels
    settings: Settings

    @property
    def is_crossed(self) -> bool:
        """Return whether the variant differs from the baseline on more than one axis."""
        return len(self.levels) > 1


def variant_name(levels: Iterable[tuple[str, str]]) -> str:
    """Return a variant's name, such as `size.power+prior.narrow`, or `baseline` for no levels."""
    return "+".join(f"{axis}.{level}" for axis, level in levels) or BASELINE


def combinations(file: AnalysisSections, axes: Iterable[str]) -> Iterator[Levels]:
    """Yield every combination of the axes' levels, with the baseline as one more level of each."""
    choices = [[(), *(((axis, level),) for level in file.sensitivity[axis])] for axis in axes]
    return (sum(combination, ()) for combination in itertools.product(*choices))


def build_variants(file: AnalysisSections, document: YamlFile) -> dict[str, Variant]:
    """Return the baseline, each level of each axis and each crossed combination, by name."""
    _check_crosses(file, document)
    wanted: dict[Levels, None] = {(): None}
    for axes in [*([axis] for axis in file.sensitivity), *file.cross]:
        for levels in combinations(file, axes):
            wanted[levels] = None
            if len(wanted) > limits.VARIANTS.value:
                raise InputError(limits.VARIANTS.refusal(), document.place("sensitivity"))

    variants: dict[str, Variant] = {}
    folders: dict[str, str] = {}
    faults: list[InputError] = []
    for levels in wanted:
        if faults and len(levels) > 1:
            break
        name = variant_name(levels)
        folder = file_name(name).casefold()
        if folder in folders:
            cause = f"the variants {quote(name)} and {quote(folders[folder])} would share a folder."
            raise InputError(cause, setting_place(document, levels))
        folders[folder] = name
        try:
            variants[name] = Variant(name, levels, _settings(file, document, levels))
        except InputError as fault:
            faults.append(
                fault if faults or not levels else _in_variant(fault, name, document, levels)
            )
    raise_together(faults[:20])
    return variants


def setting_place(document: YamlFile, levels: Levels, *keys: str | int) -> Place:
    """Return where a variant's setting was written: in one of its levels, or in the baseline."""
    roots: list[Keys] = [*(("sensitivity", *level) for level in levels), (BASELINE,)]
    for length in range(len(keys), 0, -1):
        for root in roots:
            if (*root, *keys[:length]) in document.lines:
                return document.place(*root, *keys[:length])
    return document.place(*roots[0])


def _settings(file: AnalysisSections, document: YamlFile, levels: Levels) -> Settings:
    content = document.content.get(BASELINE) or {}
    for axis, level in levels:
        change = file.sensitivity[axis][level] or {}
        _check_removals(content, change, partial(document.place, "sensitivity", axis, level))
        content = _merge(content, change)
    if isinstance(content, dict) and len(file.case_definitions) == 1:
        content = {"case_definition": next(iter(file.case_definitions)), **content}
    return validate(Settings, content, partial(setting_place, document, levels)).in_use(file.design)


def _in_variant(fault: InputError, name: str, document: YamlFile, levels: Levels) -> InputError:
    """Name the variant in a fault that its levels bring out in a line of the baseline."""
    own = (keys for keys in document.lines if keys[0] == "sensitivity" and keys[1:3] in levels)
    if any(str(fault).startswith(f"{document.place(*keys)}:") for keys in own):
        return fault
    cause = str(fault).replace(": ", f": in the variant {quote(name)}, ", 1)
    return InputError(cause)


def _check_removals(old: Any, change: Any, place: Callable[..., Place]) -> None:
    """Refuse a `null` that removes nothing, since it is likely to be a misspelt name."""
    for key in REMOVABLE if isinstance(change, dict) and isinstance(old, dict) else ():
        entries = change[key] if isinstance(change.get(key), dict) else {}
        for name in (name for name, value in entries.items() if value is None):
            if name not in (known := old.get(key) or {}):
                cause = unknown(f"entry of the baseline's {quote(key)}", name, known)
                raise InputError(f"there is nothing to remove: {cause}", place(key, name))


def _replaces_whole(change: Any, keys: Keys) -> bool:
    """Return whether a change replaces the old value, instead of merging with it key by key."""
    holds_the_user_s_names = len(keys) == 1 and keys[0] in REMOVABLE
    is_curve = len(keys) == 3 and (keys[0], keys[2]) == ("tests", "sensitivity")
    if is_curve or not isinstance(change, dict):
        return True
    return "form" in change and not holds_the_user_s_names


def _merge(old: Any, change: Any, keys: Keys = ()) -> Any:
    if _replaces_whole(change, keys) or not isinstance(old, dict):
        return change
    return old | {key: _merge(old.get(key), value, (*keys, key)) for key, value in change.items()}


def _keys_set(change: Any, keys: Keys = ()) -> set[Keys]:
    """Return the path of keys to each value that a change replaces."""
    if _replaces_whole(change, keys):
        return {keys} if keys else set()
    return {found for key, value in change.items() for found in _keys_set(value, (*keys, key))}


def _check_crosses(file: AnalysisSections, document: YamlFile) -> None:
    for position, axes in enumerate(file.cross):
        place = document.place("cross", position)
        for axis in axes:
            if axis not in file.sensitivity:
                raise InputError(unknown("axis", axis, file.sensitivity), place)
        if len(set(axes)) < max(len(axes), 2):
            raise InputError("a cross lists two or more axes, each once.", place)
        limits.VARIANTS.check(math.prod(len(file.sensitivity[axis]) + 1 for axis in axes), place)
        keys = {
            axis: set().union(*map(_keys_set, file.sensitivity[axis].values())) for axis in axes
        }
        for one, other in itertools.combinations(axes, 2):
            for a, b in itertools.product(sorted(keys[one]), sorted(keys[other])):
                if a[: len(b)] == b[: len(a)]:
                    key = ".".join(map(str, a[: len(b)]))
                    cause = f"the axes {quote(one)} and {quote(other)} both set {quote(key)}"
                    raise InputError(f"{cause}, so they cannot be crossed.", place)
