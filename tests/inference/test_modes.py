"""A posterior with two separate modes is described as that, and one with a long tail is not."""

import functools

import numpy as np
import pytest
from homespread.inference.fit import sample_posterior
from homespread.inference.modes import split_modes
from homespread.inference.target import Target
from homespread.inference.walkers import Walkers
from homespread.models.likelihood import log_likelihoods
from homespread.report.flags import estimate_cell
from homespread.study.schema import Sampling
from scipy.stats import qmc
from support.replicas import study_file
from support.studies import Analysis, analysis, households

SHAPE = (4, 2000)


@pytest.mark.parametrize("weight", [0.02, 0.2, 0.5])
def test_the_modes_of_a_mixture_get_their_own_draws(weight):
    rng = np.random.default_rng(1)
    is_light = rng.random(SHAPE) < weight
    z = np.dstack([rng.normal(size=SHAPE), rng.normal(size=SHAPE) - 9 * is_light])
    split = split_modes(z)
    assert split.parameter == 1
    assert abs((split.in_heavier == is_light.ravel()).mean() - 0.5) > 0.499
    assert split.in_heavier.mean() >= 0.5


@pytest.mark.parametrize("draws", [100, 2000])
def test_no_shape_with_one_mode_is_split(draws):
    rng, shape = np.random.default_rng(2), (4, draws)
    for _ in range(50):
        shapes = [
            rng.standard_t(2, shape),
            np.log(rng.random(shape)),
            rng.random(shape),
            rng.lognormal(0, 1.5, shape),
            rng.normal(size=shape) + 2.5 * (rng.random(shape) < 0.3),
            np.zeros(shape),
        ]
        assert split_modes(np.dstack(shapes)) is None


def test_one_long_stay_in_a_tail_is_no_mode():
    z = np.random.default_rng(3).normal(size=(*SHAPE, 1))
    z[0, :300] += 10
    assert split_modes(z) is None


def test_the_weights_match_quadrature_and_the_lighter_mode_can_fit_better():
    study = Analysis(study_file("dahlgren-2021"))
    model, summary = study.model("secondary.b_2013"), study.fit("secondary.b_2013").summary
    wide, near_1 = np.geomspace(0.01, 1000, 90), np.geomspace(0.2, 3, 20)
    grids = [near_1 if name == "community" else wide for name in model.names]
    theta = np.stack(np.meshgrid(*grids), axis=-1).reshape(-1, 3)
    edge = np.isin(theta, (wide[0], wide[-1])).sum(axis=1)
    heights = log_likelihoods(model.terms, theta)
    mass = np.exp(heights - heights.max()) * theta.prod(axis=1) / 2**edge
    slow = mass[theta[:, model.names.index("recovery")] < 5].sum() / mass.sum()

    heavier, lighter = summary["modes"]
    assert lighter["weight"] == pytest.approx(slow, abs=0.02)
    assert lighter["log_likelihood"] > heavier["log_likelihood"] + 10
    assert (heavier["on_a_ridge"], lighter["on_a_ridge"]) == (["rate", "recovery"], [])
    assert estimate_cell(summary, "recovery").text == "two modes"
    assert "two separate modes" in estimate_cell(summary, "average_secondary_attack_rate").notes[0]


@pytest.mark.parametrize("likelihood", ["onsets", "final_size"])
@pytest.mark.parametrize("infected", [0, 6])
def test_an_attack_rate_with_no_case_behind_it_is_only_a_bound(tmp_path, likelihood, infected):
    rows = households((infected, [0, 2]), (30, [0, None]))
    baseline = {"likelihood": likelihood, "community": {"form": "none"}}
    summary = analysis(tmp_path, rows, baseline=baseline, sampling={"min_ess": 400}).fit().summary
    cell = estimate_cell(summary, "average_secondary_attack_rate")
    assert summary["transmission_seen"] == bool(infected)
    assert cell.text.startswith("< ") == (not infected)


@pytest.mark.parametrize(("variant", "is_passed_over"), [("baseline", False), ("bound.wide", True)])
def test_a_better_fit_that_the_prior_gives_no_weight_is_reported(variant, is_passed_over):
    summary = Analysis(study_file("dahlgren-2021")).fit(variant).summary
    assert summary["modes"] == []
    assert ((summary["better_fit"] or 0) > 10) == is_passed_over


@pytest.mark.parametrize("seed", range(6))
def test_a_narrow_mode_after_follow_up_gets_its_weight_whatever_the_seed(seed):
    """A Weibull scale above 7.4 days puts nearly all transmission after the 7 days of follow-up."""
    model, expected = late_mode()
    posterior = sample_posterior(model, Sampling(), np.random.default_rng(seed))
    assert (posterior.draws["weibull_scale"] > 7.4).mean() == pytest.approx(expected, abs=0.012)


@functools.cache
def late_mode():
    """Integrate over the flat priors by quasi-random points, which no mode can hide from."""
    variant = "susceptibility.none+size.constant+community.by_age+case_definition.ili"
    model = Analysis(study_file("cauchemez-2009")).model(variant)
    assert model.names[0] == "rate"
    assert model.names[3:] == ["weibull_scale", "weibull_shape"]
    theta = qmc.Sobol(5, rng=1).random_base2(21) * [1, 0.05, 0.05, 20, 10]
    theta = theta[np.exp(-((14 / theta[:, 3]) ** theta[:, 4])) <= 0.2]
    heights = log_likelihoods(model.terms, theta)
    mass = np.exp(heights - heights.max())
    share = mass[theta[:, 3] > 7.4].sum() / mass.sum()
    assert share > 0.02, "A sampler that missed the mode must fail."
    return model, share


@pytest.mark.parametrize(("cases", "is_kept"), [(10, True), (2000, False)])
def test_a_late_serial_interval_is_watched_until_the_data_rule_it_out(
    tmp_path, monkeypatch, cases, is_kept
):
    rows = households((cases, [0, 2]), (cases, [0, 3]), (4 * cases, [0, None]), last_day=7)
    model, fenced, advance = analysis(tmp_path, rows).model(), [], Walkers.advance

    def watched(walkers, *arguments, **options):
        fenced.append(sum(len(chain.fence) > 0 for chain in walkers.chains))
        return advance(walkers, *arguments, **options)

    monkeypatch.setattr(Walkers, "advance", watched)
    posterior = sample_posterior(model, Sampling(min_ess=400), np.random.default_rng(1))
    assert len(Target.of(model).plateaus) == 1
    assert fenced[:2] == [1, is_kept]
    assert posterior.diagnostics.converged
