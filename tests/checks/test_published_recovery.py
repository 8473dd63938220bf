"""The simulation studies of Dahlgren 2021 and Petrie 2017, as the bundled studies run them."""

import math
from pathlib import Path

import pytest
from homespread.checks.recovery import PERMUTED, pair_trials, performance, pooled_trial
from support.studies import Analysis

pytestmark = pytest.mark.slow


def bundled(name):
    return Analysis(Path(__file__).parents[2] / "data" / name / f"{name}.yaml")


def test_dahlgrens_simulation_study():
    study = bundled("dahlgren-2021").study
    pairs, settings = (
        study.file.recovery["simulation_study"].pairs,
        study.variants["baseline"].settings,
    )
    trials = pair_trials(pairs, settings, range(100), study.sampling)
    found = performance(trials)

    assert found["community"]["trials"] == 100
    # Over 100 trials, these means have standard errors of about 0.002, 0.0004 and 0.002.
    assert found["community"]["mean"] == pytest.approx(0.90, abs=0.02)
    assert found["community_attack_rate"]["mean"] == pytest.approx(0.068, abs=0.003)
    assert found["secondary_attack_rate"]["mean"] == pytest.approx(0.125, abs=0.01)
    # An unsmoothed hazard would put the estimates about 0.01 below the rates that were realised.
    assert found["secondary_attack_rate"]["bias"] == pytest.approx(0, abs=0.004)
    assert found["community_attack_rate"]["coverage"] >= 0.9
    assert found["secondary_attack_rate"]["coverage"] >= 0.9
    assert max(trial["permutation"]["share"] for trial in trials[:PERMUTED]) < 0.001


def test_petries_pooled_simulations_recover_the_simulated_values():
    analysis = bundled("petrie-2017")
    model, recovery = analysis.model(), analysis.study.file.recovery["published"]
    trial = pooled_trial(model, recovery, recovery.values, analysis.study.sampling)

    assert trial["converged"]
    assert trial["data"]["at_risk"] == 7205
    for name in model.names:
        found, truth = trial["parameters"][name], math.log(recovery.values[name])
        lower, median, upper = (math.log(found[key]) for key in ("lower", "median", "upper"))
        # Twice the 95% interval is 3.9 standard errors, so all eight pass 99.9% of the time.
        assert 2 * (lower - median) < truth - median < 2 * (upper - median), name
        assert upper - lower < math.log(3), name
