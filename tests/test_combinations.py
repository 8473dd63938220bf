"""Options in combination, in whole study files that are drawn at random from the schema.

Each file is refused with a clear message, or else its likelihood equals a slow direct formula, the
chances of one household's outcomes sum to 1, and the simulator gives each outcome that often. Where
the times of infection are hidden, the formula is that of the complete data, at sampled times.
Set HOMESPREAD_STUDIES to draw more files than usual.
"""

import contextlib
import functools
import itertools
import math
import os
import re
from collections import Counter
from dataclasses import replace

import numba
import numpy as np
import pytest
from homespread.checks.goodness import check_fit
from homespread.errors import InputError, placed
from homespread.inference import walkers
from homespread.inference.fit import fit_model, sample_posterior
from homespread.models.jit.binding import call_with_state
from homespread.models.jit.dispatch import kernels_of, log_likelihoods
from homespread.models.likelihood import build_model
from homespread.pipeline.plan import StudyPlan
from homespread.pipeline.worker import Worker
from homespread.prepare.analysis_set import NEVER
from homespread.simulation.study import write_simulated_study
from homespread.study.schema import Config, Sampling
from homespread.study.study import load_study
from oracles.slow_infections import SlowInfections
from oracles.slow_study import SlowStudy
from support import random_studies
from support.frequencies import assert_frequencies
from support.random_line_lists import PROBE, swabs_of, with_unlisted
from support.random_studies import SERIES, keys_of, model_of, random_study, values_for
from support.studies import draws_at, log_likelihood_at, write_study

STUDIES = int(os.environ.get("HOMESPREAD_STUDIES", "200"))
REPLICATES = 5000
RARE = 1e-6
"""Over some 150 tests of frequencies, a right simulator fails one about once in 7,000 runs."""


def worker_of(path):
    return Worker(StudyPlan(load_study(path), Config(results=str(path.parent))))


def model_from(worker, variant):
    model = worker.uncompiled_model(variant, worker.analysis_set(variant))
    with placed(worker.study.place(worker.study.variants[variant])):
        model.check_cases_have_sources()
        model.terms  # noqa: B018 - this refuses the hidden values that fixed parameters rule out
    return model


def accepted(folder, seed):
    """Return a random study's worker and model, or None if it is refused with a clear message."""
    study, rows, variant = random_study(seed)
    series = [{"until": day, "level": level} for day, level in SERIES]
    print(study)
    try:
        worker = worker_of(
            write_study(folder, rows, {"activity": series, "swabs": swabs_of(rows)}, **study)
        )
        return worker, model_from(worker, variant)
    except InputError as error:
        for line in re.sub(
            r"\n  To answer, write .*(\n    \S.*  # .*)+", "", str(error)
        ).splitlines():
            assert re.search(r"(study\.yaml|\w+\.csv), line \d+.*: .{20,}", line), line
        return None


def of_observed_covariates(model, theta):
    """Return the constant that the covariates which were observed add under imputation."""
    imputation = model.imputation
    chances = imputation.category_chances(draws_at(model, theta))[:, 0]
    end = imputation.coprimary_category if imputation.coprimary_position >= 0 else None
    return float((imputation.chances.observed * np.log(chances))[:end].sum())


def check_the_formula(model, theta, seed):
    study, rows, _ = random_study(seed)
    slow = SlowStudy(with_unlisted(rows, model_of(study)), model_of(study), study["design"])
    assert sorted(model.data.identifiers) == sorted(m[0]["household"] for m in slow.households)
    if model.settings.community.chosen.made_from_cases and model.settings.community.smooth:
        curve, origin = model.design.community.curve, model.data.origin  # LOESS is tested apart.
        slow.onsets.share_ill = lambda day: -math.expm1(-curve[day - origin])
    found = log_likelihood_at(model.summed_out(), theta) - of_observed_covariates(model, theta)
    assert found == pytest.approx(slow.log_likelihood(theta), abs=1e-8)


