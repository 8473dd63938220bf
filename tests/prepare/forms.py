"""The ways in which people and programs save one table.

Each form takes a path with no suffix and the rows, header first, and returns the file. A cell is
text, a number, a bool, a date or None.
"""

import csv
import gzip
import io
from datetime import date, datetime, time
from functools import partial

import openpyxl
import pandas as pd
import pyreadstat
import xlwt


def text(path, rows, cell=None, encoding="utf-8", suffix=".csv", above="", **dialect):
    buffer = io.StringIO()
    body = [[spelled(cell(c) if cell else c) for c in row] for row in rows[1:]]
    csv.writer(buffer, **{"lineterminator": "\n"} | dialect).writerows([rows[0], *body])
    path = path.with_suffix(suffix)
    path.write_bytes((above + buffer.getvalue()).encode(encoding))
    return path


def spelled(cell):
    return "" if cell is None else str(int(cell) if isinstance(cell, bool) else cell)


def each(kind, change):
    """A change to every cell of one type."""
    return lambda cell: change(cell) if type(cell) is kind else cell


def missing_as(word):
    return each(type(None), lambda _: word)


def dates_as(pattern):
    return partial(text, cell=each(date, lambda day: day.strftime(pattern)))


def truths_as(no, yes):
    return partial(text, cell=each(bool, lambda truth: yes if truth else no))


def changed(form, change):
    return lambda path, rows: form(path, change(rows))


def gzipped(form):
    def save(path, rows):
        plain = form(path, rows)
        packed = plain.with_name(f"{plain.name}.gz")
        packed.write_bytes(gzip.compress(plain.read_bytes()))
        return packed

    return save


def xlsx(path, rows, notes=False):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    if notes:
        book.create_sheet("Read me", 0).append(["Entered twice, and compared."])
    book.save(path.with_suffix(".xlsx"))
    return path.with_suffix(".xlsx")


def xls(path, rows):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    sheet = book.add_sheet("people")
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            if cell is not None:
                sheet.write(i, j, cell, *[dated] * isinstance(cell, date))
    book.save(path.with_suffix(".xls"))
    return path.with_suffix(".xls")


def frame(rows):
    return pd.DataFrame(rows[1:], columns=rows[0])


def written_by(suffix, write):
    def save(path, rows):
        write(frame(rows), str(path.with_suffix(suffix)))
        return path.with_suffix(suffix)

    return save


def statistical(suffix, write, **options):
    def save(table, path):
        numbers = table.map(each(bool, int)).infer_objects()
        write(numbers, path, **options)

    return written_by(suffix, save)


def with_title(rows):
    return [["Household study, wave 1"], [], *rows]


def with_gaps(rows):
    spaced = [[None, row[0], None, *row[1:], None] for row in rows]
    blank = [None] * len(spaced[0])
    return [blank, *spaced[:5], blank, *spaced[5:], blank, blank]


def renamed(change):
    return changed(text, lambda rows: [[change(name) for name in rows[0]], *rows[1:]])


def from_r(rows):
    return [rows[0], *([i, *row] for i, row in enumerate(rows[1:], 1))]


def excel_days(day):
    return (day - date(1899, 12, 30)).days


decimal_comma = each(float, lambda number: str(number).replace(".", ","))

TEXT = {
    "utf-8 with a mark": partial(text, encoding="utf-8-sig"),
    "utf-16": partial(text, encoding="utf-16", delimiter="\t", suffix=".txt"),
    "windows-1252": partial(text, encoding="cp1252"),
    "semicolons": partial(text, delimiter=";"),
    "semicolons and decimal commas": partial(text, delimiter=";", cell=decimal_comma),
    "quoted decimal commas": partial(text, cell=decimal_comma),
    "a declared separator": partial(text, delimiter=";", above="sep=;\n"),
    "tabs": partial(text, delimiter="\t", suffix=".tsv"),
    "spaces": partial(text, delimiter=" ", cell=missing_as("NA"), suffix=".dat"),
    "R's write.table": changed(partial(text, delimiter=" ", cell=missing_as("NA")), from_r),
    "pandas' to_csv": written_by(".csv", pd.DataFrame.to_csv),
    "all quoted": partial(text, quoting=csv.QUOTE_ALL),
    "CRLF": partial(text, lineterminator="\r\n"),
    "CR": partial(text, lineterminator="\r"),
    "a title": partial(text, above="Household study, wave 1\n\n"),
    "empty rows and columns": changed(text, with_gaps),
    "trailing separators": changed(text, lambda rows: [rows[0], *([*r, None] for r in rows[1:])]),
    "a separator after the header": changed(text, lambda rows: [[*rows[0], ""], *rows[1:]]),
    "padded cells": partial(text, cell=lambda cell: f"  {spelled(cell)}\xa0 "),
    "upper-case names": renamed(str.upper),
    "padded names": renamed(lambda name: f" {name}  "),
    "whole numbers as 7.0": partial(text, cell=each(int, float)),
    "yes and no": truths_as("no", "Yes"),
    "Y and N": truths_as("N", "Y"),
    "TRUE and FALSE": truths_as("FALSE", "TRUE"),
    **{f"missing as {word}": partial(text, cell=missing_as(word)) for word in ("NA", "N/A", ".")},
    "gzip": gzipped(text),
}
DATES = {
    "day first": dates_as("%d/%m/%Y"),
    "day first with dots": dates_as("%d.%m.%y"),
    "month first": dates_as("%m/%d/%Y"),
    "month names": dates_as("%B %d, %Y"),
    "Stata's dates": dates_as("%d%b%Y"),
    "compact dates": dates_as("%Y%m%d"),
    "dates with times": dates_as("%Y-%m-%dT23:30:00"),
    "Excel's day counts": partial(text, cell=each(date, excel_days)),
    "Excel's day counts with times": partial(text, cell=each(date, lambda d: excel_days(d) + 0.75)),
    "xlsx with times": changed(
        xlsx,
        lambda rows: [
            list(map(each(date, lambda day: datetime.combine(day, time(18))), row)) for row in rows
        ],
    ),
}
BINARY = {
    "xlsx": xlsx,
    "xlsx with a title and gaps": changed(xlsx, lambda rows: with_title(with_gaps(rows))),
    "xlsx after a sheet of notes": partial(xlsx, notes=True),
    "xls": xls,
    "ods": written_by(".ods", partial(pd.DataFrame.to_excel, index=False)),
    "Stata": statistical(".dta", pyreadstat.write_dta),
    "Stata 8": statistical(".dta", pyreadstat.write_dta, version=8),
    "gzipped Stata": gzipped(statistical(".dta", pyreadstat.write_dta)),
    "SPSS": statistical(".sav", pyreadstat.write_sav),
    "compressed SPSS": statistical(".zsav", pyreadstat.write_sav, compress=True),
    "SAS transport": statistical(".xpt", pyreadstat.write_xport),
    "Parquet": written_by(".parquet", pd.DataFrame.to_parquet),
}
FORMS = TEXT | DATES | BINARY
