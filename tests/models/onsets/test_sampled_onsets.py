"""Sampling a household's missing values gives what summing them out does."""

import numpy as np
import pytest
from homespread.errors import InputError
from homespread.inference.fit import fit_model, sample_posterior
from homespread.study.schema import Sampling
from support.studies import analysis, household, households


def rows_with_gaps():
    rows = households((6, [0, 2, None]), (3, [0, 3, 6, None]), (5, [0, None]), last_day=8)
    for i, row in enumerate(rows):
        row["child"] = i % 2
    gaps = {"ill": [1, 1, 1, 0], "last_day": 8}
    rows += household("doubts", [0, None, None, 5], child=1, ill=[1, None, None, None], last_day=8)
    rows += household("three", [0, None, None, None], child=1, ill=[1, 1, None, 1], last_day=8)
    rows += household("two", [0, None, None, None], child=[0, 1, None, None], **gaps)
    return rows + household("late", [0, None, None, 7], child=0, **gaps | {"ill": 1})


@pytest.mark.parametrize("community", ["constant", "none"])
def test_the_posterior_and_the_maximum_are_those_of_the_sum(tmp_path, community):
    baseline = {
        "missing_onset": "impute",
        "missing_covariates": "impute",
        "susceptibility": ["child"],
        "community": {"form": community},
        "serial_interval": {"form": "fixed", "probabilities": [0.2, 0.4, 0.3, 0.1]},
        "priors": {"preset": "weak"},
    }
    model, sampling = analysis(tmp_path, rows_with_gaps(), baseline=baseline).model(), Sampling()
    summed = model.summed_out()
    assert (model.is_latent, summed.is_latent) == (True, False)
    sampled, exact = (fit_model(each, sampling, "", "") for each in (model, summed))
    assert sampled.summary["converged"]
    assert sampled.summary["max_log_likelihood"] == exact.summary["max_log_likelihood"]
    for name in model.names:
        one, other = (np.log(fit.draws[name]) for fit in (sampled, exact))
        assert one.mean() == pytest.approx(other.mean(), abs=0.09 * other.std()), name
        assert one.std() == pytest.approx(other.std(), rel=0.1), name
        found, wanted = (fit.summary["parameters"][name]["mle"] for fit in (sampled, exact))
        assert found == pytest.approx(wanted, rel=1e-3, abs=1e-5), name


def test_a_household_is_summed_while_that_is_the_cheaper_way(tmp_path):
    def is_sampled(copies):
        rows = households((copies, [0, None, None]), (5, [0, 3, None]), last_day=19)
        for row in rows[: 3 * copies]:
            row["ill"] = 1
        return analysis(tmp_path, rows, baseline={"missing_onset": "impute"}).model().is_latent

    assert [is_sampled(copies) for copies in (1, 40)] == [True, False]  # They share 400 copies.


@pytest.mark.parametrize(("limit", "has_maximum"), [(400, True), (399, False)])
def test_too_many_completions_cost_a_fit_its_maximum(tmp_path, monkeypatch, limit, has_maximum):
    rows = household("sampled", [0, None, None], ill=1, last_day=19)  # It has 400 completions.
    rows += household("whole", [0, 3, None], last_day=19)
    monkeypatch.setattr("homespread.features.imputation.summed.MOST_COMPLETIONS", limit)
    model = analysis(tmp_path, rows, baseline={"missing_onset": "impute"}).model()
    assert (model.is_latent, model.summed_out() is not None) == (True, has_maximum)


def test_missing_onsets_that_nothing_can_explain_are_named(tmp_path):
    rows = household("far", [0, None, None, 20], ill=1, last_day=20) + household("b", [0, 1, None])
    baseline = {
        "missing_onset": "impute",
        "community": {"form": "none"},
        "serial_interval": {"form": "fixed", "probabilities": [0.5, 0.5]},
    }
    model = analysis(tmp_path, rows, baseline=baseline).model()
    with pytest.raises(InputError, match="line 2: no days were found for this household's"):
        sample_posterior(model, Sampling(), np.random.default_rng(1))
