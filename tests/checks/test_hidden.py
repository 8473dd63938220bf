"""What is reported of the hidden times, against the simulator's truth and against direct sums."""

import numpy as np
import pytest
from homespread.checks.designs import followed_for, redesigned
from homespread.checks.designs import tested_on as on_schedule
from homespread.checks.goodness import check_fit, integrated_of
from homespread.checks.hidden import find_hidden_infections
from homespread.checks.timing import TimingCounter
from homespread.inference.loo import leave_out
from homespread.models.infections.model import InfectionsModel
from homespread.models.likelihood import build_model
from homespread.models.model import Integrated
from homespread.report.numbers import NONE
from homespread.study.experiments import Schedule
from homespread.study.schema import Sampling
from oracles.slow_infections import distribution
from support.rendered import footnote, rendered, worker_for
from support.studies import Analysis, analysis, draws_at, household, households, write_study

THETA = {"rate": 0.5, "community": 0.01, "generation_time_mean": 3, "generation_time_sd": 1.8}
THETA |= {"symptomatic_share": 0.5, "other_illness": 0.02}
INCUBATION = {"form": "lognormal", "mean": 3, "sd": 1.5}
PCR = {"result": "ill", "day": "4", "sensitivity": {0: 0, 2: 0.8, 7: 0}, "specificity": 0.99}


def model_of(folder, rows=None, **baseline):
    baseline = {"likelihood": "infections", "incubation": INCUBATION} | baseline
    return analysis(folder, rows or households((4, [0, 2, None, None])), baseline=baseline).model()


@pytest.mark.slow
@pytest.mark.parametrize("baseline", [{"primary": "index"}, {"tests": {"pcr": PCR}}], ids=list)
def test_the_counts_and_each_person_s_chance_match_the_simulator_s_truth(tmp_path, baseline):
    rng = np.random.default_rng(1)
    model = redesigned(model_of(tmp_path, **baseline), 1500, None, rng)
    (truth,) = model.simulate(draws_at(model, THETA), rng)
    data, times = truth.analysis_set(model.data, model.redrawn, 0), truth.times(0)
    fitted = build_model(data, model.settings)
    hidden = find_hidden_infections(fitted, draws_at(fitted, THETA, 40), rng)
    is_home = truth.infector >= 0
    kinds = [data.index[truth.infector] & is_home, ~data.index[truth.infector] & is_home, ~is_home]
    is_unseen = (times < np.inf) & ~data.apparent_case & (data.illness > 1e6)
    waits = times[truth.person[is_home]] - times[truth.infector[is_home]]
    drawn = {**hidden.by_draw, **dict(enumerate(hidden.routes.counts.T))}
    exact = {"infected": len(truth.person), "unseen": is_unseen.sum()}
    exact |= {"realised_generation_time": waits.mean()} | {i: k.sum() for i, k in enumerate(kinds)}
    for name, value in exact.items():
        assert value == pytest.approx(drawn[name].mean(), abs=4 * drawn[name].std()), name
    assert waits.mean() < THETA["generation_time_mean"] - 0.1
    for low, high in ((0, 0.1), (0.1, 0.5), (0.5, 1)):
        chances = hidden.infected[chosen := (low <= hidden.infected) & (hidden.infected < high)]
        error = 4 * np.sqrt((chances * (1 - chances)).sum() + 1)
        assert (times[chosen] < np.inf).sum() == pytest.approx(chances.sum(), abs=error)
    is_inside = (hidden.days[1] <= np.floor(times)) & (np.floor(times) <= hidden.days[2])
    assert is_inside[data.apparent_case & (times < np.inf)].mean() > 0.93


def test_housemates_with_the_same_onset_are_each_first_half_the_time(tmp_path):
    model = model_of(tmp_path, households((50, [0, 0])))
    hidden = find_hidden_infections(model, draws_at(model, THETA, 100), np.random.default_rng(1))
    assert hidden.by_draw["index_not_primary"].mean() == pytest.approx(0.5, abs=0.03)
    assert hidden.first[model.data.index].mean() == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize("form", ["gamma", "lognormal", "weibull"])
def test_the_serial_interval_and_the_share_before_onset_match_random_draws(tmp_path, form):
    model, rng = model_of(tmp_path, generation_time={"form": form}), np.random.default_rng(1)
    draws = draws_at(model, THETA)
    found = model.derived_parameters(draws) | model.derived(draws)
    generation = distribution(form, 3, 1.8).rvs(10**6, random_state=rng)
    own, other = distribution(**INCUBATION).rvs((2, 10**6), random_state=rng)
    serial = generation + other - own
    assert found["serial_interval_mean"] == pytest.approx([serial.mean()], abs=0.01)
    assert found["serial_interval_sd"] == pytest.approx([serial.std()], abs=0.01)
    assert found["transmission_before_onset"] == pytest.approx(
        [(generation < own).mean()], abs=2e-3
    )
    band = model.bands(draws)["generation_time"][""]
    assert band["median"] == pytest.approx(distribution(form, 3, 1.8).pdf(band["lag"]), abs=1e-6)


