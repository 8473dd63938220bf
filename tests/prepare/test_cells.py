"""Numbers, missing values and dates: the right value, or else a question."""

import pytest
from homespread.errors import InputError, Place
from homespread.prepare.conversions import Conversions
from prepare.reading import sheet_of, values, warnings

SEPTEMBER = ["2009-09-30", "2009-09-01"]


@pytest.fixture
def column(tmp_path):
    def write(cells, between="\t", **settings):
        lines = [f"id{between}x", *(f'{i}{between}"{cell}"' for i, cell in enumerate(cells))]
        (tmp_path / "people.csv").write_text("\n".join(lines), encoding="utf-8")
        return sheet_of(tmp_path / "people.csv", **settings)

    return write


@pytest.mark.parametrize(
    ("cells", "settings", "expected"),
    [
        (["1e3", "+2", "−3", ".5", "4."], {}, [1000, 2, -3, 0.5, 4]),
        (["３７．５", "－２"], {}, [37.5, -2]),
        (["1,234", "0,5"], {}, [1.234, 0.5]),
        (["1,234", "0.5"], {}, [1234, 0.5]),
        (["1.234,5", "1 234", "1.234"], {}, [1234.5, 1234, 1234]),
        (["1.234"], {}, [1.234]),
        (["1,234"], {"between": ";"}, [1.234]),
        (["1,234"], {"decimal": "."}, [1234]),
        (["1.234"], {"decimal": ","}, [1234]),
        (["", "NA", "n/a", ".", "#N/A", "NaN", "NULL", "1"], {}, [None] * 7 + [1]),
        (["-1.0", "Unknown", "2"], {"missing": ["-1", "unknown"]}, [None, None, 2]),
        (["9", "2"], {"missing": {"X": ["9"], "id": ["2"]}}, [None, 2]),
        (["#DIV/0!", "2"], {"missing": ["#DIV/0!"]}, [None, 2]),
        (["M", "N", "F"], {}, ["M", "N", "F"]),
        (["12345678", "87654321"], {}, [12345678, 87654321]),
        (["30/9/2009", "1/9/2009"], {}, SEPTEMBER),
        (["9/30/2009 1:05 PM", "9/1/2009 11:00 AM"], {}, SEPTEMBER),
        (["Wednesday, 30th Sept 2009", "01SEP2009:00:00:00"], {}, SEPTEMBER),
        (["2009/9/30", "2009年9月1日"], {}, SEPTEMBER),
        (["2009-09-30", "40057"], {}, SEPTEMBER),
        (["20090930.0", "20090901.0"], {}, SEPTEMBER),
        (["30092009", "1092009"], {"date_format": "%d%m%Y"}, SEPTEMBER),
        (["090930", "90901"], {"date_format": "yymmdd"}, SEPTEMBER),
        (["09-09-30", "09-09-01"], {"date_format": "YY-MM-DD"}, SEPTEMBER),
        (["01/02/2009"], {"date_format": "day_first"}, ["2009-02-01"]),
        (["01/02/2009"], {"date_format": "month_first"}, ["2009-01-02"]),
        (["01/02/2009"], {"date_format": "MM/DD/YYYY"}, ["2009-01-02"]),
        (["01/02/2009", "2009-03-04"], {"date_format": "%d/%m/%Y"}, ["2009-02-01", "2009-03-04"]),
        (["7", "40"], {"date_format": "%d%m%y"}, [7, 40]),
    ],
)
def test_a_column(column, cells, settings, expected):
    assert values(column(cells, **settings)) == expected


@pytest.mark.parametrize(
    ("cells", "settings", "cause"),
    [
        (["5", "1,234"], {}, 'line 3, column "x": "1,234" could have a decimal mark'),
        (["1.234"], {"between": ";"}, 'Set "decimal"'),
        (["01/02/2009", "03/02/2009"], {}, 'day or its month first.*"date_format".*line 3'),
        (["21-03-15", "21-03-28"], {}, "year first or last"),
        (["1", "#VALUE!"], {}, 'line 3, column "x": "#VALUE!" is a spreadsheet error'),
        (["########"], {}, "is a spreadsheet error"),
    ],
)
def test_a_column_that_cannot_be_told(column, cells, settings, cause):
    with pytest.raises(InputError, match=cause):
        values(column(cells, **settings))


@pytest.mark.parametrize(
    ("cells", "kind", "strays"),
    [
        (["13/01/2009", "14/01/2009", "01/15/2009"], "date", [2]),
        (["2009-02-28", "2009-02-29"], "date", [1]),
        (["20090930", "20090931", "20091001"], "date", [1]),
        (["20090930", "99999999"], "date", [1]),
        (["1", "<1", "inf", "2"], "number", [1, 2]),
        (["31", "4", "58", *["unknown"] * 4], "number", [3, 4, 5, 6]),
    ],
)
def test_cells_that_do_not_fit_their_column_are_marked(column, cells, kind, strays):
    sheet = column(cells)
    value = sheet.value(sheet.raw.find("x"))
    assert (value.reads_as, value.stray.nonzero()[0].tolist()) == (kind, strays)


def test_two_digit_years_turn_at_1969(column):
    sheet = column(["30-Sep-68", "30-Sep-69"])
    assert values(sheet) == ["2068-09-30", "1969-09-30"]
    assert "Two-digit years" in warnings(sheet)


@pytest.mark.parametrize(("stored", "warned"), [("2009-03-09", True), ("2009-09-23", False)])
def test_dates_that_a_spreadsheet_read_in_the_wrong_order(column, stored, warned):
    sheet = column(["30/09/2009", stored])
    assert values(sheet) == ["2009-09-30", stored]
    assert ('line 3: In "x", only the dates after the 12th' in warnings(sheet)) == warned


def test_only_the_terminal_quotes_the_answers_that_were_read_as_missing(column):
    sheet = column(["yes", "no", "Refused", "Refused"])
    Conversions(Place("study.yaml"), sheet.notices).truth(sheet.value(sheet.raw.find("x")))
    (note,) = sheet.notices
    assert "(2 rows) as missing" in note.published
    assert "Refused" not in str(note.stored())
    assert str(note).endswith(
        '"x" was read as true or false, and "Refused" (2 rows) as missing. To say so in the study '
        "file, give its table the key: missing: {x: [Refused]}"
    )
