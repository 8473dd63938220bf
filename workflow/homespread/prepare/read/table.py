"""Opens a data file, and hands it to the reader for its format."""

from __future__ import annotations

import gzip
import zlib
from pathlib import Path

from homespread import limits
from homespread.errors import InputError, Place
from homespread.prepare.read.grid import Wanted
from homespread.prepare.read.raw import RawTable
from homespread.prepare.read.text import read_text
from homespread.study.schema import DataTable

_SIGNATURES = {
    b"PK\x03\x04": "workbook",
    b"\xd0\xcf\x11\xe0": "workbook",
    b"PAR1\x15": "parquet",
    b"<stata_dta>": "dta",
    b"$FL2": "sav",
    b"$FL3": "sav",
    b"HEADER RECORD*******LIB": "xport",
    b"\0" * 12 + b"\xc2\xea\x81\x60": "sas7bdat",
}
_SUFFIXES = {".dta": "dta", ".por": "por", ".parquet": "parquet"}
"""A file's first bytes do not always give these formats away, so its extension does."""
_PIECE = 1 << 24


def read_table(path: Path, table: DataTable, wanted: Wanted, copy: Path | None = None) -> RawTable:
    """Read a data file, or a copy in its place. Messages always name the file itself.

    The format is told from the content, since exports often have the wrong extension.
    """
    file, content = str(path), _content(copy or path, Place(str(path)))
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    kind = next(
        (k for start, k in _SIGNATURES.items() if content.startswith(start)), _SUFFIXES.get(suffix)
    )
    if kind is None:
        return read_text(content, file, table, wanted)
    if kind == "workbook":
        from homespread.prepare.read.workbook import read_workbook

        return read_workbook(content, file, table, wanted)
    from homespread.prepare.read.statistical import read_statistical

    return read_statistical(content, file, kind, table, wanted)


def _content(path: Path, place: Place) -> bytes:
    """Return a file's bytes, unpacked if it is gzipped."""
    try:
        limits.DATA_BYTES.check(path.stat().st_size, place)
        content = path.read_bytes()
        if not content.startswith(b"\x1f\x8b"):
            return content
        with gzip.open(path) as unpacked:  # Measure first, so that a huge file takes no memory.
            while unpacked.read(_PIECE):
                if unpacked.tell() > limits.DATA_BYTES.value:
                    raise InputError(limits.DATA_BYTES.refusal(), place)
        return gzip.decompress(content)
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"this gzip file is damaged ({error}).", place) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.", place) from None
