"""Reads the formats that store typed columns: Stata, SPSS, SAS and Parquet."""

from __future__ import annotations

import io
from typing import Any

import numpy as np

from homespread.errors import InputError, Place
from homespread.prepare.read.frames import from_frame
from homespread.prepare.read.grid import Wanted
from homespread.prepare.read.raw import RawTable
from homespread.study.schema import DataTable

_PROGRAMS = {"dta": "Stata", "sav": "SPSS", "por": "SPSS", "sas7bdat": "SAS", "xport": "SAS"}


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
        frame, metadata = read(io.BytesIO(content), **options)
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
    raw = from_frame(frame, file, wanted, metadata.variable_value_labels)
    if kind == "dta" and not table.encoding and _is_garbled_utf8(raw):
        as_utf8 = table.model_copy(update={"encoding": "utf-8"})
        return read_statistical(content, file, kind, as_utf8, wanted)
    return raw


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
