"""Stacks the tables of several files or sheets, such as one for each site."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from homespread.errors import LINES_IN_A_FILE, STACKED, InputError, Place, quote
from homespread.prepare.read.raw import UNSETTLED, RawColumn, RawTable, fold, pooled
from homespread.prepare.read.table import split_name
from homespread.study.schema import DataTable


def stacked(tables: Sequence[RawTable], settings: DataTable, place: Place) -> RawTable:
    """Return the rows of the files and sheets that a table's settings list, one below another.

    Columns are matched by name. One that any file lacks is set aside, and using it is an error.
    """
    if len(tables) == 1 and not settings.file_column:
        return tables[0]
    if len({table.file for table in tables}) < len(tables):
        raise InputError("a file or a sheet is listed twice.", place)
    if len({table.day_zero for table in tables}) > 1:
        cause = "some of these files count their days from 1904. Save those again as CSV."
        raise InputError(cause, place)
    file = STACKED.join(table.file.replace(STACKED, " ") for table in tables)
    part = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
    lines = np.concatenate([table.lines for table in tables])
    lines = lines + (part + 1) * LINES_IN_A_FILE if len(tables) > 1 else lines
    header = list({fold(name): name for table in tables for name in table.header}.values())
    columns, disputed = [], {}
    for name in header:
        found = [column for table in tables if (column := table.find(name))]
        if len(found) == len(tables):
            cells, codes, labels = pooled(found)
            column = RawColumn(file, name, cells, np.concatenate(codes), lines, labels)
            columns.append(column.with_cells(cells))
        for table in (table for table in tables if fold(name) not in map(fold, table.header)):
            cause = f"this has no column {quote(name)}, as another of the stacked files has."
            disputed[fold(name)] = InputError(f"{cause} Add it, even empty.", Place(table.file))
    if file_column := settings.file_column:
        if fold(file_column) in map(fold, header):
            raise InputError(f"the files have a column {quote(file_column)} already.", place)
        header.append(file_column)
        columns.append(RawColumn(file, file_column, _short_names(settings), part, lines))
    marks = {table.decimal for table in tables}
    return RawTable(
        file,
        header,
        columns,
        lines,
        marks.pop() if len(marks) == 1 else UNSETTLED,
        [notice for table in tables for notice in table.notices],
        tables[0].day_zero,
        disputed=disputed,
    )


def _short_names(settings: DataTable) -> list[str]:
    """Name each file by its stem, or by its whole path if the stems are not all different."""
    paths = [path.replace("\\", "/") for path in settings.path or [settings.url or ""]]
    stems = [split_name(path.rpartition("/")[2])[0] for path in paths]
    files = stems if len(set(stems)) == len(stems) else paths
    if len(settings.sheet) < 2:
        return files
    return [f"{file}/{s}" if len(files) > 1 else s for file in files for s in settings.sheet]
