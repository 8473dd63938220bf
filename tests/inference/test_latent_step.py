"""The sampler serves a model that keeps hidden values, and a fit needs no maximum."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from homespread.study.likelihoods.descriptor import Gives
from homespread.study.likelihoods.onsets import Onsets
from support.studies import analysis, households


@pytest.mark.slow
def test_the_posterior_of_a_hierarchical_mean_is_the_known_one(tmp_path):
    """It compiles into a cache of its own, since no other process could load its kernels."""
    program = [sys.executable, Path(__file__).with_name("normal_means.py")]
    variables = os.environ | {"HOMESPREAD_CACHE": str(tmp_path)}
    found = json.loads(subprocess.check_output(program, env=variables))
    # Each chain has about 2,000 effective draws, so its mean has a standard error of 0.011.
    assert found["means"] == pytest.approx([2.5] * 4, abs=0.05)
    assert found["variance"] == pytest.approx(2 / 8, rel=0.06)


def test_a_likelihood_that_gives_no_maximum_or_dic_is_still_fitted(tmp_path, monkeypatch):
    rows = households((10, [0, 2, None]), (20, [0, None]))
    study = analysis(tmp_path, rows, sampling={"min_ess": 100, "max_r_hat": 1.1})
    whole = study.fit().summary
    monkeypatch.setattr(Onsets, "gives", Onsets.gives - {Gives.MAXIMUM})
    summary = study.fit().summary
    assert summary.pop("why_no_maximum")
    assert list(summary) == list(whole)
    assert [summary[key] for key in ("max_log_likelihood", "dic", "aic")] == [None] * 3
    assert summary["parameters"]["rate"] == whole["parameters"]["rate"] | {"mle": None}
