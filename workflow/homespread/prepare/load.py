"""Reads the tables that a study names."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from homespread import limits
from homespread.errors import InputError, Place, quote
from homespread.files import checksum, checksum_if_readable
from homespread.prepare.column_names import is_audited
from homespread.prepare.read.frames import from_frame
from homespread.prepare.read.grid import Wanted
from homespread.prepare.read.raw import RawTable
from homespread.prepare.read.table import read_table
from homespread.prepare.shapes.counts import expand_counts
from homespread.prepare.shapes.implied import with_index_cases
from homespread.prepare.shapes.merged import merged
from homespread.prepare.shapes.recode import recoded
from homespread.prepare.shapes.redcap import without_unfilled_forms
from homespread.prepare.shapes.rows import chosen_rows
from homespread.prepare.shapes.stacked import stacked
from homespread.prepare.shapes.wide import lengthened
from homespread.study.expressions import Literal, Name, Node, parse, walk
from homespread.study.schema import DataTable
from homespread.study.study import Study

_SMALL_FILE, _MOST_KEPT = 2_000_000, 8
_lately_read: dict[tuple[Any, ...], RawTable] = {}


def load_table(study: Study, name: str, source: Sequence[Path] | pd.DataFrame) -> RawTable:
    """Read one table from its files or a DataFrame, and give it a row for each person or record."""
    table, place = study.file.data[name], study.document.place("data", name, "path")
    wanted = Wanted(
        words_of(study),
        table.names,
        limits.PEOPLE if name == "people" and not (table.rows or table.one_row_per) else None,
        # Counted households are numbered by their rows' content, which no study edit may change.
        every_column=name == "counts",
        patterns=list(table.wide.values()),
        audited=is_audited if name == "people" else None,
    )
    if isinstance(source, pd.DataFrame):
        return reshaped(study, name, from_frame(source, f"the DataFrame {quote(name)}", wanted))
    sheets = [table.sheet[i : i + 1] for i in range(len(table.sheet) or 1)]
    parts = [
        _read(study, name, path, table.model_copy(update={"sheet": sheet}), wanted)
        for path in source
        for sheet in sheets
    ]
    return reshaped(study, name, stacked(parts, table, place))


def reshaped(study: Study, name: str, raw: RawTable) -> RawTable:
    """Apply the keys of a table that has been read, so that each row is a person or a record."""
    table, place = study.file.data[name], partial(study.document.place, "data", name)
    raw = without_unfilled_forms(raw)
    if table.rows is not None:
        raw = chosen_rows(raw, name, table, parse(table.rows, place("rows")))
    if table.wide:
        raw = lengthened(raw, table, _names_in(_nodes_in(_used_texts(study))), place("wide"))
    raw = recoded(raw, table.recode, place("recode"))
    if table.one_row_per:
        raw = merged(raw, table, place("one_row_per"))
    if name == "counts":
        raw = expand_counts(raw, study)
    if table.implied_index:
        raw = with_index_cases(raw, study, place("implied_index"))
    if name == study.file.roster:
        limits.PEOPLE.check(len(raw), Place(raw.file))
    return raw


def _read(study: Study, name: str, source: Path, table: DataTable, wanted: Wanted) -> RawTable:
    """Read one file. Only the columns that the study mentions or the audit reads are kept."""
    if not source.is_file():
        cause = f"there is no file {quote(source, 300)}. Paths are relative to the study file."
        raise InputError(cause, study.document.place("data", name, "path"))
    if table.path and table.sha256 and (found := checksum(source)) != table.sha256.lower():
        cause = f"the checksum of {quote(source, 300)} is {found}, not the one given."
        raise InputError(cause, study.document.place("data", name, "sha256"))
    if source.stat().st_size > _SMALL_FILE or (content := checksum_if_readable(source)) is None:
        return read_table(source, table, wanted)
    # A script that fits or simulates again and again reads each version of a small file once.
    key = (str(source), content, name, table.model_dump_json(), wanted.words)
    if (raw := _lately_read.pop(key, None)) is None:
        raw = read_table(source, table, wanted)
    if checksum_if_readable(source) == content:
        _lately_read[key] = raw
    if len(_lately_read) > _MOST_KEPT:
        del _lately_read[next(iter(_lately_read))]
    return raw


def words_of(study: Study) -> frozenset[str]:
    """Collect every name and text in the study file that could be a column or one of its values."""
    texts = _used_texts(study)
    nodes = list(_nodes_in(texts))
    words = {*study.role_columns, *texts, *_names_in(nodes)}
    words |= {name for table in study.file.data.values() for name in table.recode}
    words |= {n.value for n in nodes if isinstance(n, Literal) and isinstance(n.value, str)}
    return frozenset(word for word in words if word.strip())


def _used_texts(study: Study) -> set[str]:
    """Return the study file's settings, less those that are only words for a reader."""
    wording = {"labels", "descriptions", "headline", "separate", "remarks"}
    prose: Any = {"title": True, "source": True, "acknowledge": True, "report": wording}
    content = study.file.model_dump(exclude=prose, exclude_defaults=True)
    for table in content["data"].values():
        table.pop("names", None)
        table.pop("recode", None)
        table["join"] = list(table.get("join", {}).items())
    return set(_texts(content))


def _nodes_in(texts: Iterable[str]) -> Iterator[Node]:
    for text in texts:
        with suppress(InputError):  # It may be a caption or the like, and not an expression.
            yield from walk(parse(text, Place(""), of_a_pair=True).tree)


def _names_in(nodes: Iterable[Node]) -> set[str]:
    names = {node.name for node in nodes if isinstance(node, Name)}
    return names | {name.partition(".")[2] for name in names}


def _texts(content: Any) -> Iterator[str]:
    if isinstance(content, str):
        yield content
    elif isinstance(content, dict | list | tuple):
        for item in content.values() if isinstance(content, dict) else content:
            yield from _texts(item)
