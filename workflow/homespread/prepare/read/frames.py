"""Turns a DataFrame into a table of cells, so that it is typed by the same rules as a text file."""

from __future__ import annotations

import datetime
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from homespread.arrays import Ints
from homespread.errors import InputError, Place
from homespread.prepare.read.dates import day_text
from homespread.prepare.read.grid import Wanted
from homespread.prepare.read.raw import RawColumn, RawTable, trim


def cell_text(value: Any) -> str:
    """Return a typed cell as text that reads back as the same value under either decimal mark."""
    if isinstance(value, str):
        return value
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    if isinstance(value, bool | np.bool_):
        return str(int(value))
    if isinstance(value, float | np.floating):
        if value.is_integer():
            return str(int(value))
        text = str(value)
        # A trailing zero keeps the point in 1.234 from being read as a thousands mark.
        return f"{text}0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return "" if value is None else str(value)


def dates_from_days(days: pd.Series) -> pd.Series:
    """Write days since 1970 as ISO dates. One that is off the calendar stays a number of days.

    An infinite day is missing. R gives one for the earliest or the latest of no dates.
    """
    whole = np.floor(days.astype(float)).replace([np.inf, -np.inf], np.nan)
    return whole.map({day: day_text(day) for day in whole.dropna().unique()}).astype(object)


def _distinct(column: pd.Series) -> tuple[Ints, list[Any]]:
    """Return each row's position among a column's distinct values, and those values.

    A float keeps its width. Widened, a narrow 37.8 would become 37.79999…, and fail ">= 37.8".
    """
    subtype = column.dtype.subtype if isinstance(column.dtype, pd.SparseDtype) else None
    cells = column.to_numpy(subtype, na_value=np.nan) if column.dtype.kind == "f" else column.array
    codes, distinct = pd.factorize(cells)
    values = np.asarray(distinct, subtype)
    return codes, list(values) if values.dtype in (np.float16, np.float32) else distinct.tolist()


def from_frame(
    frame: pd.DataFrame,
    file: str,
    wanted: Wanted,
    labels: Mapping[str, Mapping[Any, str]] | None = None,
) -> RawTable:
    """Turn a DataFrame into a table of text cells, with row numbers from 1 as its "lines"."""
    if wanted.rows:
        wanted.rows.check(len(frame), Place(file))
    header = [trim(str(name)) for name in frame.columns]
    if len(wanted.names) == len(header):
        header = list(wanted.names)
    rows = np.flatnonzero(frame.notna().any(axis=1))
    if not len(rows):
        raise InputError("the table has no rows.", Place(file))
    columns = []
    for i in wanted.kept(header, len(rows)):
        try:
            codes, values = _distinct(frame.iloc[rows, i])
        except (TypeError, NotImplementedError):
            if not wanted.matches([header[i]]):
                continue
            raise InputError(
                "its cells are not single values.", Place(file, column=header[i])
            ) from None
        # Two values may be one cell as text, such as two times on one day.
        merged, cells = pd.factorize(np.array([trim(cell_text(value)) for value in values], object))
        named = {
            cell_text(code): label
            for code, label in (labels or {}).get(str(frame.columns[i]), {}).items()
        }
        columns.append(
            RawColumn(
                file, header[i], cells.tolist(), np.append(merged, -1)[codes], rows + 1, named
            )
        )
    return RawTable(file, header, columns, rows + 1)
