"""Reads one column of one file, as a study that names the column would."""

from homespread.prepare.read.grid import Wanted
from homespread.prepare.read.table import read_table
from homespread.prepare.tables import Sheet
from homespread.study.schema import DataTable


def sheet_of(path, words=("id", "x"), **settings):
    table = DataTable(path=str(path), **settings)
    raw = read_table(path, table, Wanted(frozenset(words), table.names))
    return Sheet("people", raw, table, list(raw.notices))


def values(sheet, name="x"):
    """A column as Python's numbers, with dates and text as text, and None for missing."""
    value = sheet.value(sheet.raw.find(name))
    show = float if value.kind == "number" else value.describe
    return [None if gap else show(x) for x, gap in zip(value.data, value.missing, strict=True)]


def warnings(sheet):
    return "\n".join(map(str, sheet.notices))
