"""Stata, SPSS and SAS store a date as a number, and only its display format says that it is one."""

from datetime import date

import pandas as pd
import pyreadstat
import pytest
from homespread.errors import InputError
from prepare.reading import sheet_of, values

DAYS = (date(2024, 3, 1) - date(1960, 1, 1)).days
SECONDS = (date(2024, 3, 1) - date(1582, 10, 14)).days * 86_400


@pytest.mark.parametrize(
    ("kind", "shown_as", "stored"),
    [
        *(("dta", shown, DAYS) for shown in ("%td", "%tdDD/NN/CCYY", "%-tdMon_dd,_CCYY", "%d")),
        ("dta", "%tcHH:MM_DDmon", (DAYS + 0.9) * 86_400_000),
        *(("sav", shown, SECONDS) for shown in ("DATE11", "EDATE10", "SDATE8", "ADATE10")),
        ("sav", "DATETIME20", SECONDS + 80_000),
        *(("xport", shown, DAYS) for shown in ("DATE9.", "DDMMYYP10.", "WORDDATE18.")),
        ("xport", "DATETIME20.", DAYS * 86_400 + 80_000),
    ],
)
def test_a_date_under_any_display_format(tmp_path, kind, shown_as, stored):
    frame = pd.DataFrame({"id": [1, 2], "x": [stored, None], "unused": [1e14, -1e14]})
    path, formats = tmp_path / f"people.{kind}", {"x": shown_as, "unused": shown_as}
    getattr(pyreadstat, f"write_{kind}")(frame, str(path), variable_format=formats)
    assert values(sheet_of(path)) == ["2024-03-01", None]


@pytest.mark.parametrize("shown_as", ["DTAPF.", "DATEGRP.", "JULIANF3."])
def test_a_format_of_the_user_s_own_is_no_date(tmp_path, shown_as):
    frame, path = pd.DataFrame({"id": [1, 2], "x": [1, 2]}), tmp_path / "people.xpt"
    pyreadstat.write_xport(frame, str(path), variable_format={"x": shown_as})
    assert values(sheet_of(path)) == [1, 2]


def test_a_date_off_the_calendar_in_a_column_in_use_is_refused(tmp_path):
    frame, path = pd.DataFrame({"id": [1, 2], "x": [DAYS, 1e14]}), tmp_path / "people.dta"
    pyreadstat.write_dta(frame, str(path), variable_format={"x": "%td"})
    with pytest.raises(InputError, match="holds a number that is no date"):
        sheet_of(path)