def test_loo_is_that_of_final_sizes_where_no_day_is_known(tmp_path):
    rows = households((8, [0, 1, None]), (9, [0, None, None]), (4, [0, 1, 1]))
    rows = [{key: row[key] for key in ("household", "index", "ill")} for row in rows]
    baseline = {"likelihood": "infections", "primary": "index", "community": {"form": "none"}}
    levels = {"likelihood": {"sizes": {"likelihood": "final_size"}}}
    study = analysis(tmp_path, rows, baseline=baseline, sensitivity=levels)
    model, sizes = study.model(), study.model("likelihood.sizes")
    rates = study.fit("likelihood.sizes").draws.pooled(["rate"])[:500]
    draws = np.column_stack([rates, draws_at(model, THETA, 500)[:, 1:]])
    integrated = integrated_of(model, draws, Sampling())
    ours, exact = leave_out(model, draws, integrated), leave_out(sizes, rates)
    loo = ours.cross_validation()
    assert 0 < loo["monte_carlo_error"] < 0.3
    assert loo["looic"] == pytest.approx(
        exact.cross_validation()["looic"], abs=4 * loo["monte_carlo_error"]
    )
    assert ours.influence()["rate"]["upper"] == pytest.approx(
        exact.influence()["rate"]["upper"], rel=0.02
    )
    checks = check_fit(model, draws, Sampling(simulations=200), integrated)
    assert "permutation" not in checks
    assert checks["power_scaling"]["quantities"]["rate"]["likelihood"] > 0.05


@pytest.mark.parametrize(("primary", "lags"), [("index", [0, 2, 4]), ("earliest", [3, 4, 5])])
def test_the_timing_check_counts_from_the_index_onset_or_the_first(tmp_path, primary, lags):
    rows = household("a", [0, -3, 2]) + household("b", [1, 5, None])
    observed = TimingCounter(model_of(tmp_path, rows, primary=primary)).observed
    assert np.repeat(np.arange(len(observed)), observed).tolist() == lags


@pytest.mark.parametrize(
    ("schedule", "days", "wanted"),
    [
        ({"every": 1}, None, range(8)),
        ({"days": [0, 3], "every": 7}, 14, [0, 3, 7, 10, 14]),
        ({"days": [1, 9]}, None, [1]),
    ],
)
def test_a_schedule_replaces_the_days_of_the_dated_tests_alone(tmp_path, schedule, days, wanted):
    model = model_of(tmp_path, tests={"pcr": PCR, "igg": {"result": "ill", "sensitivity": 0.9}})
    data = followed_for(model, days) if days else model.data
    swabs = on_schedule(data, Schedule(**schedule), model.settings).dating.swabs
    for person in (0, 1):
        assert (swabs.day[swabs.person == person] + data.origin).tolist() == [*wanted, np.inf]


def swabbed_daily(folder, size):
    """Twenty people in a cohort, in households of this size. Each is positive for four days."""
    people = [{"id": i, "household": i // size, "first_day": 0, "last_day": 20} for i in range(20)]
    swabs = [
        {"id": i, "day": day, "result": int(3 <= day - i % 10 < 7)}
        for i in range(20)
        for day in range(1, 20)
    ]
    pcr = PCR | {"table": "swabs", "result": "result", "day": "day"}
    study = write_study(
        folder,
        people,
        {"swabs": swabs},
        design="cohort",
        data={"swabs": {"join": ["id"], "repeated": True}},
        case_definitions={"positive": "any(swabs, result == 1)"},
        baseline={"likelihood": "infections", "tests": {"pcr": pcr}},
    )
    return Analysis(study).model()


@pytest.mark.slow
def test_the_integral_of_a_large_household_with_many_tests_is_right(tmp_path):
    """With no spread at home, one household of twenty has the likelihood of ten pairs."""
    totals, variance = [], 0
    for size in (20, 2):
        model = swabbed_daily(tmp_path, size)
        draws = draws_at(model, THETA | {"rate": 1e-9, "community": 0.05}, 200)
        integrated = integrated_of(model, draws, Sampling())
        totals.append(integrated.log_likelihoods[0].sum())
        variance += integrated.variance.sum()
    assert variance < 0.2**2
    assert totals[0] == pytest.approx(totals[1], abs=4 * variance**0.5)


@pytest.mark.parametrize(("value", "variance"), [(-5.0, 0.2), (-np.inf, 0.0), (np.nan, 0.0)])
def test_an_integral_that_failed_gives_no_figure_and_says_why(
    tmp_path, monkeypatch, value, variance
):
    def integrated(_, draws, rng):
        return Integrated(np.tile([-1.0, value], (len(draws), 1)), np.array([0, variance]))

    monkeypatch.setattr(InfectionsModel, "integrated", integrated)
    tables = {kind: {"kind": kind} for kind in ("influence", "prior_sensitivity")}
    tables["loo"] = {"kind": "comparison", "rows": ["loo"]}
    study = write_study(
        tmp_path,
        households((2, [0, 2, None, None])),
        baseline={"likelihood": "infections", "incubation": INCUBATION},
        sampling={"min_ess": 20, "chains": 2, "max_iterations": 200, "simulations": 20},
        report={"tables": tables},
    )
    worker, why = worker_for(study, tmp_path / "results"), "could not be integrated out"
    assert why in rendered(worker, "influence")[1][0]
    rows = rendered(worker, "prior_sensitivity")
    assert rows[1][-1].startswith(NONE)
    assert why in footnote(rows, rows[1][-1])
    assert not any("LOOIC" in row[0] for row in rendered(worker, "loo"))
