"""A supplement says what was unknown, and what the fit did about it."""

import pytest
from support.rendered import document_of, prose_of, worker_for
from support.studies import household, write_study


@pytest.mark.parametrize(
    ("status", "branch"),
    [(0, "40 did not become cases."), (None, "20 did not become cases 20 of unknown status.")],
)
def test_nobody_of_unknown_status_is_said_to_have_stayed_well(tmp_path, status, branch):
    homes = [
        household(f"h{i}", [0, 1 + i % 4, None, None], ill=[1, 1, 0, status]) for i in range(20)
    ]
    study = write_study(
        tmp_path,
        [person for home in homes for person in home],
        baseline={"missing_status": "impute"},
        sampling={"min_ess": 200, "simulations": 20, "permutations": 0},
    )
    document = document_of(worker_for(study, tmp_path / "results"))
    text = " ".join(text for section in document.sections for text in prose_of(section.blocks))
    assert f"60 contacts at risk. {branch} 20 became cases." in text
    assert ("made annealing too slow" in text) == (status is None)
