"""What only a workbook has: sheets, merged cells and formulas."""

import re
import zipfile
from datetime import date

import openpyxl
import pytest
import xlrd
import xlwt
from homespread import limits
from homespread.errors import InputError, Place
from homespread.prepare.people import People
from homespread.study.expressions import parse
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from prepare.forms import BINARY, xlsx
from prepare.reading import sheet_of, values, warnings
from support.studies import analysis


@pytest.fixture
def waves(tmp_path):
    book = openpyxl.Workbook()
    for wave, x in (("Wave 1", 5), ("Wave 2", 6), ("Wave 3", "#REF!")):
        sheet = book.create_sheet(wave)
        sheet.append(["id", "x"])
        sheet.append([1, x])
    book.save(tmp_path / "people.xlsx")
    return tmp_path / "people.xlsx"


@pytest.mark.parametrize("sheet", ["Wave 2", "wave 2 ", "3"])
def test_a_sheet_is_chosen_by_name_or_position(waves, sheet):
    assert values(sheet_of(waves, sheet=sheet)) == [6]


@pytest.mark.parametrize(
    ("sheet", "cause"),
    [
        (None, 'the sheets "Wave 1", "Wave 2" and "Wave 3". Choose one'),
        ("Wave1", 'Did you mean "Wave 1"'),
        ("Wave 3", 'sheet "Wave 3", line 2, column "x": "#REF!" is a spreadsheet error'),
    ],
)
def test_a_sheet_that_is_refused(waves, sheet, cause):
    with pytest.raises(InputError, match=cause):
        values(sheet_of(waves, sheet=sheet))


def test_a_cell_merged_down_a_column_holds_for_each_row(tmp_path):
    path = xlsx(tmp_path / "people", [[], [None, "id", "x"], *([None, i, 7] for i in range(3))])
    book = openpyxl.load_workbook(path)
    book.active.merge_cells("C3:C5")
    book.save(path)
    assert values(sheet_of(path)) == [7, 7, 7]


def test_a_formula_with_no_stored_result_is_not_a_missing_value(tmp_path):
    sheet = sheet_of(xlsx(tmp_path / "people", [["id", "x"], [1, 5], [2, "=B2+1"]]))
    assert values(sheet, "id") == [1, 2]
    with pytest.raises(InputError, match=r'line 3, column "x": .*formula with no stored result'):
        values(sheet)


def test_a_stored_number_is_the_one_that_the_spreadsheet_shows(tmp_path):
    rows = [["id", "x"], [1, 37.79999999999999], [2, 1.234], [3, "#N/A"]]
    assert values(sheet_of(xlsx(tmp_path / "people", rows), decimal=",")) == [37.8, 1.234, None]


@pytest.mark.parametrize("form", ["xlsx", "xls", "ods", "Stata", "SPSS", "Parquet"])
def test_half_a_file_is_refused(tmp_path, form):
    path = BINARY[form](tmp_path / "people", [["id", "x"], *([i, i] for i in range(200))])
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match=r"people\.\w+: this .* be read"):
        sheet_of(path)


def ods_with(path, rows, settings=""):
    """An .ods file from the XML of each row's cells."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    spaces += (
        ' xmlns:calcext="urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0"'
    )
    body = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet>{settings}"
            f'<table:table table:name="people">{body}</table:table></office:spreadsheet>'
            "</office:body></office:document-content>",
        )
    return path


def ods_cell(text, more="", kind="string", comment=""):
    start = f'<table:table-cell office:value-type="{kind}" {more}>'
    note = f"<office:annotation><text:p>{comment}</text:p></office:annotation>" * bool(comment)
    return f"{start}{note}<text:p>{text}</text:p></table:table-cell>"


def test_a_merged_cell_in_an_ods(tmp_path):
    rows = [
        [ods_cell("id"), ods_cell("x")],
        [ods_cell(4, 'table:number-rows-spanned="2"'), ods_cell(5)],
        ["<table:covered-table-cell/>", ods_cell(6)],
    ]
    sheet = sheet_of(ods_with(tmp_path / "people.ods", rows))
    assert (values(sheet, "id"), values(sheet)) == ([4, 4], [5, 6])


def is_error(cell):
    return str(cell).startswith(("#", "Err:"))


def ods_writer(more, kind, comment=""):
    """A writer of .ods files that stores each error in one way."""

    def cell(c):
        if is_error(c):
            return ods_cell(c, more.format(c), kind, comment)
        return "<table:table-cell/>" if c is None else ods_cell(c)

    return lambda path, rows: ods_with(path.with_suffix(".ods"), [map(cell, row) for row in rows])


def xls_with_errors(path, rows, from_1904=False):
    book, codes = xlwt.Workbook(), {text: code for code, text in xlrd.error_text_from_code.items()}
    book.dates_1904 = from_1904
    page = book.add_sheet("people")
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            if is_error(cell):
                page.row(down).set_cell_error(across, codes[cell])
            elif cell is not None:
                page.write(down, across, cell)
    book.save(path.with_suffix(".xls"))
    return path.with_suffix(".xls")


def xlsx_writer(*changes):
    """A writer of .xlsx files that makes some substitutions in the sheet's XML."""

    def write(path, rows):
        with zipfile.ZipFile(path := xlsx(path, rows)) as archive:
            parts = {name: archive.read(name).decode() for name in archive.namelist()}
        for old, new in changes:
            parts[SHEET], count = re.subn(old, new, parts[SHEET])
            assert count
        with zipfile.ZipFile(path, "w") as archive:
            for name, xml in parts.items():
                archive.writestr(name, xml)
        return path

    return write


