"""Reads a data frame from one of R's own files. The file is parsed as data, so no code is run."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from dataclasses import replace
from typing import Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd
from rdata.conversion import convert_char
from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectType, parse_data

from homespread import limits
from homespread.errors import InputError, Place, quote, unknown
from homespread.notices import Concern, Notice
from homespread.prepare.read.archives import only_choice
from homespread.prepare.read.frames import dates_from_days, from_frame
from homespread.prepare.read.grid import Wanted
from homespread.prepare.read.raw import RawTable
from homespread.study.schema import DataTable

_DAY = 86_400
_NUMBERS = (RObjectType.LGL, RObjectType.INT, RObjectType.REAL)
_UNITS_IN_A_DAY = {"secs": _DAY, "mins": 1440, "hours": 24, "days": 1, "weeks": 1 / 7}


def read_r(content: bytes, file: str, table: DataTable, wanted: Wanted) -> RawTable:
    """Read the data frame that the study names, or else the only one in the file."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # The library's warnings are about the file's name.
            parsed = parse_data(content, altrep_constructor_dict=_bounded_sequences(Place(file)))
            reader = _FrameReader(table.encoding or parsed.extra.encoding or "utf-8")
            frames = reader.frames(parsed.object)
            name = table.file or only_choice(list(frames), "file", "data frame", Place(file))
            if name not in frames:
                raise InputError(unknown("data frame", name, frames), Place(file))
            file += f", object {quote(name)}" * (len(frames) > 1)
            frame = reader.frame(frames[name])
    except (InputError, MemoryError):
        raise
    except Exception as error:  # On a damaged file, the parser fails in many different ways.
        cause = f"this cannot be read as an R file ({type(error).__name__}: {quote(error)})."
        advice = 'Save the data frame alone with saveRDS(), or set "encoding".'
        raise InputError(f"{cause} {advice}", Place(file)) from None
    raw = from_frame(frame, file, wanted, reader.labels)
    notices = [
        Notice(
            Concern.TIME_ZONE,
            f"The times in {quote(column)} have no known time zone, so their days are in UTC.",
            file,
            "Convert them in R with as.Date(x, tz = …).",
            column,
        )
        for column in reader.without_zone
        if wanted.matches([column])
    ]
    return replace(raw, notices=notices)


def _bounded_sequences(place: Place) -> dict[bytes, Any]:
    """Return the parser's ways to expand R's compact vectors, held within the limit on size.

    R stores 1:2e9 in a few bytes, so the size of the file does not bound the size of its data.
    """
    expanded = 0

    def bounded(expand: Any) -> Any:
        def checked(state: RObject) -> Any:
            nonlocal expanded
            expanded += 8 * max(0, int(state.value[0]))
            limits.DATA_BYTES.check(expanded, place)
            return expand(state)

        return checked

    return {
        name: bounded(expand) if name.startswith(b"compact") else expand
        for name, expand in DEFAULT_ALTREP_MAP.items()
    }


