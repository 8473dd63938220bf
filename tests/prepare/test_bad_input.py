"""Bad data are refused with the file, the line and the cause."""

import pytest
from homespread.commands.check import validate_study
from homespread.errors import InputError, raise_together
from support.rendered import worker_for
from support.studies import Analysis, analysis, household, write_study

ROWS = household("a", [0, 2, None], age=[40, 5, 30]) + household("b", [1, 4], age=[9, 35])


def changed(line, **cells):
    """The rows, with some cells changed on one line of the file."""
    return [row | cells if i == line else row for i, row in enumerate(ROWS, 2)]


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("columns:\n  a: age\n  b: agee < 18", 6, 'unknown column "agee". Did you mean "age"'),
        ("baseline:\n  infectivity:\n  - age\n  - aeg", 7, 'unknown column "aeg"'),
        ("columns:\n  a: b\n  b: age", 5, "used before it is defined"),
        ("baseline:\n  include: age > 35", 5, "no households are left.*inclusion rule"),
        ("columns: {old: age > 38}\nbaseline:\n  susceptibility: [old]", 6, '"old" never varies'),
        ("columns: {on: since(50)}\nbaseline:\n  susceptibility: [on]", 6, '"on" never varies'),
        ("columns: {on: since(50)}\nbaseline:\n  infectivity: [on]", 6, '"on" never varies'),
        ("symptoms: [age]\nbaseline:\n  susceptibility: [age]", 6, "is a symptom"),
    ],
)
def test_a_fault_in_what_the_study_file_asks_of_the_data(tmp_path, text, line, cause):
    path = write_study(tmp_path, ROWS)
    path.write_text(path.read_text() + text)
    with pytest.raises(InputError, match=rf"study\.yaml, line {line}: .*{cause}"):
        Analysis(path).data()


@pytest.mark.parametrize(
    ("line", "column", "cell", "cause"),
    [
        (3, "onset", "soon", '"soon" is not a number'),
        (6, "onset", 4.5, "not a whole day"),
        (4, "age", "3O", '"3O" is not a number'),
        (5, "index", 2, "not true or false"),
        (4, "household", None, "household is missing"),
    ],
)
def test_a_bad_cell(tmp_path, line, column, cell, cause):
    study = analysis(
        tmp_path, changed(line, **{column: cell}), baseline={"susceptibility": ["age"]}
    )
    with pytest.raises(
        InputError, match=rf'people\.csv, line {line}, column "{column}": .*{cause}'
    ):
        study.data()


@pytest.mark.parametrize(
    "interval",
    [{"form": "weibull", "lags": [1, 2]}, {"form": "fixed", "probabilities": [0.2, 0.2, 0, 0.6]}],
)
def test_a_case_that_the_model_cannot_explain(tmp_path, interval):
    baseline = {"community": {"form": "none"}, "serial_interval": interval}
    with pytest.raises(InputError, match=r"people\.csv, line 6: .*cannot explain .* day 4"):
        analysis(tmp_path, ROWS, baseline=baseline).fit()


def test_a_day_of_follow_up_that_the_series_does_not_cover(tmp_path):
    community = {"form": "series", "table": "weeks", "last_day": "ends", "value": "visits"}
    tables = {"weeks": "ends,visits\n3,10\n6,20\n"}
    study = analysis(tmp_path, ROWS, tables=tables, baseline={"community": community})
    with pytest.raises(InputError, match=r"weeks\.csv, line 3: .*no value for day 7"):
        study.data()


@pytest.mark.parametrize(
    ("sections", "cause"),
    [
        ({"cross": ["a", "b"]}, r"list of lists of axes, such as \[\[a, b\]\]"),
        ({"columns": {"x": "ill AND index"}}, 'Write "and"'),
        ({"power": {"values": {"rte": 1}}}, 'line 4: unknown parameter "rte"'),
    ],
)
def test_a_slip_in_the_study_file_is_found_before_a_run(tmp_path, sections, cause):
    study = write_study(tmp_path, household("a", [0, 2, None]), **sections)
    with pytest.raises(InputError, match=cause):
        raise_together(validate_study(worker_for(study, tmp_path / "results")).faults)
