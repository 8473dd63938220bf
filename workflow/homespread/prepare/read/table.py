"""Opens a data file, and hands it to the reader for the format that its suffix names."""

from __future__ import annotations

from pathlib import Path

from homespread import limits
from homespread.errors import InputError, Place, quote
from homespread.prepare.read.archives import COMPRESSIONS, decompressed, unzipped
from homespread.prepare.read.grid import Wanted
from homespread.prepare.read.raw import RawTable
from homespread.prepare.read.text import read_text
from homespread.study.schema import FORMATS, DataTable


def split_name(name: str) -> tuple[str, str, str]:
    """Split a name such as "people.csv.gz" into its stem, its format and its compression."""
    path, compression = Path(name), Path(name).suffix[1:].lower()
    if compression in COMPRESSIONS:
        return *split_name(path.stem)[:2], compression
    return path.stem, compression, ""


def read_table(path: Path, table: DataTable, wanted: Wanted) -> RawTable:
    """Read a data file. One with an unknown suffix is text, unless the table sets `format`."""
    file, (_, suffix, compression) = str(path), split_name(path.name)
    content = _content(path, Place(file))
    if compression:
        content = decompressed(content, compression, Place(file))
    if "zip" in (suffix, table.format):
        name, content, inner = unzipped(content, table.file, Place(file))
        file, suffix = f"{file}, member {quote(name)}", Path(name).suffix[1:].lower()
        table = table.model_copy(update={"file": inner})
    suffix = suffix if table.format in (None, "zip") else str(table.format)
    reader = FORMATS.get(suffix, "text")
    # The other readers' libraries take long to import.
    if reader == "R":
        from homespread.prepare.read.r_data import read_r

        return read_r(content, file, table, wanted)
    if table.file is not None:
        cause = '"file" chooses from a zip archive or an .RData file, and this is neither.'
        raise InputError(cause, Place(file))
    if reader == "workbook":
        from homespread.prepare.read.workbook import read_workbook

        return read_workbook(content, file, suffix, table, wanted)
    if reader == "statistical":
        from homespread.prepare.read.statistical import read_statistical

        return read_statistical(content, file, suffix, table, wanted)
    return read_text(content, file, table, wanted)


def _content(path: Path, place: Place) -> bytes:
    try:
        limits.DATA_BYTES.check(path.stat().st_size, place)
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.", place) from None
