"""Reads the tables that a study names."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from homespread import limits
from homespread.errors import InputError, Place, quote
from homespread.prepare.read.grid import Wanted
from homespread.prepare.read.raw import RawTable
from homespread.prepare.read.table import read_table
from homespread.study.expressions import Literal, Name, parse, walk
from homespread.study.study import ROLE_COLUMNS, Study


def read_tables(
    study: Study, paths: Mapping[str, Path], every_column: bool = False
) -> dict[str, RawTable]:
    """Read the tables at `paths`, by name. Only columns that the study mentions are kept."""
    tables = {}
    for name, path in paths.items():
        table = study.file.data[name]
        if not path.is_file():
            cause = f"there is no file {quote(path, 300)}. Paths are relative to the study file."
            raise InputError(cause, study.document.place("data", name, "path"))
        rows = limits.PEOPLE if name == "people" else None
        wanted = Wanted(None if every_column else words_of(study), table.names, rows)
        tables[name] = read_table(path, table, wanted)
    return tables


def words_of(study: Study) -> frozenset[str]:
    """Every name and text in the study file that could be a column or one of its values."""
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
