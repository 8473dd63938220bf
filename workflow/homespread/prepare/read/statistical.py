"""Reads the formats that store typed columns: Stata, SPSS, SAS and Parquet."""

from __future__ import annotations

import io
import math
import re
from collections.abc import Iterable
from typing import Any

import numpy as np

from homespread.decoding import decoded, is_unicode
from homespread.errors import InputError, Place
from homespread.prepare.read.frames import from_frame
from homespread.prepare.read.grid import Wanted
from homespread.prepare.read.raw import RawTable
from homespread.study.schema import DataTable

_PROGRAMS = {
    "dta": ("Stata", "read_dta"),
    "sav": ("SPSS", "read_sav"),
    "zsav": ("SPSS", "read_sav"),
    "por": ("SPSS", "read_por"),
    "sas7bdat": ("SAS", "read_sas7bdat"),
    "xpt": ("SAS", "read_xport"),
    "xport": ("SAS", "read_xport"),
}
"""This gives the program that writes the files with each suffix, and pyreadstat's reader."""


def read_statistical(
    content: bytes, file: str, suffix: str, table: DataTable, wanted: Wanted
) -> RawTable:
    """Read a Stata, SPSS, SAS or Parquet file as a table, with any value labels that it has."""
    if suffix == "parquet":
        return _read_parquet(content, file, wanted)
    import pyreadstat

    program, reader = _PROGRAMS[suffix]

    def read(**options: Any) -> Any:
        options |= {"encoding": table.encoding} if table.encoding and suffix != "por" else {}
        return getattr(pyreadstat, reader)(io.BytesIO(content), **options)

    try:
        _, metadata = read(metadataonly=True)
        if wanted.rows:
            wanted.rows.check(metadata.number_rows or 0, Place(file))
        frame, metadata = read(disable_datetime_conversion=True)
        # Only the columns in use become dates, since one that is off the calendar is an error.
        names, formats = metadata.column_names, metadata.original_variable_types.values()
        used = names if wanted.words is None else [names[i] for i in wanted.matches(names)]
        if used := names if wanted.names else used:
            frame[used] = read(usecols=used, **_other_date_formats(formats))[0][used]
    except OverflowError:
        cause = "a column that is displayed as dates holds a number that is no date. Correct it."
        raise InputError(cause, Place(file)) from None
    except (pyreadstat.ReadstatError, pyreadstat.PyreadstatError, UnicodeError) as error:
        cause = f"this cannot be read as a {program} file ({error})."
        advice = 'If its text is in a code page, set "encoding".'
        raise InputError(f"{cause} {advice}", Place(file)) from None
    for name in (name for name in names if frame[name].dtype == float):
        # Stata's default float has 7 digits. Widened, its 37.8 would fall short of ">= 37.8".
        if metadata.readstat_variable_types[name] == "float":
            frame[name] = frame[name].astype(np.float32)
        elif program == "SAS" and 3 <= (width := metadata.variable_storage_width[name]) < 8:
            stored = frame[name].dropna().unique().tolist()
            frame[name] = frame[name].map({x: _before_truncation(x, width) for x in stored})
    raw = from_frame(frame, file, wanted, metadata.variable_value_labels)
    if program == "Stata" and not table.encoding and _is_garbled_utf8(raw):
        as_utf8 = table.model_copy(update={"encoding": "utf-8"})
        return read_statistical(content, file, suffix, as_utf8, wanted)
    return raw


def _other_date_formats(formats: Iterable[str | None]) -> dict[str, list[str]]:
    """Name the formats of dates that pyreadstat lacks, such as Stata's %tdDD/NN/CCYY."""
    own = [text for text in formats if text]
    return {
        "extra_date_formats": [text for text in own if re.match(r"%-?t?d|WORDDAT[EX]\d", text)],
        "extra_datetime_formats": [text for text in own if re.match(r"%-?tc", text)],
    }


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


def _is_garbled_utf8(raw: RawTable) -> bool:
    """Return whether a table's text seems to be UTF-8 that was read as Windows-1252.

    Before version 14 a Stata file names no encoding, and is taken to be in Windows-1252.
    """
    texts = [*raw.header, *(t for c in raw.columns for t in (*c.cells, *c.labels.values()))]
    unusual = " ".join(text for text in texts if not text.isascii())
    in_bytes = unusual.encode("cp1252", "ignore")
    return not in_bytes.isascii() and is_unicode(decoded(in_bytes)[1])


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
