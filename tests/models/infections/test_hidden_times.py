"""The sampler, the importance sampler and the simulator against numerical integration."""

import itertools
import math

import numpy as np
import pytest
from homespread.inference.fit import sample_posterior
from homespread.prepare.analysis_set import NEVER
from homespread.study.schema import Sampling
from oracles.slow_infections import SlowInfections, distribution, integrated
from support.frequencies import assert_frequencies
from support.studies import analysis, draws_at, household, households

COPIES, DRAWS = 40, 250
THETA = {
    "rate": 0.7,
    "community": 0.04,
    "growth": 0.1,
    "generation_time_mean": 3.0,
    "generation_time_sd": 1.6,
    "symptomatic_share": 0.6,
    "other_illness": 0.03,
    "susceptibility[dosed]": 0.4,
    "infectivity[dosed]": 0.5,
    "sensitivity[igg]": 0.7,
}
INCUBATION = {"incubation": {"form": "lognormal", "mean": 2.5, "sd": 1.0}}
NONE = {"community": {"form": "none"}}
CURVE = {0: 0, 1: 0.8, 3: 0.9, 6: 0}
PCR = {"result": "pcr", "day": "pcr_day", "sensitivity": CURVE, "specificity": 0.95}
IGG = {"result": "igg", "sensitivity": {"form": "beta", "a": 7, "b": 3}, "specificity": 0.9}
SWABS = {"pcr": [1, 1, 0], "pcr_day": [1, 5, 4]}
BOUNDS = {"infected_after": [None, -4, 0], "infected_by": [-2, 3, None]}
CASES = {
    "onsets of two": ([0, 1], {}, INCUBATION),
    "onsets, and one who may not yet be ill": ([0, 1, None], {}, INCUBATION),
    "an onset before the index case's": ([0, -1, 4], {}, INCUBATION | NONE),
    "found by test": ([0, 3, None], {}, INCUBATION | {"cases_found_by": "test"}),
    "bounds, and a case with no onset": (
        [0, None, 5],
        BOUNDS | {"ill": 1},
        INCUBATION | {"cases_found_by": "test"},
    ),
    "a status that is missing": (
        [0, None, 5],
        {"ill": [1, None, 1], "infected_by": [None, 2, None]},
        INCUBATION | NONE | {"missing_status": "impute", "generation_time": {"form": "lognormal"}},
    ),
    "dated tests": ([0, None, None], SWABS, INCUBATION | {"tests": {"pcr": PCR}}),
    "exact tests": (
        [None, None, None],
        SWABS,
        {"tests": {"pcr": PCR | {"specificity": 1, "sensitivity": {0: 0, 1: 1, 3: 1, 6: 0}}}},
    ),
    "tests and illness": (
        [0, 4, None],
        SWABS | {"pcr": [1, 0, 1], "igg": [None, 0, 1]},
        INCUBATION | {"tests": {"pcr": PCR, "igg": IGG}},
    ),
    "an early illness with tests": (
        [0, -1],
        {"pcr": 0, "pcr_day": 4},
        INCUBATION | {"tests": {"pcr": PCR}},
    ),
    "a cohort with a vaccine": (
        [0, 5, None],
        {"first_day": 1, "dose": [2, 3, None]},
        INCUBATION
        | {
            "susceptibility": ["dosed"],
            "infectivity": ["dosed"],
            "community": {"form": "exponential", "susceptibility": True},
            "generation_time": {"form": "weibull"},
        },
    ),
    "a cohort with tests": (
        [None, 4, None],
        SWABS | {"first_day": 0},
        INCUBATION | {"tests": {"pcr": PCR}},
    ),
}
RULES = [
    (name, rule)
    for name, (_, columns, model) in CASES.items()
    for rule in (["index"] if "tests" in model or "first_day" in columns else ["index", "earliest"])
]


def built(folder, name, rule, copies=COPIES):
    """Return the model of many copies of one household, the slow formula, and their members."""
    onsets, columns, model = CASES[name]
    rows = [row for i in range(copies) for row in household(f"h{i:03}", onsets, **columns)]
    design = "cohort" if "first_day" in columns else "case_ascertained"
    model = model | {"likelihood": "infections", "primary": rule}
    defined = {"dosed": "since(dose)"} if "dose" in columns else {}
    defined |= {name: name for name in BOUNDS if name in columns}
    study = analysis(folder, rows, baseline=model, design=design, columns=defined)
    slow = SlowInfections(rows, model, design)
    return study.model(), slow, slow.households["h000"]


