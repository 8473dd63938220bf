"""Finds and reads every table in the files, folders, workbooks and archives that a user names."""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from homespread.errors import InputError, Place, listing, raise_together
from homespread.init.columns import Field, fields_in
from homespread.prepare.read import cells, dates
from homespread.prepare.read.choices import SeveralTables
from homespread.prepare.read.grid import Wanted
from homespread.prepare.read.raw import RawTable, fold
from homespread.prepare.read.table import read_table, split_name
from homespread.prepare.shapes.stacked import stacked
from homespread.prepare.tables import Sheet
from homespread.study.schema import FORMATS, DataTable
from homespread.study.section import validate

FILE_COLUMN = "source_file"
_ALIKE = 0.75
"""Files are stacked if this share of all their columns are in each."""


@dataclass(frozen=True, eq=False)
class Source:
    """A source is one table, with its short name and the keys that read it in a study file."""

    name: str
    keys: dict[str, Any]
    raw: RawTable
    parts: Sequence[Source] = ()
    """These are the tables that were stacked to make it."""
    doubt: str = ""
    """This says why they may not be parts of one table."""

    @cached_property
    def fields(self) -> list[Field]:
        """Return the table's columns as its file has them."""
        return fields_in(Sheet("", self.raw, DataTable(path=(self.raw.file,)), []))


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

    The tables' paths are from `folder`, where the study file is to be. A sheet or a .txt file may
    hold only notes, but any other file must give a table, or a site could be lost.
    """
    groups: list[list[Source]] = []
    faults: list[InputError] = []
    for path in files:
        found = list(_tables_in(path, folder, keys))
        tables = [table for table in found if isinstance(table, Source)]
        faults += [fault for fault in found if isinstance(fault, InputError)]
        if not tables and path.suffix.lower() != ".txt":
            raise faults[-1]
        for table in tables:
            if group := next((group for group in groups if _stack(group, table)), None):
                group.append(table)
            else:
                groups.append([table])
    if not groups:
        raise_together(faults)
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
    is_number = [not np.isnan(cells.as_code(column.name)) for column in raw.columns]
    like_data = [
        number or bool(dates.parts(column.name)) or column.name in column.cells
        for number, column in zip(is_number, raw.columns, strict=True)
    ]
    first = raw.columns[0]  # A table by size and number of cases has one word above numbers.
    heads_numbers = not like_data[0] and not np.isnan([*map(cells.as_code, first.cells)]).any()
    return bool(np.mean(like_data) > 0.5 and not heads_numbers)


def _stack(group: list[Source], other: Source) -> bool:
    """Say whether a table has a group's columns, and differs from it in its path or its sheet."""
    ours, theirs = (set(map(fold, source.raw.header)) for source in (group[0], other))
    every = [source.keys for source in (*group, other)]
    differing = {
        key for keys in every for key in keys if any(k.get(key) != keys[key] for k in every)
    }
    is_alike = len(ours & theirs) >= _ALIKE * len(ours | theirs)
    is_within = len(ours & theirs) == min(len(ours), len(theirs)) > 3
    is_part = is_alike or (is_within and not _repeats_rows(group[0].raw, other.raw))
    return differing in ({"path"}, {"sheet"}) and is_part


def _repeats_rows(one: RawTable, other: RawTable) -> bool:
    """Say whether most of either table's rows stand in the other too, as a copy's would."""
    shared = sorted(set(one.header) & set(other.header))
    columns = [[c for name in shared for c in t.columns if c.name == name] for t in (one, other)]
    rows = [set(zip(*(c.spread(c.cells, "") for c in own), strict=True)) for own in columns]
    return len(rows[0] & rows[1]) > min(map(len, rows)) / 2


def _as_one(group: list[Source]) -> Source:
    key = "sheet" if group[0].keys["path"] == group[1].keys["path"] else "path"
    keys = group[0].keys | {key: [source.keys[key] for source in group], "file_column": FILE_COLUMN}
    raw = stacked([s.raw for s in group], DataTable.model_validate(keys), Place(group[0].raw.file))
    names = (re.split(r"[\W_]+", source.name) for source in group)
    shared = [words[0] for words in zip(*names, strict=False) if len(set(words)) == 1]
    doubt = ""
    if any(_repeats_rows(a.raw, b.raw) for a, b in itertools.combinations(group, 2)):
        doubt = "Some of these files repeat most of each other's rows, as copies do."
    elif lacking := [name for name in raw.header if fold(name) in raw.disputed]:
        doubt = f"Stacked files cannot use {listing(lacking)}, which only some of them have."
    return Source("_".join(shared) or group[0].name, keys, raw, group, doubt)
