"""Opens a data file, and hands it to the reader for its format."""

from __future__ import annotations

from pathlib import Path

from homespread.errors import InputError, Place
from homespread.prepare.read.grid import Wanted
from homespread.prepare.read.raw import RawTable
from homespread.prepare.read.text import read_text
from homespread.study.schema import Table


def read_table(path: Path, table: Table, wanted: Wanted) -> RawTable:
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.", Place(str(path))) from None
    return read_text(content, str(path), table, wanted)