class _FrameReader:
    """This picks data frames and their columns out of a parsed file, and passes over the rest."""

    def __init__(self, encoding: str) -> None:
        self.encoding = encoding
        self.labels: dict[str, dict[Any, str]] = {}
        """This holds the value labels that the package haven keeps from Stata or SPSS."""
        self.without_zone: list[str] = []
        """This names the columns of times whose days depend on a time zone that is not stored."""

    def frames(self, top: RObject) -> dict[str, RObject]:
        """Return by name the data frames in a saved workspace or list, or the one saved alone."""
        if self._is_frame(top):
            return {"": top}
        objects = self._entries(top) if top.info.type == RObjectType.LIST else self._named(top)
        return {name: value for name, value in objects if self._is_frame(value)}

    def frame(self, source: RObject) -> pd.DataFrame:
        """Turn one of R's data frames into one of pandas'."""
        columns = [self._column(name, value) for name, value in self._named(source)]
        rows = max((len(column) for column in columns), default=0)
        for i in (i for i, column in enumerate(columns) if len(column) < rows):
            columns[i] = pd.Series([[]] * rows, name=columns[i].name)  # Using it is an error.
        return pd.concat(columns, axis=1) if columns else pd.DataFrame()

    def _column(self, name: str, source: RObject) -> pd.Series:
        """Return a column, or an empty one if its cells are not single values."""
        attributes = dict(self._entries(source.attributes))
        classes, values = set(self._values(attributes.get("class"))), self._values(source)
        if "dim" in attributes and np.prod(self._values(attributes["dim"])[1:]) != 1:
            values = []
        column = pd.Series(values, name=name, dtype=float if _is_numeric(source) else object)
        if "factor" in classes:
            return column.map(dict(enumerate(self._values(attributes["levels"]), 1)))
        if "integer64" in classes:  # Its whole numbers are stored in the bytes of fractions.
            whole = pd.Series(column.to_numpy().view(np.int64), name=name, dtype=object)
            return whole.mask(whole == np.iinfo(np.int64).min)
        if classes & {"Date", "IDate"}:
            return dates_from_days(column)
        if "POSIXct" in classes:
            return dates_from_days(self._local(column, attributes.get("tzone")) / _DAY)
        if "difftime" in classes:
            days = column / _UNITS_IN_A_DAY[self._values(attributes["units"])[0]]
            return days.where(np.isfinite(days))  # The time to a missing date is missing too.
        if "labels" in attributes and "haven_labelled" in classes:
            codes = attributes["labels"]
            self.labels[name] = dict(zip(self._values(codes), self._names(codes), strict=True))
        declared = column.isin(self._values(attributes.get("na_values")))
        if bounds := self._values(attributes.get("na_range")):
            declared |= column.between(*bounds)
        return column.mask(declared)

    def _local(self, seconds: pd.Series, zone_name: RObject | None) -> pd.Series:
        """Shift times in seconds since 1970 to the clock of their own time zone."""
        try:
            zone = ZoneInfo(next(iter(self._values(zone_name)), ""))
        except (ValueError, OSError, ZoneInfoNotFoundError):
            self.without_zone += [str(seconds.name)] * bool((seconds.dropna() % _DAY).any())
            return seconds
        times = pd.to_datetime(seconds.where(seconds.abs() < 9e9).round(), unit="s", utc=True)
        shift = times.dt.tz_convert(zone).dt.tz_localize(None) - times.dt.tz_localize(None)
        return seconds + shift.dt.total_seconds().fillna(0)

    def _values(self, vector: RObject | None) -> list[Any]:
        """Return the entries of a vector of numbers or text, and none for any other object."""
        if vector is not None and _is_numeric(vector):
            numbers: list[float] = np.ma.filled(vector.value.astype(float), np.nan).tolist()
            return numbers
        if vector is None or vector.info.type != RObjectType.STR:
            return []
        return [self._text(item) for item in vector.value]

    def _text(self, item: RObject) -> str | None:
        text = convert_char(item, default_encoding=self.encoding)
        return text.decode(self.encoding) if isinstance(text, bytes) else text

    def _entries(self, pairs: RObject | None) -> Iterator[tuple[str, RObject]]:
        """Yield the names and values in one of R's linked lists, such as an object's attributes."""
        while pairs is not None and pairs.info.type == RObjectType.LIST and pairs.tag:
            symbol = pairs.tag.referenced_object or pairs.tag
            yield str(self._text(symbol.value)), pairs.value[0]
            pairs = pairs.value[1]

    def _names(self, source: RObject) -> list[Any]:
        return self._values(dict(self._entries(source.attributes)).get("names"))

    def _named(self, source: RObject) -> Iterator[tuple[str, RObject]]:
        """Yield the names and values in a list, such as the columns of a data frame."""
        if source.info.type == RObjectType.VEC:
            yield from zip(self._names(source), source.value, strict=False)

    def _is_frame(self, source: RObject) -> bool:
        return "data.frame" in self._values(dict(self._entries(source.attributes)).get("class"))


def _is_numeric(vector: RObject) -> bool:
    return vector.info.type in _NUMBERS
