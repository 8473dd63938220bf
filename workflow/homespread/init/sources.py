"""Finds and reads every table in the files, folders, workbooks and archives that a user names."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from homespread.errors import InputError, Place
from homespread.prepare.read import cells, dates
from homespread.prepare.read.choices import SeveralTables
from homespread.prepare.read.grid import Wanted
from homespread.prepare.read.raw import RawTable, fold
from homespread.prepare.read.table import read_table, split_name
from homespread.prepare.shapes.stacked import stacked
from homespread.study.schema import FORMATS, DataTable
from homespread.study.section import validate

FILE_COLUMN = "source_file"
_ALIKE = 0.75
"""Files are stacked if this share of all their columns are in each."""


@dataclass(frozen=True)
class Source:
    """A source is one table, with its short name and the keys that read it in a study file."""

    name: str
    keys: dict[str, Any]
    raw: RawTable


def data_files(paths: Sequence[Path]) -> list[Path]:
    """List the files that are named, and the data files in any folder that is."""
    found: list[Path] = []
    for path in paths:
        inside = sorted(filter(_is_data, path.iterdir())) if path.is_dir() else [path]
        if not inside:
            raise InputError("this folder holds no data file.", Place(str(path)))
        found += inside
    return list(dict.fromkeys(found))


def _is_data(path: Path) -> bool:
    is_hidden = path.name.startswith((".", "~$"))
    return path.is_file() and not is_hidden and split_name(path.name)[1] in FORMATS


def read_sources(
    files: Sequence[Path], folder: Path, keys: dict[str, str]
) -> tuple[list[Source], list[InputError]]:
    """Return the tables, with those that are alike stacked, and the errors of the unreadable.

    The tables' paths are from `folder`, where the study file is to be.
    """
    groups: list[list[Source]] = []
    faults = []
    for found in (found for path in files for found in _tables_in(path, folder, keys)):
        if isinstance(found, InputError):
            faults.append(found)
        elif group := next((group for group in groups if _stack(group, found)), None):
            group.append(found)
        else:
            groups.append([found])
    return [group[0] if len(group) == 1 else _as_one(group) for group in groups], faults


def _tables_in(path: Path, folder: Path, keys: dict[str, Any]) -> Iterator[Source | InputError]:
    def read(keys: dict[str, Any]) -> RawTable:
        table = validate(DataTable, {"path": str(path), **keys}, lambda *_: Place(str(path)))
        return read_table(path, table, Wanted(names=table.names))

    try:
        if _has_no_header(raw := read(keys)):
            keys = keys | {"names": [f"column{i + 1}" for i in range(raw.width or len(raw.header))]}
            raw = read(keys)
    except SeveralTables as several:
        within = f"{keys['file']}/" if several.key in keys else ""
        for name in several.names:
            yield from _tables_in(path, folder, keys | {several.key: within + name})
    except InputError as fault:
        yield fault
    else:
        name = keys.get("sheet") or split_name(keys.get("file", path.name))[0]
        is_near = path.absolute().is_relative_to(folder.absolute())
        written = Path(os.path.relpath(path, folder)) if is_near else path.absolute()
        yield Source(name, {"path": written.as_posix(), **keys}, raw)


def _has_no_header(raw: RawTable) -> bool:
    """Return whether most of the "names" are numbers, dates, or values of their own columns."""
    like_data = [
        not np.isnan(cells.as_code(column.name))
        or bool(dates.parts(column.name))
        or column.name in column.cells
        for column in raw.columns
    ]
    return bool(np.mean(like_data) > 0.5)


def _stack(group: list[Source], other: Source) -> bool:
    """Say whether a table has a group's columns, and differs from it in its path or its sheet."""
    ours, theirs = (set(map(fold, source.raw.header)) for source in (group[0], other))
    every = [source.keys for source in (*group, other)]
    differing = {
        key for keys in every for key in keys if any(k.get(key) != keys[key] for k in every)
    }
    return differing in ({"path"}, {"sheet"}) and len(ours & theirs) >= _ALIKE * len(ours | theirs)


def _as_one(group: list[Source]) -> Source:
    key = "sheet" if group[0].keys["path"] == group[1].keys["path"] else "path"
    keys = group[0].keys | {key: [source.keys[key] for source in group], "file_column": FILE_COLUMN}
    raw = stacked([s.raw for s in group], DataTable.model_validate(keys), Place(group[0].raw.file))
    names = (re.split(r"[\W_]+", source.name) for source in group)
    shared = [words[0] for words in zip(*names, strict=False) if len(set(words)) == 1]
    return Source("_".join(shared) or group[0].name, keys, raw)
