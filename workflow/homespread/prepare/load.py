"""Reads the tables that a study names."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from homespread import limits
from homespread.errors import InputError, Place, quote
from homespread.files import checksum
from homespread.prepare.counts import expand_counts
from homespread.prepare.published import read_records
from homespread.prepare.read.frames import from_frame
from homespread.prepare.read.grid import Wanted
from homespread.prepare.read.raw import RawTable
from homespread.prepare.read.table import read_table
from homespread.study.expressions import Literal, Name, parse, walk
from homespread.study.study import ROLE_COLUMNS, Study


def load_table(
    study: Study, name: str, source: Path | pd.DataFrame, copy: Path | None = None
) -> RawTable:
    """Read one table, or a copy of its file. Only the columns that the study mentions are kept."""
    raw = _read(study, name, source, copy)
    return expand_counts(raw, study) if name == "counts" else raw


def _read(study: Study, name: str, source: Path | pd.DataFrame, copy: Path | None) -> RawTable:
    table = study.file.data[name]
    most_rows = limits.PEOPLE if name == "people" else None
    # Counted households are numbered by their rows' content, which no edit of the study may change.
    wanted = Wanted(words_of(study), table.names, most_rows, every_column=name == "counts")
    if isinstance(source, pd.DataFrame):
        return from_frame(source, f"the DataFrame {quote(name)}", wanted)
    if not (copy or source).is_file():
        cause = f"there is no file {quote(source, 300)}. Paths are relative to the study file."
        raise InputError(cause, study.document.place("data", name, "path"))
    if table.path and table.sha256 and (found := checksum(copy or source)) != table.sha256.lower():
        cause = f"the checksum of {quote(source, 300)} is {found}, not the one given."
        raise InputError(cause, study.document.place("data", name, "sha256"))
    return read_table(source, table, wanted, copy)


def refuse_unreadable(study: Study, file: str) -> None:
    """Try to read a file that the study names, so that its reader says what is wrong with it."""
    path = study.file_path(file)
    for name, table in study.file.data.items():
        if table.path == file:
            load_table(study, name, path)
    read_records(path)


def words_of(study: Study) -> frozenset[str]:
    """Collect every name and text in the study file that could be a column or one of its values."""
    words = set(ROLE_COLUMNS)
    content = study.file.model_dump(exclude={"title", "source"}, exclude_defaults=True)
    for table in content["data"].values():
        table.pop("names", None)
    for text in set(_texts(content)):
        words.add(text)
        try:
            nodes = list(walk(parse(text, Place("")).tree))
        except InputError:
            continue  # It is a caption or the like, not an expression.
        names = {node.name for node in nodes if isinstance(node, Name)}
        words |= names | {name.partition(".")[2] for name in names}
        words |= {n.value for n in nodes if isinstance(n, Literal) and isinstance(n.value, str)}
    return frozenset(word for word in words if word.strip())


def _texts(content: Any) -> Iterator[str]:
    if isinstance(content, str):
        yield content
    elif isinstance(content, dict | list | tuple):
        for item in content.values() if isinstance(content, dict) else content:
            yield from _texts(item)
