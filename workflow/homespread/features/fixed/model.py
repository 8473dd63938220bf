"""Checks the values under `fixed` against the parameters that a model turns out to have."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import nullcontext

from homespread.errors import Place, placed, refuse_unknown
from homespread.models.parameters import Parameter


def check_fixed(
    fixed: Mapping[str, float], parameters: Sequence[Parameter], place: Callable[..., Place] | None
) -> None:
    """Refuse an entry that names no parameter, or that gives an impossible value."""
    by_name = {parameter.name: parameter for parameter in parameters}
    for name, value in fixed.items():
        with placed(place("fixed", name)) if place else nullcontext():
            refuse_unknown("parameter", [name], by_name)
            by_name[name].check(value)