@pytest.mark.slow
@pytest.mark.parametrize(("name", "rule"), RULES)
def test_the_times_and_their_integral_agree_with_numerical_integration(tmp_path, name, rule):
    model, slow, members = built(tmp_path, name, rule)
    likelihood, moments = integrated(slow, THETA, members)
    draws, rng = draws_at(model, THETA, DRAWS), np.random.default_rng(1)
    order = np.argsort(model.data.line)
    times = np.array([drawn.times[order] for drawn in model.hidden_draws(draws, rng)])
    times = times.reshape(-1, len(members)) + model.data.origin
    known = np.where(times < np.inf, times, 0)
    is_first = (times == times.min(axis=1, keepdims=True)) & (times < np.inf)
    found = np.array([times < np.inf, is_first, known, known**2])
    # Four standard errors of nearly independent draws, and a little for the grid.
    error = 4 * 1.3 * found.std(axis=1) / math.sqrt(len(times)) + 0.004 * (1 + np.abs(moments))
    assert (np.abs(found.mean(axis=1) - moments) <= error).all(), (found.mean(axis=1), moments)

    learnt = model.integrated_afresh(draws[:100], np.ones(COPIES, bool), rng)
    for estimate in (model.integrated(draws[:100], rng), learnt):
        each, sd = estimate.log_likelihoods[0], math.sqrt(estimate.variance.mean())
        error = 4 * sd / math.sqrt(COPIES) + 0.01
        assert each.mean() == pytest.approx(math.log(likelihood), abs=error)
        assert 0.5 < each.std() / sd < 2  # The error that is reported is the true one.


def test_the_integral_follows_the_parameters_from_draw_to_draw(tmp_path):
    model, slow, members = built(tmp_path, "onsets of two", "earliest")
    thetas = [THETA | {"rate": r, "generation_time_mean": m} for r, m in ((0.3, 2), (1.2, 4))]
    draws = np.vstack([draws_at(model, theta, 50) for theta in thetas])
    found = model.integrated(draws, np.random.default_rng(1)).log_likelihoods.mean(axis=1)
    exact = [math.log(integrated(slow, theta, members)[0]) for theta in thetas]
    assert found[[0, -1]] == pytest.approx(exact, abs=0.04)


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["index", "earliest"])
def test_the_posterior_of_a_parameter_agrees_with_numerical_integration(tmp_path, rule):
    held = {name: THETA[name] for name in ("rate", "community", "generation_time_sd")}
    settings = INCUBATION | {"likelihood": "infections", "primary": rule, "fixed": held}
    settings |= {"generation_time": {"form": "lognormal"}, "priors": {"preset": "flat"}}
    kinds = [[0, 1], [0, 4], [0, -1], [0, 6], [0, None]]
    rows = [row for i, onsets in enumerate(kinds * 3) for row in household(i, onsets)]
    model, slow = (
        analysis(tmp_path, rows, baseline=settings).model(),
        SlowInfections(rows, settings),
    )
    logs = np.linspace(-1, 2.6, 19)
    weights = np.exp(-((logs - 1.4) ** 2) / 0.8)
    for (i, log), home in itertools.product(enumerate(logs), range(len(kinds))):
        theta = held | {"generation_time_mean": math.exp(log)}
        weights[i] *= integrated(slow, theta, slow.households[home], -8, 8, 1 / 32)[0] ** 3
    mean = np.average(logs, weights=weights)
    sd = math.sqrt(np.average((logs - mean) ** 2, weights=weights))
    posterior = sample_posterior(model, Sampling(), np.random.default_rng(1))
    found = np.log(posterior.draws["generation_time_mean"])
    assert posterior.diagnostics.converged
    assert (found.mean(), found.std()) == pytest.approx((mean, sd), abs=0.07 * sd)


