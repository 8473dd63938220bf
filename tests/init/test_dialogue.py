"""At a terminal `init` asks its questions, and elsewhere it leaves them in the study file."""

import shutil
import sys

import pytest
from support.cases import CASES
from support.drafts import at_a_terminal
from support.studies import Analysis
from support.workflow import homespread, refused, succeeded

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminal")


def test_a_dialogue_takes_numbers_and_expressions_and_asks_again_after_a_slip(tmp_path):
    shutil.copy(CASES / "cohort-member-zero/serology.csv", tmp_path)
    typed = ["7", "titre > 40", 'post_titer in ["Positive", "80", "160", "320"]', "1"]
    shown = at_a_terminal("init", "serology.csv", cwd=tmp_path, typed=typed)
    assert "Negative (119), Positive (2)" in " ".join(shown.split())
    assert 'unknown column "titre"' in shown
    assert "60 index cases, one each in 100% of the households" in shown
    assert shown.splitlines()[-4:] == [
        "Households            60",
        "People at risk       283",
        "Cases among them      55",
        "Crude attack rate    19.4% (55 of 283)",
    ]
    assert Analysis(tmp_path / "serology.yaml").data().design == "cohort"


def test_the_length_of_follow_up_leads_to_the_question_of_its_end(tmp_path):
    shutil.copy(CASES / "interim-data-cut/people.csv", tmp_path)
    shown = at_a_terminal("init", "people.csv", cwd=tmp_path, typed=["two weeks", "14", "1"])
    assert '"days" must be a whole number' in shown
    assert "Next: homespread fit people.yaml" in shown
    follow_up = Analysis(tmp_path / "people.yaml").study.file.baseline.follow_up
    assert (follow_up.days, str(follow_up.until)) == (14, "2023-02-18")


@pytest.mark.parametrize("is_terminal", [True, False])
def test_an_unanswered_question_stops_the_study_until_the_file_answers_it(tmp_path, is_terminal):
    shutil.copy(CASES / "date-with-spaces/people.csv", tmp_path / "it's #1.csv")
    if is_terminal:
        shown = at_a_terminal("init", "it's #1.csv", cwd=tmp_path, typed=[""])
    else:
        shown = succeeded(homespread("init", "it's #1.csv", cwd=tmp_path)).stdout
    assert shown.splitlines()[-1] == "Crude attack rate    42.6% (95 of 223)"
    study = tmp_path / "it's #1.yaml"
    assert '"days" is still TODO' in refused(homespread("fit", study, cwd=tmp_path))
    study.write_text(study.read_text("utf-8").replace("days: TODO", "days: 14"), "utf-8")
    assert Analysis(study).data().counts == {"households": 60, "at_risk": 223, "cases": 95}
