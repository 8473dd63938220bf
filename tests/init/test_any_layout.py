"""However a study is laid out, its draft gives the true counts or a TODO, and no others."""

import tempfile
from pathlib import Path

import pytest
from homespread.errors import Question
from hypothesis import given
from hypothesis import strategies as st
from support.drafts import FINISHED, draft_of, open_keys
from support.layouts import LAYOUTS, Synthetic
from support.studies import Analysis


def is_settled(layout, seed):
    """Whether a draft needs no answer but the length of follow-up. If so, its counts are true."""
    with tempfile.TemporaryDirectory() as folder:
        study = Synthetic(seed)
        layout(study, Path(folder))
        draft = draft_of(Path(folder), answers=FINISHED)
        if open_keys(draft):
            with pytest.raises(Question, match="is still TODO"):
                Analysis(draft.path)
            return False
        assert Analysis(draft.path).data().counts == study.counts, draft.path.read_text("utf-8")
        return True


@pytest.mark.parametrize("layout", LAYOUTS)
@given(seed=st.integers(0, 10**6))
@pytest.mark.slow
def test_the_true_counts_or_a_question(layout, seed):
    is_settled(layout, seed)  # It makes the assertions.


def test_most_drafts_need_no_answer_but_the_length_of_follow_up():
    settled = [is_settled(layout, 5 * i + n) for i, layout in enumerate(LAYOUTS) for n in range(5)]
    assert sum(settled) >= 0.7 * len(settled)
