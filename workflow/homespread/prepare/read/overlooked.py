"""Holds what a workbook's file says of a sheet, and the workbook reader does not pass on."""

from __future__ import annotations

from dataclasses import dataclass, field

from homespread.prepare.read.dates import EXCEL_1900

Corner = tuple[int, int]
"""A corner is a cell's row and column, each counted from 0."""


@dataclass(frozen=True)
class Overlooked:
    """This holds a sheet's failed cells, its merged cells and its system of dates."""

    failed: dict[Corner, str] = field(default_factory=dict)
    """This has the text of each error and uncalculated formula, which read as empty or as 0."""
    day_zero: int = EXCEL_1900
    merges: list[tuple[Corner, Corner]] = field(default_factory=list)
