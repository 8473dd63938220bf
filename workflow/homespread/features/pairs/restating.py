"""Rewrites the conditions on pairs for a simulated study, which has only the columns they read."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from homespread.errors import Place
from homespread.features.pairs.block import Mixing
from homespread.features.pairs.conditions import EITHER, parse_condition, with_sides
from homespread.features.pairs.spec import PAIR
from homespread.prepare.analysis_set import Covariate
from homespread.prepare.read import dates
from homespread.prepare.reader import SIMULATED_START
from homespread.study.expressions import Call, Literal, Name, Node, as_written
from homespread.study.settings import Settings


def on_columns(mixing: Mixing, settings: Settings) -> tuple[list[Covariate], dict[str, str]]:
    """Return a column for each part of the pairs' conditions, and the conditions on those."""
    parts = mixing.parts
    # These dates meet only each other and the conditions' own, so they have a shift of their own.
    days = [day for part in parts.values() if part.role == "date" for day in part.values]
    earliest = min((day for day in days if np.isfinite(day)), default=SIMULATED_START)
    shift = SIMULATED_START - earliest
    columns = {
        text: replace(
            part,
            name=f"{text.replace('`', '')} (for pairs)",
            role=PAIR,
            values=part.values + shift * (part.role == "date"),
        )
        for text, part in parts.items()
    }

    def as_column(side: str, part: Node) -> Node:
        text = as_written(part)
        read: Node = Name(columns[text].name)
        if parts[text].role == "date":  # A date is held as a number of days.
            read = Call("+", (Call("date", (Literal("1970-01-01"),)), read))
        return read if side == EITHER else Call(side, (read,))

    def shifted(node: Node) -> Node:
        """Shift the dates that a condition writes out, but for those within a person's part."""
        if isinstance(node, Call) and as_written(node) not in parts:
            return Call(node.function, tuple(map(shifted, node.arguments)))
        if isinstance(node, Literal) and isinstance(node.value, str):
            day = dates.from_iso(node.value)
            return node if day is None else Literal(dates.day_text(day + shift))
        return node

    trees = {
        name: shifted(parse_condition(text, Place("")).tree)
        for name, text in settings.pairs.items()
    }
    conditions = {name: as_written(with_sides(tree, as_column)) for name, tree in trees.items()}
    return list(columns.values()), conditions
