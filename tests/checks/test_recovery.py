"""A trial is judged against the truth as its own fit defines it."""

from homespread.checks.recovery import model_trials, performance
from homespread.report import numbers
from homespread.study.experiments import Recovery
from support.rendered import table_of
from support.studies import analysis, households

FIXED = {"form": "fixed", "probabilities": [0.5, 0.5]}
QUICK = {"min_ess": 200, "max_r_hat": 1.05, "permutations": 0, "checked": []}


def trials(folder, community, values, count):
    rows = households((1, [1, None]), (1, [50, 51]), (400, [None, None]), first_day=1, last_day=80)
    baseline = {"community": community, "serial_interval": FIXED}
    study = analysis(folder, rows, design="cohort", baseline=baseline, sampling=QUICK)
    return model_trials(study.model(), Recovery(), values, range(count), study.study.sampling)


def test_a_growing_hazard_is_recovered_on_each_trial_s_own_first_day(tmp_path):
    values = {"rate": 0.1, "community": 1e-5, "growth": 0.09}
    found = performance(trials(tmp_path, {"form": "exponential"}, values, 20))["community"]
    assert found["truth"] > 5e-5
    assert found["coverage"] >= 0.8


def test_the_scale_of_a_cohort_s_own_hazard_has_no_true_value(tmp_path):
    (trial,) = trials(tmp_path, {"form": "cohort"}, {"rate": 0.1, "community": 9}, 1)
    assert "rate" in trial["truth"]
    assert "community" not in trial["truth"]


def test_values_drawn_from_the_prior_are_shown_for_each_trial(tmp_path):
    rows = table_of(
        tmp_path,
        households((5, [0, 2]), (15, [0, None])),
        {"kind": "recovery", "recovery": "r"},
        baseline={"community": {"form": "none"}, "serial_interval": FIXED},
        recovery={"r": {"generator": "prior", "replicates": 3}},
        sampling=QUICK,
    )
    label, _, *truths = rows[1]
    assert label == "Transmission rate β, true"
    assert len(set(truths)) == 3


def test_trials_say_that_they_lack_no_onset(tmp_path):
    rows = table_of(
        tmp_path,
        households((5, [0, 2]), (15, [0, None])),
        {"kind": "coverage", "recovery": "r"},
        baseline={"missing_onset": "impute", "serial_interval": FIXED},
        recovery={"r": {"replicates": 1}},
        sampling=QUICK,
    )
    assert any("No onset is missing in the simulated data" in row[0] for row in rows)


def test_a_share_of_none_is_as_small_as_its_trials_can_show():
    assert [numbers.share(0, n) for n in (50, 300, 10_000)] == ["<0.02", "<0.004", "<0.001"]
