"""Reads a data file of which nothing is known, and finds the keys that its table needs."""

from __future__ import annotations

import re
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from homespread.arrays import Bools
from homespread.errors import InputError, Place, listing, quote
from homespread.prepare.column_names import NUMBER, REDCAP_REPEATS, named_for
from homespread.prepare.read import cells, dates
from homespread.prepare.read.archives import COMPRESSED_SUFFIX
from homespread.prepare.read.grid import Wanted
from homespread.prepare.read.raw import RawTable, fold
from homespread.prepare.read.table import read_table
from homespread.study.schema import DataTable

_DATA_FILE = re.compile(
    r"\.(csv|tsv|txt|dat|xls[xmb]?|ods|dta|sav|por|sas7bdat|xpt|parquet|rds|rda|rdata|zip)$", re.I
)


def data_file_in(path: Path) -> Path:
    """Return a data file's path as it is, or the only data file in a folder."""
    if not path.is_dir():
        return path
    found = sorted(
        p for p in path.iterdir() if _DATA_FILE.search(COMPRESSED_SUFFIX.sub("", p.name))
    )
    if len(found) != 1:
        names = listing([quote(file.name) for file in found])
        cause = (
            f"this folder holds {names}. Name one of them."
            if found
            else "this folder holds no data file."
        )
        raise InputError(cause, Place(str(path)))
    return found[0]


def read_unknown(
    path: Path, sheet: str | None, file: str | None
) -> tuple[RawTable, dict[str, Any]]:
    """Read every column of a file, and return the table with the keys that read it so."""
    table = DataTable(path=str(path), sheet=sheet, file=file)
    try:
        raw = read_table(path, table, Wanted())
    except InputError as error:
        if asked := re.search(r'Choose one with "(sheet|file)"', str(error)):
            cause = f"{str(error)[: asked.start()]}Choose one with --{asked[1]} NAME."
            raise InputError(cause) from None
        raise
    keys: dict[str, Any] = {"file": file, "sheet": sheet or raw.sheet}
    if _has_no_header(raw):
        keys["names"] = [f"column{number + 1}" for number in range(raw.width or len(raw.header))]
        raw = read_table(
            path, table.model_copy(update={"names": keys["names"]}), Wanted(names=keys["names"])
        )
    return raw, {key: value for key, value in keys.items() if value}


def redcap_people(raw: RawTable) -> Bools | None:
    """Mark the people's own rows in a REDCap export with repeat instruments, or return None."""
    if not (repeats := raw.find(REDCAP_REPEATS)) or not (homes := named_for(raw, "household")):
        return None
    table = DataTable(path=raw.file)
    is_person, lacks_home = (cells.without_missing(c, table).codes < 0 for c in (repeats, homes[0]))
    return is_person if is_person.any() and lacks_home.any() else None


def without_repeats(raw: RawTable) -> tuple[RawTable, dict[str, Any]]:
    """Return a table without any of REDCap's repeat instruments, and the keys that read it so."""
    if (is_person := redcap_people(raw)) is None:
        return raw, {}
    return raw.take(np.flatnonzero(is_person)), {"rows": f"is_missing({REDCAP_REPEATS})"}


def _has_no_header(raw: RawTable) -> bool:
    """Return whether most of the "names" are numbers, dates, or values of their own columns."""
    like_data = [
        not np.isnan(cells.as_code(column.name))
        or bool(dates.parts(column.name))
        or column.name in column.cells
        for column in raw.columns
    ]
    return bool(np.mean(like_data) > 0.5)


def wide_patterns(raw: RawTable) -> dict[str, str]:
    """Return the key `wide` if each row is a household, with its members' columns numbered."""
    if not any(
        len(column.cells) == len(raw) for column in named_for(raw, "household") or raw.columns[:1]
    ):
        return {}
    families = defaultdict(list)
    for name in raw.header:
        if found := re.fullmatch(r"(.*?)(\d+)(\D*)", name):
            families[f"{found[1]}{{n}}{found[3]}"].append(name)
    patterns: dict[str, str] = {}
    for pattern in (pattern for pattern, names in families.items() if len(names) > 1):
        # The word before the number is often the member, as in "member1_age" or "p1_age".
        stem = re.sub(
            r"(?i)^(member|person|contact|hhm|[mpc])?[\W_]*\{n\}|[\W_]*\{n\}", "", pattern
        )
        name = re.sub(r"^[\W_]+", "", stem) or "member"
        while fold(name) in {NUMBER, *map(fold, [*raw.header, *patterns])}:
            name += "_of_member"
        patterns[name] = pattern
    return {} if "column" in patterns else patterns
