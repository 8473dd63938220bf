"""A quick simulation-based calibration. `make calibration` runs the whole of it."""

import itertools
import os

import numpy as np
import pytest
from homespread.checks.recovery import infection_calibration, model_trials, performance
from scipy import stats
from support.studies import Analysis
from support.workflow import ROOT

TRIALS = 60
RARE = 2e-5
"""Over some 100 tests, a calibrated sampler fails one about once in 500 runs."""
HIDDEN = [("infections", 0), ("infections", 1), ("infections-cohort", 0)]
ON_DEMAND = pytest.mark.skipif(
    not os.environ.get("HOMESPREAD_EVERY_FIT"), reason="slow, so set HOMESPREAD_EVERY_FIT to run it"
)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("design", "position"),
    [
        *itertools.product(["case-ascertained", "cohort"], range(3)),
        *(pytest.param("pairs-and-tests", position, marks=ON_DEMAND) for position in range(4)),
        *(pytest.param(*each, marks=ON_DEMAND) for each in HIDDEN),
    ],
)
def test_true_values_are_uniform_in_their_posteriors(design, position):
    analysis = Analysis(ROOT / "data" / "calibration" / f"{design}.yaml")
    recovery = list(analysis.study.file.recovery.values())[position]
    model = analysis.model(recovery.variant)
    sampling = analysis.study.sampling.model_copy(update={"min_ess": 400, "permutations": 0})

    trials = model_trials(model, recovery, {}, range(TRIALS), sampling)

    assert all(trial["converged"] for trial in trials)
    figures = performance(trials)
    for name in model.names:
        assert stats.kstest([t["ranks"][name] for t in trials], "uniform").pvalue > RARE, name
        assert figures[name]["coverage"] * TRIALS >= stats.binom.ppf(RARE, TRIALS, 0.95), name
    assert stats.kstest([t["ranks"]["log_likelihood"] for t in trials], "uniform").pvalue > RARE
    if people := infection_calibration(trials):
        assert (abs(people["infected"] - people["expected"]) < 4 * people["se"] + 2).all()
    # Returning the prior would be calibrated too, so the data must be seen to count.
    found = np.log([[t["truth"]["rate"], t["parameters"]["rate"]["median"]] for t in trials])
    assert stats.pearsonr(*found.T, alternative="greater").pvalue < 0.001
