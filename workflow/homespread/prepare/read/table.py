"""Opens a data file, and hands it to the reader for its format."""

from __future__ import annotations

from pathlib import Path

from homespread import limits
from homespread.errors import InputError, Place, quote
from homespread.prepare.read import archives
from homespread.prepare.read.grid import Wanted
from homespread.prepare.read.raw import RawTable
from homespread.prepare.read.text import read_text
from homespread.study.schema import DataTable

_SIGNATURES = {
    b"PK\x03\x04": "workbook",
    b"\xd0\xcf\x11\xe0": "workbook",
    **dict.fromkeys([b"X\n\0\0\0\2", b"X\n\0\0\0\3"], "r"),
    **dict.fromkeys([b"RDX2\n", b"RDX3\n", b"RDA2\n", b"RDA3\n"], "r"),
    b"PAR1\x15": "parquet",
    b"<stata_dta>": "dta",
    b"$FL2": "sav",
    b"$FL3": "sav",
    b"HEADER RECORD*******LIB": "xport",
    b"\0" * 12 + b"\xc2\xea\x81\x60": "sas7bdat",
}
_SUFFIXES = {".dta": "dta", ".por": "por", ".parquet": "parquet"}
_SUFFIXES |= dict.fromkeys([".rds", ".rdata", ".rda"], "r")
"""A file's first bytes do not always give these formats away, so its extension does."""


def read_table(path: Path, table: DataTable, wanted: Wanted) -> RawTable:
    """Read a data file.

    The format is told from the content, since exports often have the wrong extension.
    """
    file, name = str(path), path.name
    content = archives.decompressed(_content(path, Place(file)), Place(file))
    if archives.members_of(content) is not None:
        name, content, inner = archives.unzipped(content, table.file, Place(file))
        file, table = f"{file}, member {quote(name)}", table.model_copy(update={"file": inner})
        content = archives.decompressed(content, Place(file))
    suffix = Path(archives.COMPRESSED_SUFFIX.sub("", name)).suffix.lower()
    kind = next(
        (k for start, k in _SIGNATURES.items() if content.startswith(start)), _SUFFIXES.get(suffix)
    )
    if kind == "r":
        from homespread.prepare.read.r_data import read_r

        return read_r(content, file, table, wanted)
    if table.file is not None:
        cause = '"file" chooses from a zip archive or an .RData file, and this is neither.'
        raise InputError(cause, Place(file))
    if kind is None:
        return read_text(content, file, table, wanted)
    if kind == "workbook":
        from homespread.prepare.read.workbook import read_workbook

        return read_workbook(content, file, table, wanted)
    from homespread.prepare.read.statistical import read_statistical

    return read_statistical(content, file, kind, table, wanted)


def _content(path: Path, place: Place) -> bytes:
    try:
        limits.DATA_BYTES.check(path.stat().st_size, place)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.", place) from None
