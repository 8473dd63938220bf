"""Who infected whom: by hand, and against the simulator's true infectors."""

import numpy as np
import pytest
from homespread.checks.goodness import infectors_of
from homespread.checks.infectors import find_infectors
from homespread.models.likelihood import build_model
from homespread.models.outbreaks import COMMUNITY, NOBODY
from support.studies import analysis, draws_at, household

ROWS = household("a", [0, 1, 2, None], child=[0, 1, 0, 1]) + household("b", [0, 5], child=[1, 1])
TWO_DAYS = {
    "infectivity": ["child"],
    "serial_interval": {"form": "fixed", "probabilities": [0.75, 0.25]},
}
DRAWS = [
    {"rate": 0.4, "community": 0.1, "infectivity[child]": 2},
    {"rate": 0.8, "community": 0.2, "infectivity[child]": 1 / 3},
]
# The hazards from the index case, the other member and the community are 0.3, 0, 0.1 and then
# 0.6, 0, 0.2 on day 1. On day 2 they are 0.1, 0.6, 0.1 and then 0.2, 0.2, 0.2.
SHARES = np.array([[3 / 4, 0, 1 / 4], [11 / 48, 26 / 48, 11 / 48], [0, 0, 1]])


@pytest.fixture
def infectors(tmp_path):
    model = analysis(tmp_path, ROWS, baseline=TWO_DAYS).model()
    draws = np.vstack([draws_at(model, values, 5000) for values in DRAWS])
    return find_infectors(model, draws, np.random.default_rng(1))


def test_a_sources_probability_is_its_share_of_the_hazard_averaged_over_the_draws(infectors):
    header, *rows = infectors.by_person()
    assert header[3:6] == ["p_index", "p_other_member", "p_community"]
    assert [row[:3] for row in rows] == [["a", "3", "1"], ["a", "4", "2"], ["b", "7", "5"]]
    assert np.array([row[3:6] for row in rows], float) == pytest.approx(SHARES)
    assert [row[6] for row in rows] == ["line 2", "line 3", "community"]
    assert [float(row[7]) for row in rows] == pytest.approx(SHARES.max(axis=1))


def test_the_totals_come_from_one_sampled_source_for_each_case(infectors):
    totals = infectors.totals()
    assert totals["cases"] == 3
    assert totals["expected"] == pytest.approx(SHARES.sum(axis=0), abs=1e-4)
    assert (infectors.counts.sum(axis=1) == 3).all()
    assert infectors.counts.mean(axis=0) == pytest.approx(SHARES.sum(axis=0), abs=0.03)
    assert totals["at_home"] == pytest.approx({"median": 2 / 3, "lower": 0, "upper": 2 / 3}, 1e-5)


def test_the_matrix_has_a_row_for_each_group_of_sources_and_one_for_the_community(infectors):
    (child,) = infectors.data.covariates
    matrix = infectors.matrix(child)
    assert matrix["groups"] == ["0", "1"]
    expected = np.array([[11 / 48, 3 / 4], [26 / 48, 0], [11 / 48, 5 / 4]])
    assert np.array(matrix["cells"]) == pytest.approx(expected)


def test_the_sources_of_an_imputed_case_follow_the_posterior_of_their_onset(tmp_path):
    """The contact with no status fell ill on day 1 or never, and could have infected the other."""
    rows = household("a", [0, None, 2], ill=[1, None, 1], last_day=[2, 1, 2])
    model = analysis(
        tmp_path, rows, baseline=TWO_DAYS | {"infectivity": [], "missing_status": "impute"}
    ).model()
    draws = draws_at(model, {"rate": 0.8, "community": 0.1}, 20_000)
    found = find_infectors(model, draws, np.random.default_rng(1))
    ill, well = -np.expm1(-0.7) * -np.expm1(-0.9), np.exp(-0.7) * -np.expm1(-0.3)
    p = ill / (ill + well)
    if_ill, if_well = np.array([6 / 7 + 2 / 9, 6 / 9, 1 / 7 + 1 / 9]), np.array([2 / 3, 0, 1 / 3])
    assert found.totals()["expected"] == pytest.approx(p * if_ill + (1 - p) * if_well, abs=0.015)
    assert found.counts.sum(axis=1).mean() == pytest.approx(1 + p, abs=0.015)


def test_final_sizes_have_no_infectors(tmp_path):
    study = analysis(tmp_path, ROWS, baseline={"likelihood": "final_size"})
    assert infectors_of(study.model(), np.ones((5, 2)), study.study.sampling) is None


@pytest.mark.parametrize("design", ["case_ascertained", "cohort"])
def test_the_probabilities_sum_to_1_and_are_calibrated(tmp_path, design):
    columns = {"child": [0, 1, 0, 1, 0], "fever": [1, 1, 0, 0, 0], "dose": [3, None, 5, 2, None]}
    rows = household("a", [0, 2, 3, None, None], first_day=1, last_day=12, **columns)
    baseline = {
        "size": {"form": "frequency"},
        "susceptibility": ["child"],
        "infectivity": ["fever", "dosed"],
        "community": {"form": "exponential"},
    }
    sections = {"columns": {"dosed": "since(dose)"}, "symptoms": ["fever"], "baseline": baseline}
    one = analysis(tmp_path, rows, design=design, **sections).model()
    many = build_model(one.data.of_households(np.zeros(10_000, int)), one.settings)
    values = {"rate": 1.5, "community": 0.02, "growth": 0.1, "weibull_scale": 3, "weibull_shape": 2}
    values |= {"susceptibility[child]": 2, "infectivity[fever]": 3, "infectivity[dosed]": 0.4}
    theta, rng = draws_at(many, values), np.random.default_rng(1)
    (outbreaks,) = many.simulate(theta, rng)
    data = outbreaks.analysis_set(many.data, many.redrawn, 0)
    found = find_infectors(build_model(data, one.settings), theta, rng)

    totals = np.bincount(found.case, found.probability)
    assert np.flatnonzero(totals).tolist() == sorted(outbreaks.person.tolist())
    np.testing.assert_allclose(totals[outbreaks.person], 1, rtol=1e-12)

    truth = np.zeros(len(data.onset), int)
    truth[outbreaks.person] = np.where(outbreaks.infector == NOBODY, COMMUNITY, outbreaks.infector)
    right, p = found.source == truth[found.case], found.probability
    assert right.sum() == len(outbreaks.person)
    cell = 10 * found.kind + np.minimum(10 * p, 9).astype(int)  # By kind of source, and tenth.
    excess, variance = np.bincount(cell, right - p), np.bincount(cell, p * (1 - p))
    large = variance > 25
    assert large.sum() >= 12
    assert (abs(excess[large]) < 4.5 * np.sqrt(variance[large])).all()