def check_the_complete_data(model, theta, seed):
    """Compare each household's likelihood at times that the sampler drew, and at others nearby."""
    (study, rows, _), data, rng = random_study(seed), model.data, np.random.default_rng(seed)
    everyone = with_unlisted(rows, model_of(study))
    slow = SlowInfections(everyone, model_of(study), study["design"], swabs_of(rows), SERIES)
    assert sorted(data.identifiers) == sorted(slow.households)
    draws, homes = draws_at(model, theta, 3), model.terms.homes
    drawn = list(model.hidden_draws(draws, rng))[-1].times.copy()
    classes, person_of = homes.classes.chosen.copy(), {}
    for person, row in enumerate(rows[n - 2] for n in data.line):
        # Members with no row stand on the line of their household's index case, who is first.
        unlisted = (r for r in everyone[len(rows) :] if r["household"] == row["household"])
        person_of[next(r["id"] for r in (row, *unlisted) if r["id"] not in person_of)] = person
    chances = model.imputation.category_chances(draws[:1])[:, 0]
    gaps = np.log(chances[homes.classes.first_category + classes])
    for row in (row for row in slow.people if homes.classes.slot[person_of[row["id"]]] >= 0):
        person = person_of[row["id"]]
        column = [covariate.name for covariate in data.covariates].index("child")
        values = data.completions.values[
            homes.classes.combination[person], homes.classes.slot[person]
        ]
        row["child"] = values[column]
    for times in (drawn, drawn + rng.normal(0, 0.4, len(drawn))):
        (found,) = model.complete_log_likelihoods(draws[:1], np.append(times, classes))
        for home, name in enumerate(data.identifiers):
            members = slow.households[name]
            own = [times[person_of[row["id"]]] + data.origin for row in members]
            of_gaps = gaps[homes.classes.start[home] : homes.classes.start[home + 1]].sum()
            exact = slow.chance(theta, members, own)
            assert math.exp(found[home] - of_gaps) == pytest.approx(exact, rel=1e-7, abs=1e-200), (
                name
            )
            assert exact > 0 or times is not drawn
        listed = log_likelihood_at(model, theta) - of_observed_covariates(model, theta)
        assert listed == pytest.approx(found.sum(), abs=1e-8)
    check_the_latent_step(model, draws[0], np.append(drawn, classes), rng)


def check_the_latent_step(model, theta, state, rng):
    """The change that the moves add up, one household at a time, is that of the whole."""
    kernels = kernels_of(model.terms, is_latent=True)
    step = compiled_latent_step()
    before = model.complete_log_likelihoods(theta[None], state).sum()
    change = sum(step(kernels.latent_step, theta, state, rng) for _ in range(20))
    after = model.complete_log_likelihoods(theta[None], state).sum()
    assert change == pytest.approx(after - before, abs=1e-8)


@functools.cache
def compiled_latent_step():
    return numba.njit(lambda bound, theta, state, rng: call_with_state(bound, theta, state, rng))


class Probe:
    """Lists all that could be seen of one household, with each outcome's chance."""

    def __init__(self, model, theta):
        self.model, self.theta, data = model, theta, model.data
        self.household = data.identifiers.index(PROBE)
        self.members = data.members(np.array([self.household]))
        self.people = self.members[model.redrawn[self.members]]
        self.symptoms = [c for c in data.covariates if c.symptom]

    def _options(self, person):
        """List what could be seen of one person: their results, or their day of onset."""
        data = self.model.data
        if data.results:
            own = [[None] if np.isnan(r[person]) else [0, 1] for r in data.results.values()]
            return list(itertools.product(*own))
        if data.uncertain[person]:
            return [NEVER]
        return [
            *range(data.first[person] - ("coprimary" in self.theta), data.last[person] + 1),
            NEVER,
        ]

    def _fevers(self, person):
        """Give the chance of each value of the symptom, were this person to fall ill."""
        data = self.model.data
        if not self.symptoms or data.uncertain[person]:
            return {person: 1}
        values = self.symptoms[0].values[data.donors].tolist()
        return {data.donors[values.index(v)]: n / len(values) for v, n in Counter(values).items()}

    def chances(self):
        data, model = self.model.data, self.model
        outcomes = list(itertools.product(*map(self._options, self.people)))
        lenders = list(itertools.product(*(self._fevers(p).items() for p in self.people)))
        ways = list(itertools.product(outcomes, lenders))
        copies = data.of_households(np.full(len(ways), self.household))
        rows = (copies.start[:-1, None] + self.people - self.members[0]).ravel()
        seen = [own for outcome, _ in ways for own in outcome]
        for column, covariate in zip(copies.covariates, data.covariates, strict=True):
            if covariate.symptom:
                column.values[rows] = covariate.values[[d for _, lent in ways for d, _ in lent]]
        if data.results:
            for result, values in zip(
                copies.results.values(), zip(*seen, strict=True), strict=True
            ):
                result[rows] = np.array(values, float)
        else:
            copies.onset[rows] = seen
        coprimary = copies.at_risk & (copies.onset < copies.first)
        copies = replace(
            copies, at_risk=copies.at_risk & ~coprimary, coprimary=coprimary, suspected=None
        )
        other = build_model(copies, model.settings.model_copy(update={"fixed": {}}), model.design)
        logs = other.household_log_likelihoods(draws_at(other, self.theta))[0]
        chances, early = Counter(), self.theta.get("coprimary", 0)
        for (outcome, lent), log, count in zip(
            ways, logs, np.add.reduceat(coprimary * 1, copies.start[:-1]), strict=True
        ):
            of_coprimary = early**count * (1 - early) ** (
                (~data.uncertain[self.people]).sum() - count
            )
            chances[outcome] += math.exp(log) * of_coprimary * math.prod(p for _, p in lent)
        return chances

    def simulated(self, seed):
        data, rng = self.model.data, np.random.default_rng(seed)
        (outbreaks,) = self.model.simulate(draws_at(self.model, self.theta, REPLICATES), rng)
        if data.results:
            results = [
                np.where(np.isnan(data.results[name]), None, positive)[:, self.people]
                for name, positive in outbreaks.positive.items()
            ]
            return [tuple(map(tuple, each)) for each in np.stack(results, axis=2).tolist()]
        outbreaks = outbreaks.as_seen(data)
        onset = np.full((REPLICATES, len(data.onset)), NEVER)
        onset[outbreaks.replicate, outbreaks.person] = outbreaks.onset
        return list(map(tuple, onset[:, self.people].tolist()))


