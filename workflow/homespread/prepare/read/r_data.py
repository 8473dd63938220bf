"""Reads a data frame from one of R's own files. The file is parsed as data, so no code is run."""

from __future__ import annotations

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd
from rdata.conversion import DEFAULT_CLASS_MAP, SimpleConverter

from homespread.errors import InputError, Place, quote, unknown
from homespread.notices import Concern, Notice
from homespread.prepare.read.choices import only_choice
from homespread.prepare.read.frames import dates_from_days, from_frame
from homespread.prepare.read.grid import Wanted
from homespread.prepare.read.r_workspace import data_frames
from homespread.prepare.read.raw import RawTable
from homespread.study.schema import DataTable

_DAY = 86_400
_UNITS_IN_A_DAY = {"secs": _DAY, "mins": 1440, "hours": 24, "days": 1, "weeks": 1 / 7}
Attributes = Mapping[str, Any]


def read_r(content: bytes, file: str, table: DataTable, wanted: Wanted) -> RawTable:
    """Read the data frame that the study names, or else the only one in the file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # They tell of classes that need no conversion.
            frames, encoding = data_frames(content, Place(file))
            name = table.file or only_choice(list(frames), "file", "data frame", Place(file))
            if name not in frames:
                raise InputError(unknown("data frame", name, frames), Place(file))
            if len(frames) > 1:
                file += f", object {quote(name)}"
            converter = SimpleConverter(_CLASSES, default_encoding=table.encoding or encoding)
            columns: dict[str, pd.Series] = converter.convert(frames[name])
    except (InputError, MemoryError):
        raise
    except Exception as error:  # On a damaged file, the parser fails in many different ways.
        cause = f"this cannot be read as an R file ({type(error).__name__}: {quote(error)})."
        advice = 'Save the data frame alone with saveRDS(), or set "encoding".'
        raise InputError(f"{cause} {advice}", Place(file)) from None
    labels = {name: column.attrs.get("labels", {}) for name, column in columns.items()}
    notices = [
        Notice(
            Concern.TIME_ZONE,
            f"The times in {quote(name)} have no known time zone, so their days are in UTC.",
            file,
            "Convert them in R with as.Date(x, tz = …).",
            name,
        )
        for name, column in columns.items()
        if column.attrs.get("lacks_zone") and wanted.matches([name])
    ]
    return replace(from_frame(pd.DataFrame(columns), file, wanted, labels), notices=notices)


def _numbers(vector: Any) -> pd.Series:
    return pd.Series(np.ma.filled(np.ma.array(vector, float), np.nan).ravel())


def _columns(columns: Mapping[str, Any], attributes: Attributes) -> dict[str, pd.Series]:
    """Return a data frame's columns. The cells of one that is a matrix or a list are lists."""
    names = attributes["row.names"]
    rows = abs(names[1]) if np.ma.is_masked(names) else len(names)
    found = {}
    for name, column in columns.items():
        if isinstance(column, list | dict) or np.size(column) != rows:
            column = pd.Series([[]] * rows)
        elif not isinstance(column, pd.Series):
            is_number = not isinstance(column, pd.Categorical) and column.dtype.kind in "bif"
            column = _numbers(column) if is_number else pd.Series(np.ravel(column), dtype=object)
        found[str(name)] = column
    return found


def _days_of_times(seconds: Any, attributes: Attributes) -> pd.Series:
    """Return the date of each time on the clock of its own time zone."""
    seconds = _numbers(seconds)
    try:
        zone, lacks_zone = ZoneInfo(next(iter(attributes.get("tzone", ())), "")), False
    except (ValueError, OSError, ZoneInfoNotFoundError):
        zone, lacks_zone = ZoneInfo("UTC"), bool((seconds.dropna() % _DAY).any())
    times = pd.to_datetime(seconds.where(seconds.abs() < 9e9).round(), unit="s", utc=True)
    shift = times.dt.tz_convert(zone).dt.tz_localize(None) - times.dt.tz_localize(None)
    days = dates_from_days((seconds + shift.dt.total_seconds().fillna(0)) / _DAY)
    days.attrs["lacks_zone"] = lacks_zone
    return days


def _days_of_intervals(lengths: Any, attributes: Attributes) -> pd.Series:
    days = _numbers(lengths) / _UNITS_IN_A_DAY[attributes["units"][0]]
    return days.where(np.isfinite(days))  # The time to a missing date is missing too.


def _long_integers(fractions: Any, _: Attributes) -> pd.Series:
    """Return the whole numbers that the package bit64 stores in the bytes of fractions."""
    whole = pd.Series(np.asarray(fractions).view(np.int64), dtype=object)
    return whole.mask(whole == np.iinfo(np.int64).min)


def _labelled(codes: Any, attributes: Attributes) -> pd.Series:
    """Return a column that the package haven read from Stata or SPSS, with its value labels."""
    column = _numbers(codes) if codes.dtype.kind in "if" else pd.Series(codes, dtype=object)
    declared = column.isin(attributes.get("na_values", ()))
    if "na_range" in attributes:
        declared |= column.between(*attributes["na_range"])
    column = column.mask(declared)
    if hasattr(labels := attributes.get("labels", ()), "coords"):
        column.attrs["labels"] = dict(zip(labels.data.tolist(), labels.dim_0.data, strict=True))
    return column


_CLASSES: dict[str | bytes, Any] = {
    **{name: DEFAULT_CLASS_MAP[name] for name in ("factor", "ordered")},
    "data.frame": _columns,
    "Date": lambda days, _: dates_from_days(_numbers(days)),
    "POSIXct": _days_of_times,
    "difftime": _days_of_intervals,
    "integer64": _long_integers,
    "haven_labelled": _labelled,
}
"""The library converts R's vectors and factors. It needs a function for each of these classes."""