@pytest.mark.parametrize(
    "name", ["onsets of two", "an early illness with tests", "a cohort with a vaccine"]
)
def test_the_simulator_gives_each_outcome_as_often_as_the_likelihood_says(tmp_path, name):
    model = built(tmp_path, name, "index", copies=2)[0]
    (onsets, columns, settings), data = CASES[name], model.data
    design, settings = data.design, settings | {"primary": "index"}

    def chance(outcome):
        """The first contact's onset and result, with any other contact's summed out."""
        onset, result = outcome
        rows = household("h", [0, onset, *onsets[2:]], **columns)
        rows[1] |= {"pcr": result}
        rows[0] |= {"pcr": None}
        for row in rows[2:]:
            row["ill"] = None
        slow = SlowInfections(rows, settings | {"missing_status": "impute"}, design)
        slow.illness_counts = "tests" in settings
        return integrated(slow, THETA, slow.households["h"], step=1 / 4)[0]

    days = [*range(columns.get("first_day", -8), 8), None]
    chances = {o: chance(o) for o in itertools.product(days, [0, 1] if data.results else [None])}
    total = sum(chances.values())
    assert total == pytest.approx(1, abs=0.005)
    chances = {outcome: chance / total for outcome, chance in chances.items()}
    (outbreaks,) = model.simulate(draws_at(model, THETA, 5000), np.random.default_rng(1))
    person = np.argsort(data.line)[1]
    seen = [None if day == NEVER else day + data.origin for day in outbreaks.illness[:, person]]
    results = outbreaks.swab_positive[:, data.dating.swabs.person == person] * 1
    assert_frequencies(
        zip(seen, results[:, 0] if data.results else [None] * 5000, strict=True), chances
    )


def test_a_missing_covariate_is_sampled_by_its_share_of_the_likelihood(tmp_path):
    settings = INCUBATION | {"likelihood": "infections", "missing_covariates": "impute"}
    settings |= {"susceptibility": ["child"], "infectivity": ["child"]}
    rows = [r for i in range(COPIES) for r in household(i, [0, 2, None], child=[0, None, 1])]
    rows += household("known", [0, 3, None], child=[1, 0, 1])
    model = analysis(tmp_path, rows, baseline=settings).model()
    (prevalence,) = (name for name in model.names if name.startswith("prevalence"))
    theta = THETA | {"susceptibility[child]": 2.0, "infectivity[child]": 3.0, prevalence: 0.5}
    parts = []
    for child in (0, 1):
        slow = SlowInfections(household(0, [0, 2, None], child=[0, child, 1]), settings)
        parts.append(integrated(slow, theta, slow.households[0], step=1 / 4)[0])
    drawn = model.hidden_draws(draws_at(model, theta, DRAWS), np.random.default_rng(1))
    found = np.mean([model.terms.homes.classes.chosen.mean() for _ in drawn])
    assert found == pytest.approx(parts[1] / sum(parts), abs=0.025)


def test_with_no_days_the_integral_is_the_likelihood_of_final_sizes(tmp_path):
    rows = [
        row
        for i, ill in enumerate([[1, 0, 0], [1, 1, 0], [1, 1, 1, 0]])
        for row in household(i, [None] * len(ill), ill=ill)
    ]
    rows = [{key: row[key] for key in ("household", "index", "ill")} for row in rows]
    levels = {"likelihood": {"sizes": {"likelihood": "final_size"}}}
    baseline = NONE | {"likelihood": "infections", "primary": "index"}
    study = analysis(tmp_path, rows, baseline=baseline, sensitivity=levels)
    model, sizes = study.model(), study.model("likelihood.sizes")
    estimate = model.integrated(draws_at(model, THETA, 100), np.random.default_rng(1))
    exact = sizes.household_log_likelihoods(draws_at(sizes, THETA))[0]
    assert estimate.log_likelihoods[0] == pytest.approx(
        exact, abs=4 * estimate.variance.max() ** 0.5
    )
    assert estimate.variance.max() < 0.05**2


def test_the_chains_mix_where_the_generation_time_piles_up_at_zero(tmp_path):
    """A gamma whose SD is twice its mean puts one infection in 25 within a second of the last."""
    held = {"rate": 0.7, "generation_time_mean": 1.5, "generation_time_sd": 3}
    settings = INCUBATION | NONE | {"likelihood": "infections", "fixed": held}
    rows = [
        {k: v for k, v in row.items() if k != "last_day"} for row in households((COPIES, [0, 1]))
    ]
    model = analysis(tmp_path, rows, baseline=settings).model()
    drawn = model.hidden_draws(draws_at(model, held, DRAWS), np.random.default_rng(1))
    waits = np.abs([np.diff(each.times)[::2] for each in drawn])
    rng = np.random.default_rng(2)  # Given a wait, only the two incubation periods are left.
    spread = distribution("gamma", 1.5, 3)
    tried = spread.rvs(400_000, random_state=rng)
    one, other = distribution(**INCUBATION["incubation"]).rvs((2, len(tried)), random_state=rng)
    lag = np.floor(rng.random(len(tried)) + tried + other - one)
    weights = (np.abs(lag) == 1) * np.exp(-0.7 * spread.cdf(tried))
    for edge in (1e-5, 1e-2, 1):
        exact = np.average(tried < edge, weights=weights)
        assert (waits < edge).mean() == pytest.approx(exact, abs=0.025)