SHEET = "xl/worksheets/sheet1.xml"
XLSX = {
    "xlsx": xlsx,
    "xlsx with a prefix": xlsx_writer((r"<(/?)(?=\w)", r"<\1x:"), ("xmlns=", "xmlns:x=")),
    "xlsx with the position last": xlsx_writer((r'<c (r="\w+")([^>]*?)(/?)>', r"<c\2 \1\3>")),
    "xlsx with single quotes": xlsx_writer(('"', "'")),
    "xlsx with indents": xlsx_writer((r"><(?!/v>)", ">\n  <")),
}
UNNUMBERED = xlsx_writer((r' r="\w+"', ""))
AS_ZERO = 'office:value="0" table:formula="of:=[.A1]"'
ODS = {
    "ods with an error as 0": ods_writer(AS_ZERO, "float"),
    "ods with a comment on it": ods_writer(AS_ZERO, "float", "Ask the nurse"),
    "ods with a type for errors": ods_writer('office:string-value="{}"', "error"),
    "ods with that type and no value": ods_writer("", "error"),
    "ods with an error as no text": ods_writer('office:string-value=""', "string"),
    "ods from LibreOffice": ods_writer(
        'office:string-value="" calcext:value-type="error"', "string"
    ),
}
WRITERS = XLSX | ODS | {"xls": xls_with_errors}
EVERY_WRITER = WRITERS | {"xlsx with no positions": UNNUMBERED}


@pytest.mark.parametrize("form", EVERY_WRITER)
def test_not_available_is_missing(tmp_path, form):
    rows = [["id", "x"], [1, 5], [2, "#N/A"], [3, 0]]
    sheet = sheet_of(EVERY_WRITER[form](tmp_path / "people", rows))
    assert (values(sheet), warnings(sheet)) == ([5, None, 0], "")


@pytest.mark.parametrize("form", EVERY_WRITER)
@pytest.mark.parametrize("error", ["#REF!", "#DIV/0!", "#NAME?"])
def test_any_other_error_is_refused_unless_it_is_declared_missing(tmp_path, form, error):
    path = EVERY_WRITER[form](tmp_path / "people", [["id", "x"], [1, 5], [2, error], [3, 0]])
    cause = f'line 3, column "x": "{error}" is a spreadsheet error'
    with pytest.raises(InputError, match=re.escape(cause)):
        values(sheet_of(path))
    assert values(sheet_of(path), "id") == [1, 2, 3]
    assert values(sheet_of(path, missing=[error])) == [5, None, 0]


@pytest.mark.parametrize("form", WRITERS)
def test_a_row_of_errors_is_left_out_only_if_it_hides_no_value(tmp_path, form):
    def read(row):
        rows = [["id", "x", "unused"], [1, 5, 1], row, [2, 6, 1]]
        return values(sheet_of(WRITERS[form](tmp_path / "people", rows)))

    assert read([None, "#N/A", "#DIV/0!"]) == [5, 6]
    with pytest.raises(InputError, match='line 3, column "x": "#REF!"'):
        read(["#REF!"] * 3)


@pytest.mark.parametrize("write", [*XLSX.values(), UNNUMBERED])
def test_a_formula_with_no_result_however_its_xml_is_written(tmp_path, write):
    with pytest.raises(InputError, match=r'line 3, column "x": .*formula with no stored result'):
        values(sheet_of(write(tmp_path / "people", [["id", "x"], [1, 5], [2, "=B2+1"], [3, 7]])))


def test_a_formula_gives_its_stored_result(tmp_path):
    write = xlsx_writer(
        (r"(<f>B2\+1</f>)<v ?(/>|></v>)", r"\1<v>6</v>"),
        ('<c r="B4">', '<c r="B4" t="str">'),
        ("</worksheet>", '<extLst><ext xmlns:xm="x"><xm:f>A1</xm:f></ext></extLst></worksheet>'),
    )
    rows = [["id", "x"], [1, 5], [2, "=B2+1"], [3, '=""'], [4, 7]]
    assert values(sheet_of(write(tmp_path / "people", rows))) == [5, 6, None, 7]


@pytest.mark.parametrize("form", XLSX)
def test_a_sheet_s_size_is_limited_however_its_xml_is_written(tmp_path, monkeypatch, form):
    monkeypatch.setattr(limits, "SHEET_CELLS", limits.Limit("cells", 8))
    path = XLSX[form](tmp_path / "people", [["id", "x"], *[[1, 5]] * 3])
    assert values(sheet_of(path)) == [5] * 3
    with pytest.raises(InputError, match="the limit on cells is 8"):
        sheet_of(XLSX[form](tmp_path / "people", [["id", "x"], [], [1, 5, 1]]))