@pytest.mark.parametrize("seed", range(STUDIES))
def test_a_random_study_is_refused_or_right(tmp_path, seed):
    if not (found := accepted(tmp_path, seed)):
        return
    model = found[1]
    theta, settings = values_for(model, seed), model.settings
    if settings.descriptor.dates_infections:
        check_the_complete_data(model, theta, seed)
        return
    check_the_formula(model, theta, seed)
    is_generative = (
        settings.serial_interval.first_lag and not settings.community.chosen.made_from_cases
    )
    if is_generative and PROBE in model.data.identifiers:
        probe = Probe(model, theta)
        chances = probe.chances()
        assert sum(chances.values()) == pytest.approx(1, abs=1e-9)
        assert_frequencies(probe.simulated(seed), chances, RARE)


@pytest.mark.parametrize("seed", range(1, STUDIES, 4))
def test_a_random_study_has_the_same_draws_on_any_number_of_cores(tmp_path, seed, monkeypatch):
    monkeypatch.setattr(walkers, "_WORTH_THREADS", -1)
    if not (found := accepted(tmp_path, seed)):
        return
    model, fits = found[1], []
    for cores in (1, 3):
        with contextlib.suppress(InputError):
            sampling = Sampling(min_ess=20, max_iterations=100)
            posterior = sample_posterior(model, sampling, np.random.default_rng(1), cores)
            theta = posterior.draws.pooled(model.names)
            fits.append([theta, posterior.run.log_likelihood, log_likelihoods(model.terms, theta)])
    np.testing.assert_equal(fits[:1], fits[1:])


@pytest.mark.parametrize("seed", range(0, STUDIES, 8))
def test_a_random_study_can_be_fitted_checked_and_simulated(tmp_path, seed):
    if not (found := accepted(tmp_path, seed)):
        return
    (worker, model), variant = found, random_study(seed)[2]
    try:
        fit = fit_model(model, worker.study.sampling, "study", variant)
    except InputError as error:
        if "allow no values under which the data are possible" in str(error):
            return
        raise
    assert not model.is_latent or fit.summary["hidden"]["log_likelihood"]["lower"] > -math.inf
    checks = check_fit(model, fit.draws.pooled(model.names), worker.study.sampling)
    assert fit.summary["n_parameters"] == len(model.names) - len(model.settings.fixed)
    assert 0 < checks["cases_by_size"]["p"] <= 1

    theta = values_for(model, seed)
    path = write_simulated_study(worker, variant, theta, 1, 20, tmp_path / "again.csv")
    again = model_from(worker_of(path), "baseline")
    assert again.data.counts["households"] == 20 * model.data.counts["households"]
    assert again.data.uncertain.sum() == 20 * model.data.uncertain.sum()
    for name, meets in getattr(model.data.blocks.get("pairs"), "meets", {}).items():
        assert again.data.blocks["pairs"].meets[name].sum() == 20 * meets.sum()


def test_most_files_are_accepted_and_between_them_they_use_every_key(tmp_path):
    seeds = [seed for seed in range(STUDIES) if accepted(tmp_path, seed)]
    assert STUDIES / 2 <= len(seeds) < STUDIES
    assert keys_of() - set().union(*(keys_of(random_study(seed)[0]) for seed in seeds)) == set()


def test_a_key_that_the_generator_does_not_know_is_a_failure(monkeypatch):
    keys = random_studies.schema()["$defs"]["Settings"]["properties"]
    monkeypatch.setitem(keys, "brand_new", {"type": "number"})
    with pytest.raises(AssertionError, match="does not know the key brand_new"):
        list(map(random_study, range(20)))
