"""A table of numbers of households stands for the people in them."""

import pytest
from homespread.errors import InputError
from oracles.slow_final_size import outcome, slow_log_likelihood
from support.studies import Analysis, log_likelihood_at

STUDY = """\
design: case_ascertained
data:
  counts:
    path: counts.csv
    households: n
    groups:
      adult: {members: adults, infected: ill_adults, index: first}
      child: {members: children, infected: ill_children}
case_definitions: {ill: infected}
baseline:
  likelihood: final_size
  susceptibility: [group]
  references: {group: adult}
sensitivity:
  place:
    north: {include: town == "north"}
"""
HEADER = "n,adults,ill_adults,first,children,ill_children,town"
LINES = ["3,2,1,1,2,1,north", "2,3,3,2,0,0,south", "0,2,2,1,5,5,north", "1,1,1,1,1,0,north"]


def counts(folder, lines, header=HEADER):
    (folder / "counts.csv").write_text("\n".join([header, *lines]))
    (folder / "study.yaml").write_text(STUDY)
    return Analysis(folder / "study.yaml")


def test_the_counts_have_the_likelihood_of_their_people(tmp_path):
    kinds = [([0, 1, 0], 1, ["adult"] * 2 + ["child"] * 2)] * 3
    kinds += [([1], 2, ["adult"] * 3)] * 2 + [([0], 1, ["adult", "child"])]
    rows = [
        row
        for name, (ill, index, group) in enumerate(kinds)
        for row in outcome(name, ill, index, group=group)
    ]
    theta = {"rate": 0.3, "community": 0.1, "susceptibility[group=child]": 2}
    expected = slow_log_likelihood(rows, {"susceptibility": ["group"]}, theta)
    model = counts(tmp_path, LINES).model()
    assert model.data.counts == {"households": 6, "at_risk": 12, "cases": 5}
    assert log_likelihood_at(model, theta) == pytest.approx(expected, rel=1e-12)


def test_other_columns_describe_the_households(tmp_path):
    data = counts(tmp_path, LINES).data("place.north")
    assert data.counts == {"households": 4, "at_risk": 10, "cases": 3}


def test_the_order_of_the_rows_does_not_matter(tmp_path):
    digest = counts(tmp_path, LINES).data().digest()
    assert counts(tmp_path, LINES[::-1]).data().digest() == digest


@pytest.mark.parametrize(
    ("line", "column", "cause"),
    [
        ("1,2,1,1,1,2,north", "ill_children", "more infected than there are members"),
        ("1,2,1,2,1,0,north", "first", "more than the group's infected"),
        ("-1,2,1,1,1,0,north", "n", '"-1" is not a count'),
        ("1,2.5,1,1,1,0,north", "adults", '"2.5" is not a count'),
        ("1,2,1,1,two,0,north", "children", '"two" is not a count'),
        ("1,2,,1,1,0,north", "ill_adults", "is not a count"),
        ("4,0,0,0,0,0,north", "n", "households that have no members"),
    ],
)
def test_a_bad_count_is_named_by_its_line_and_column(tmp_path, line, column, cause):
    with pytest.raises(InputError, match=rf'counts\.csv, line 6, column "{column}": .*{cause}'):
        counts(tmp_path, [*LINES, line]).data()


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["0,2,1,1,1,0,north"], r"counts\.csv: the table counts no households"),
        ([*LINES, "1,2,1,1,99,0,north"], r"counts\.csv, line 6: the limit on members"),
        ([*LINES, "1,2,1,1,39,0,north"], r"counts\.csv, line 6: .*under the final_size likelihood"),
        ([*LINES, "1e15,2,1,1,1,0,north"], r"counts\.csv: the limit on people"),
    ],
)
def test_too_few_or_too_many(tmp_path, lines, message):
    with pytest.raises(InputError, match=message):
        counts(tmp_path, lines).model()


def test_a_column_that_is_not_there(tmp_path):
    with pytest.raises(InputError, match=r'study\.yaml, line 8: .*"children". Did you mean "chil'):
        counts(tmp_path, LINES, HEADER.replace(",children", ",childern")).data()


def test_a_rare_excess_in_a_large_survey_is_capped_with_a_warning(tmp_path):
    data = counts(tmp_path, ["990,2,1,1,1,0,north", "10,2,1,1,1,2,north"]).data()
    assert data.counts == {"households": 1000, "at_risk": 2000, "cases": 10}
    (notice,) = data.notices
    assert "In 10 households a group has more infected than members" in notice.text
    assert notice.where.endswith("counts.csv, line 3")
    with pytest.raises(InputError, match=r"line 3.*more infected than there are members"):
        counts(tmp_path, ["989,2,1,1,1,0,north", "11,2,1,1,1,2,north"]).data()