def test_an_ods_number_that_only_looks_like_an_error_is_kept(tmp_path):
    shown = [("###", 37.8), ("###", 0), ("#0", 0), ("#A7", 7)]
    rows = [[ods_cell(1), ods_cell(text, f'office:value="{x}"', "float")] for text, x in shown]
    path = ods_with(tmp_path / "people.ods", [[ods_cell("id"), ods_cell("x")], *rows])
    assert values(sheet_of(path)) == [37.8, 0, 0, 7]


@pytest.mark.parametrize("error", ["#NV", "#¡REF!", "Err:502"])
def test_an_ods_error_in_other_words_is_not_a_number(tmp_path, error):
    rows = [["id", "x"], [1, 5], [2, error]]
    path = ODS["ods with an error as 0"](tmp_path / "people", rows)
    assert sheet_of(path).raw.find("x").cells == ["5", error]


@pytest.mark.parametrize("error", ["Err:502", "#CALC!", "#GETTING_DATA"])
def test_a_rarer_error_is_not_a_level_of_text(tmp_path, error):
    with pytest.raises(InputError, match="is a spreadsheet error"):
        values(sheet_of(xlsx(tmp_path / "people", [["id", "x"], [1, "a"], [2, error]])))


def counting_from(year, path, rows):
    """A workbook of the 1900 or the 1904 system, in the format of the path's suffix."""
    if path.suffix == ".xls":
        return xls_with_errors(path, rows, year == 1904)
    if path.suffix == ".ods":
        null = f'<table:null-date table:date-value="{DAY_ZERO[year]}"/>'
        settings = f"<table:calculation-settings>{null}</table:calculation-settings>"
        return ods_with(path, [[ods_cell(cell or "") for cell in row] for row in rows], settings)
    book = openpyxl.Workbook()
    book.epoch = MAC_EPOCH if year == 1904 else WINDOWS_EPOCH
    for row in rows:
        book.active.append(row)
    book.save(path)
    return path


DAY_ZERO = {1900: date(1899, 12, 30), 1904: date(1904, 1, 1)}
MARCH = {year: (date(2024, 3, 1) - zero).days for year, zero in DAY_ZERO.items()}


def evaluated(folder, text, **data):
    study = analysis(folder, "", tables=dict.fromkeys(data, ""), data=data, columns={"value": text})
    value = People(study.tables()).evaluate(parse("value", Place("")))
    return [value.describe(x) for x in value.data]


@pytest.mark.parametrize("year", DAY_ZERO)
@pytest.mark.parametrize("suffix", [".xlsx", ".xls", ".ods"])
def test_a_day_count_among_dates_follows_the_workbook_s_system(tmp_path, suffix, year):
    rows = [["id", "x"], [1, "2024-02-28"], [2, MARCH[year]]]
    sheet = sheet_of(counting_from(year, tmp_path / f"people{suffix}", rows))
    assert values(sheet) == ["2024-02-28", "2024-03-01"]


@pytest.mark.parametrize("year", DAY_ZERO)
@pytest.mark.parametrize(
    ("text", "keys", "expected"),
    [
        ("date(day1)", {}, ["2024-03-01", "2024-03-02"]),
        ("day1 - seen", {}, ["2", "3"]),
        ("date(fill(day2, day1) + 1)", {}, ["2024-03-02", "2024-03-07"]),
        ("date(day)", {"wide": {"day": "day{n}"}}, ["2024-03-01", "2024-03-02", "2024-03-06"]),
        ("id", {"rows": "day1 + 1 > 2024-03-02"}, ["2"]),
    ],
)
def test_a_column_of_day_counts_follows_it_too(tmp_path, year, text, keys, expected):
    rows = [
        ["id", "seen", "day1", "day2"],
        [1, date(2024, 2, 28), MARCH[year], None],
        [2, date(2024, 2, 28), MARCH[year] + 1, MARCH[year] + 5],
    ]
    counting_from(year, tmp_path / "people.xlsx", rows)
    assert evaluated(tmp_path, text, people={"path": "people.xlsx", **keys}) == expected


def test_day_counts_of_two_systems_are_not_mixed(tmp_path):
    counting_from(1904, tmp_path / "people.xlsx", [["id", "x"], [1, MARCH[1904]], [2, None]])
    counting_from(1900, tmp_path / "more.xlsx", [["id", "y"], [1, None], [2, MARCH[1900]]])
    data = {"people": {"path": "people.xlsx"}, "more": {"path": "more.xlsx", "join": "id"}}
    assert evaluated(tmp_path, "fill(date(x), date(y))", **data) == ["2024-03-01"] * 2
    with pytest.raises(InputError, match=r"from 1900 or 1904\. Put date\(\) around each column"):
        evaluated(tmp_path, "date(fill(x, y))", **data)
