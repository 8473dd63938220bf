"""A surveillance series that cannot serve is refused with its line and the day."""

import pytest
from homespread.errors import InputError
from support.studies import analysis, household

WEEKS = {
    "2011-01-08": 10,
    "2011-01-15": 20,
    "2011-01-22": 40,
    "2011-01-29": 30,
    "2011-02-05": 20,
    "2011-02-12": 10,
}


def cohort(folder, weeks, onsets=("2011-01-14", "2011-01-18", None)):
    rows = household("a", onsets, first_day="2011-01-02", last_day="2011-02-12")
    series = [{"ends": day, "visits": value} for day, value in weeks]
    community = {"form": "series", "table": "weeks", "last_day": "ends", "value": "visits"}
    baseline = {"community": community}
    return analysis(folder, rows, tables={"weeks": series}, design="cohort", baseline=baseline)


def without(day):
    return [week for week in WEEKS.items() if week[0] != day]


def changed(day, value):
    return (WEEKS | {day: value}).items()


@pytest.mark.parametrize(
    ("weeks", "line", "cause"),
    [
        (without("2011-01-22"), 4, "no value for 2011-01-16"),
        (without("2011-01-08"), 2, "no value for 2011-01-02"),
        (without("2011-02-12"), 6, "no value for 2011-02-06"),
        (changed("2011-01-29", None), 5, "no value for 2011-01-23"),
        (changed("2011-01-29", -3), 5, "cannot be negative"),
        ([*WEEKS.items(), ("2011-01-15", 5)], 8, "two rows of the series end on 2011-01-15"),
        ([*WEEKS.items(), (None, 5)], 8, "has no last day"),
        (dict.fromkeys(WEEKS, 0).items(), 2, "zero on every day"),
    ],
)
def test_a_fault_in_the_series(tmp_path, weeks, line, cause):
    with pytest.raises(InputError, match=rf"weeks\.csv, line {line}: .*{cause}"):
        cohort(tmp_path, weeks).data()


def test_a_gap_outside_follow_up_does_no_harm(tmp_path):
    longer = cohort(tmp_path, [*WEEKS.items(), ("2011-02-26", 900), ("2011-03-05", None)]).data()
    assert longer.series.tolist() == [value / 40 for value in WEEKS.values() for _ in range(7)]


def test_a_zero_on_the_day_of_a_community_case(tmp_path):
    with pytest.raises(InputError, match=r"people\.csv, line 2: .*2011-01-14: the series is zero"):
        cohort(tmp_path, changed("2011-01-15", 0)).fit()


def test_a_zero_on_the_day_of_a_case_who_was_exposed_at_home(tmp_path):
    assert cohort(tmp_path, changed("2011-01-22", 0)).fit().summary["data"]["cases"] == 2


@pytest.mark.parametrize(
    ("weeks", "warning"),
    [
        (changed("2011-01-22", 999), 'holds "999"'),
        ([*list(WEEKS.items())[:4], ("2011-10-02", 5)], "covers 246 days"),
    ],
)
def test_a_suspect_row_is_warned_of(tmp_path, weeks, warning):
    (notice,) = cohort(tmp_path, weeks).data().notices
    assert warning in str(notice)
