"""What only a workbook has: sheets, merged cells and formulas."""

import zipfile

import openpyxl
import pytest
import xlwt
from homespread.errors import InputError
from prepare.forms import BINARY, xlsx
from prepare.reading import sheet_of, values, warnings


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


def ods_with(path, rows):
    """An .ods file from the XML of each row's cells."""
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for name in ("office", "table", "text")
    )
    body = "".join(f"<table:table-row>{''.join(row)}</table:table-row>" for row in rows)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:body><office:spreadsheet><table:table "
            f'table:name="people">{body}</table:table></office:spreadsheet></office:body>'
            "</office:document-content>",
        )
    return path


def ods_cell(text, more=""):
    start = f'<table:table-cell office:value-type="string" {more}>'
    return f"{start}<text:p>{text}</text:p></table:table-cell>"


def test_a_merged_cell_and_an_error_in_an_ods(tmp_path):
    rows = [
        [ods_cell("id"), ods_cell("x")],
        [ods_cell(4, 'table:number-rows-spanned="2"'), ods_cell(5)],
        ["<table:covered-table-cell/>", ods_cell("#DIV/0!", 'office:string-value=""')],
    ]
    sheet = sheet_of(ods_with(tmp_path / "people.ods", rows))
    assert (values(sheet, "id"), values(sheet)) == ([4, 4], [5, None])
    assert 'line 3: "x" holds a spreadsheet error (#DIV/0!) in 1 row' in warnings(sheet)


def test_an_error_in_an_xls_is_missing_with_a_warning(tmp_path):
    book = xlwt.Workbook()
    page = book.add_sheet("people")
    for row, column, cell in [(0, 0, "id"), (0, 1, "x"), (1, 0, 1), (1, 1, 5), (2, 0, 2)]:
        page.write(row, column, cell)
    page.row(2).set_cell_error(1, "#REF!")
    book.save(tmp_path / "people.xls")
    sheet = sheet_of(tmp_path / "people.xls")
    assert values(sheet) == [5, None]
    assert 'line 3: "x" holds a spreadsheet error (#REF!)' in warnings(sheet)
    declared = sheet_of(tmp_path / "people.xls", missing=["#REF!"])
    assert (values(declared), warnings(declared)) == ([5, None], "")
