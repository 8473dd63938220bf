"""The Cox model against a partial likelihood that is written out day by day."""

import numpy as np
import pytest
from homespread.checks.cox import hazard_ratios
from scipy import optimize, stats
from support.studies import analysis

DAYS = np.arange(1, 31)
BOTH = ["age", "vaccinated"]


def random_cohort():
    """Late entry, early exit, tied onsets, clustering, and cases from before follow-up."""
    rng, rows = np.random.default_rng(1), []
    for name in range(40):
        risk = rng.choice([0.15, 0.7])
        for _ in range(rng.integers(1, 6)):
            ill, dosed = rng.random(2) < [risk, 0.6]
            first, last, onset, dose, age = rng.integers([1, 20, 1, 1, 1], [9, 31, 31, 25, 80])
            rows.append(
                {"household": name, "ill": int(ill), "onset": onset if ill else None, "age": age}
                | {"first_day": first, "last_day": last, "dose_day": dose if dosed else None}
            )
    return rows


def cox(folder, rows, covariates):
    columns, baseline = {"vaccinated": "since(dose_day)"}, {"susceptibility": covariates}
    model = analysis(folder, rows, design="cohort", columns=columns, baseline=baseline).model()
    found = hazard_ratios(model.design)
    return [found[f"susceptibility[{name}]"] for name in covariates]


def direct(rows):
    """Breslow's estimates. A household's influence is their derivative by its weight."""
    first, last, onset, dose, age, household = (
        np.array([[99 if row[key] is None else row[key]] for row in rows])
        for key in ("first_day", "last_day", "onset", "dose_day", "age", "household")
    )
    at_risk = (first <= DAYS) & (np.minimum(onset, last) >= DAYS)
    event = at_risk & (onset == DAYS)
    x = np.stack([age + 0 * DAYS, dose <= DAYS])

    def estimate(weight):
        def score(coefficients):
            risk = weight * at_risk * np.exp(np.tensordot(coefficients, x, 1))
            mean = (x * risk).sum(axis=1, keepdims=True) / risk.sum(axis=0)
            return (weight * event * (x - mean)).sum(axis=(1, 2))

        return optimize.root(score, [0, 0], tol=1e-12).x

    best = estimate(1)
    influences = [(estimate(1 + 1e-5 * (household == h)) - best) / 1e-5 for h in range(40)]
    return best, np.linalg.norm(influences, axis=0)


def test_ratios_and_clustered_intervals_with_a_covariate_that_switches_on(tmp_path):
    rows = random_cohort()
    for found, value, error in zip(cox(tmp_path, rows, BOTH), *direct(rows), strict=True):
        ends = np.log([found["lower"], found["median"], found["upper"]])
        assert ends == pytest.approx(stats.norm.ppf([0.025, 0.5, 0.975], value, error), rel=1e-3)
        assert found["p"] == pytest.approx(2 * stats.norm.sf(abs(value) / error), rel=1e-3)


def test_a_group_with_no_case_has_no_ratio_and_drops_out_of_the_others(tmp_path):
    rows = [
        row | {"spared": int(i % 3 == 0 and not row["ill"])}
        for i, row in enumerate(random_cohort())
    ]
    spared, *others = cox(tmp_path, rows, ["spared", *BOTH])
    assert spared == {"why": "separated"}
    expected = np.exp(direct([row for row in rows if not row["spared"]])[0])
    assert [found["median"] for found in others] == pytest.approx(expected, rel=1e-5)


def test_a_reference_group_with_no_case_leaves_the_others_estimable(tmp_path):
    rows = [row | {"prone": int(i % 3 > 0 or row["ill"])} for i, row in enumerate(random_cohort())]
    prone, *others = cox(tmp_path, rows, ["prone", *BOTH])
    assert prone == {"why": "separated"}
    expected = np.exp(direct([row for row in rows if row["prone"]])[0])
    assert [found["median"] for found in others] == pytest.approx(expected, rel=1e-5)


def test_two_covariates_that_say_the_same_have_no_ratios(tmp_path):
    rows = [row | {"months": 12 * row["age"]} for row in random_cohort()]
    months, age, vaccinated = cox(tmp_path, rows, ["months", *BOTH])
    assert months == age == {"why": "confounded"}
    assert vaccinated["median"] == pytest.approx(np.exp(direct(rows)[0][1]), rel=1e-5)


def test_a_season_with_no_case_has_no_ratios(tmp_path):
    rows = [row | {"ill": 0} for row in random_cohort()]
    assert cox(tmp_path, rows, BOTH) == [{"why": "separated"}] * 2
