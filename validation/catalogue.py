"""Lists the studies that have reference values, and the part of them that the subset fits."""

from __future__ import annotations

from functools import cache
from pathlib import Path
from typing import Any

from homespread.files import read_json

FOLDER = Path(__file__).resolve().parent
BUNDLED = FOLDER.parent / "data"
STUDIES = tuple(sorted(path.stem for path in FOLDER.glob("reference/*.json")))

Reference = dict[str, Any]
"""These are one variant's reference values."""

_COSTLY = {("matsumoto-gamma", "baseline"), ("bnei-brak", "period.gamma")}


def study_file(study: str) -> Path:
    """Return the validation's own file for a study, or else the bundled one that users run."""
    own = FOLDER / "studies" / f"{study}.yaml"
    return own if own.is_file() else BUNDLED / study / f"{study}.yaml"


@cache
def references(study: str) -> dict[str, Reference]:
    """Return the reference values of each of a study's variants."""
    found: dict[str, Reference] = read_json(FOLDER / "reference" / f"{study}.json")
    return found


def has_hidden_times(study: str, variant: str) -> bool:
    """Say whether a variant samples its infection times, and so has no maximum likelihood."""
    return "mle" not in references(study)[variant]


def in_subset(study: str, variant: str) -> bool:
    """Say whether a variant is quick enough to fit in CI."""
    return not has_hidden_times(study, variant) and (study, variant) not in _COSTLY
