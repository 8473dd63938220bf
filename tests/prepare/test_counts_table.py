"""A table of numbers of households stands for their people."""

import json

import pytest
from homespread.errors import InputError
from support.studies import Analysis


@pytest.fixture
def counted(tmp_path):
    def prepare(*rows):
        (tmp_path / "counts.csv").write_text("\n".join(["n,size,ill", *rows]))
        groups = {"all": {"members": "size", "infected": "ill"}}
        study = {
            "design": "cohort",
            "data": {"counts": {"path": "counts.csv", "households": "n", "groups": groups}},
            "case_definitions": {"infected": "infected"},
            "baseline": {"likelihood": "final_size"},
        }
        (tmp_path / "study.yaml").write_text(json.dumps(study))
        return Analysis(tmp_path / "study.yaml").data()

    return prepare


def test_each_row_is_as_many_households_as_it_counts(counted):
    data = counted("3,2,1", "0,5,5", "2,4,3")
    assert data.counts == {"households": 5, "at_risk": 14, "cases": 9}


def test_a_rare_excess_of_infected_in_a_large_survey_is_capped(counted):
    data = counted("990,2,0", "10,2,3")
    assert data.counts["cases"] == 20
    assert "line 3: In 10 households a group has more infected" in str(data.notices[0])


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (["998,2,0", "1,2,3"], "more infected than there are members"),
        (["989,2,0", "11,2,3"], "more infected than there are members"),
        (["3,2,1", "1.5,2,1"], "is not a count"),
        (["3,2,1", "1,2,"], "is not a count"),
        (["3,2,1", "1,0,0"], "households that have no members"),
    ],
)
def test_a_row_that_cannot_be(counted, rows, cause):
    with pytest.raises(InputError, match=rf"counts\.csv, line 3, .*{cause}"):
        counted(*rows)
