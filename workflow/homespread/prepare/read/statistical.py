"""Reads the formats that store typed columns: Stata, SPSS, SAS and Parquet."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from homespread.errors import InputError, Place
from homespread.prepare.read.frames import dates_from_days, from_frame
from homespread.prepare.read.grid import Wanted
from homespread.prepare.read.raw import RawTable
from homespread.study.schema import DataTable

_PROGRAMS = {"dta": "Stata", "sav": "SPSS", "por": "SPSS", "sas7bdat": "SAS", "xport": "SAS"}
_DAY = 86_400
_CLOCKS = {
    "Stata": ("1960-01-01", {r"%-?t?d.*": 1, r"%-?tc.*": 1000 * _DAY}),
    "SPSS": ("1582-10-14", {r"([aejs]?date|datetime|ymdhms|qyr|moyr|wkyr)[\d.]*": _DAY}),
    "SAS": (
        "1960-01-01",
        {
            r"(datetime|dateampm|mdyampm|dt|nldatm|eurdfdt|[bei]s?8601(d[tnzx]|lx)).*": _DAY,
            r"(date|ddmmyy|mmddyy|yymm|mmyy|monyy|yymon|weekdat|worddat|julian).*": 1,
            r"(nldate|eurdf|minguo|nengo|[bei]s?8601da).*": 1,
        },
    ),
}
"""This gives each program's day 0, and by its display formats for dates, the units in a day."""


def read_statistical(
    content: bytes, file: str, kind: str, table: DataTable, wanted: Wanted
) -> RawTable:
    """Read a Stata, SPSS, SAS or Parquet file as a table, with any value labels that it has."""
    if kind == "parquet":
        return _read_parquet(content, file, wanted)
    import pyreadstat

    read = getattr(pyreadstat, f"read_{kind}")
    options = {"encoding": table.encoding} if table.encoding and kind != "por" else {}
    try:
        _, metadata = read(io.BytesIO(content), metadataonly=True, **options)
        if wanted.rows:
            wanted.rows.check(metadata.number_rows or 0, Place(file))
        frame, metadata = read(io.BytesIO(content), disable_datetime_conversion=True, **options)
    except (
        pyreadstat.ReadstatError,
        pyreadstat.PyreadstatError,
        UnicodeError,
        OverflowError,
    ) as error:
        cause = f"this cannot be read as a {_PROGRAMS[kind]} file ({error})."
        raise InputError(
            f'{cause} If its text is in a code page, set "encoding".', Place(file)
        ) from None
    # Stata's default float has 7 digits. Widened, its 37.8 would fall short of ">= 37.8".
    single = [
        name for name, stored in metadata.readstat_variable_types.items() if stored == "float"
    ]
    frame = frame.astype({name: np.float32 for name in single if frame[name].dtype == float})
    for name, width in metadata.variable_storage_width.items():
        if _PROGRAMS[kind] == "SAS" and 3 <= width < 8 and frame[name].dtype == float:
            stored = frame[name].dropna().unique().tolist()
            frame[name] = frame[name].map({x: _before_truncation(x, width) for x in stored})
    _convert_dates(frame, metadata.original_variable_types, _PROGRAMS[kind])
    raw = from_frame(frame, file, wanted, metadata.variable_value_labels)
    if kind == "dta" and not table.encoding and _is_garbled_utf8(raw):
        as_utf8 = table.model_copy(update={"encoding": "utf-8"})
        return read_statistical(content, file, kind, as_utf8, wanted)
    return raw


def _before_truncation(stored: float, width: int) -> float:
    """Return the shortest decimal that SAS would cut to this number, to fit so many bytes.

    With a LENGTH of 4, it stores 37.8 as 37.79998…, which would fall short of ">= 37.8".
    """
    if stored.is_integer():
        return stored
    step = math.ulp(stored) * 256 ** (8 - width)
    middle = stored + math.copysign(step / 2, stored)
    decimals = (float(f"{middle:.{digits}g}") for digits in range(1, 18))
    return next((x for x in decimals if 0 <= abs(x) - abs(stored) < step), stored)


def _convert_dates(frame: pd.DataFrame, formats: Mapping[str, str | None], program: str) -> None:
    """Turn the numbers that are displayed as dates into dates.

    The library's own conversion knows only the commonest formats, and fails on a far-off date.
    """
    epoch, units = _CLOCKS[program]
    day_zero = np.datetime64(epoch).astype(np.int64)
    for name, shown_as in formats.items():
        fitting = (n for form, n in units.items() if re.fullmatch(form, (shown_as or "").lower()))
        per_day = next(fitting, None)
        if per_day and pd.api.types.infer_dtype(frame[name]) != "string":
            frame[name] = dates_from_days(frame[name].astype(float) / per_day + day_zero)


def _is_garbled_utf8(raw: RawTable) -> bool:
    """Return whether a table's text seems to be UTF-8 that was read as Windows-1252.

    Before version 14 a Stata file names no encoding, and is taken to be in Windows-1252.
    """
    texts = [*raw.header, *(t for c in raw.columns for t in (*c.cells, *c.labels.values()))]
    unusual = " ".join(text for text in texts if not text.isascii())
    try:
        return bool(unusual.encode("cp1252").decode("utf-8"))
    except UnicodeError:
        return False


def _read_parquet(content: bytes, file: str, wanted: Wanted) -> RawTable:
    import pyarrow
    from pyarrow import parquet

    try:
        source = parquet.ParquetFile(pyarrow.BufferReader(content))
        if wanted.rows:
            wanted.rows.check(source.metadata.num_rows, Place(file))
        options: dict[str, Any] = {"ignore_metadata": True, "integer_object_nulls": True}
        frame = source.read(use_threads=False).to_pandas(use_threads=False, **options)
    except (pyarrow.ArrowException, OSError, ValueError) as error:
        raise InputError(f"this cannot be read as a Parquet file ({error}).", Place(file)) from None
    return from_frame(frame, file, wanted)
