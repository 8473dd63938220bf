"""The infections model, in which each person is infected at a time that nobody saw, or never."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np

from homespread.arrays import Bools, Floats, Ints, runs
from homespread.errors import InputError, raise_together
from homespread.features.imputation.classes import likely_classes, random_classes
from homespread.features.tests.model import Accuracies
from homespread.models.abilities import HiddenDraw
from homespread.models.hazard.design import Design
from homespread.models.infections import durations, kernels
from homespread.models.infections.conditional import room_for_lists
from homespread.models.infections.evidence import evidence_of
from homespread.models.infections.generation_time import GenerationTimes
from homespread.models.infections.hazards import fill_household_values, households_of
from homespread.models.infections.integral import Weigh, integrate
from homespread.models.infections.kernels import InfectionsTerms
from homespread.models.infections.learnt import LearntProposals
from homespread.models.infections.moves import undo_for
from homespread.models.infections.proposals import proposals_for, propose_households
from homespread.models.infections.simulate import Simulator
from homespread.models.infections.support import Support
from homespread.models.jit.binding import WITH_OUTPUT, WITH_STATE, Bound
from homespread.models.jit.dispatch import (
    Kernels,
    kernels_of,
    log_likelihoods,
    outputs_by_draw,
    take_latent_steps,
)
from homespread.models.model import Band, Integrated, Model
from homespread.models.parameters import ABSENT
from homespread.notices import Notice
from homespread.prepare.analysis_set import NEVER, AnalysisSet, dating_of
from homespread.seeds import stream
from homespread.study.forms.illness import OTHER_ILLNESS, SYMPTOMATIC_SHARE
from homespread.study.settings import Settings

_TRIES_FOR_A_START, _TRIES_FOR_ANY_TIMES = 20, 2000
_FIRST_STEPS, _STEPS_BETWEEN_DRAWS = 100, 10
"""To draw the times at stored draws of θ, so many latent steps are taken at first and at each."""
_ROUGH_VARIANCE = 0.01
"""A household is integrated afresh if its estimate is worth under 100 equally weighted times."""


class InfectionsModel(Model):
    """The likelihood of the evidence and of the hidden times in one analysis set."""

    shows_each_hazard = True
    is_latent = True
    why_no_maximum = (
        "The times of infection are sampled and not summed out, so this likelihood has no maximum, "
        "AIC, DIC or likelihood-ratio test."
    )

    def __init__(self, design: Design) -> None:
        data, settings, parameters = design.data, design.settings, design.parameters
        self.dating = dating = dating_of(data)
        if settings.incubation is None and (
            dating.found_by_onset or (dating.illness != NEVER).any()
        ):
            raise InputError(
                'the onsets can date the infections only through an "incubation" period, which '
                "belongs to the pathogen and so has no default. Give one in days, such as: "
                "incubation: {form: lognormal, mean: 5.8, sd: 3.1}"
            )
        levels = [level for c in data.with_role("generation_time") for level in c.levels]
        self.generation = GenerationTimes(settings, levels, parameters)
        self._share_position = ABSENT
        if dating.illness_counts:
            self._share_position = parameters.add(
                SYMPTOMATIC_SHARE.key, SYMPTOMATIC_SHARE.key, 0.6, 0.3
            )
            parameters.add(OTHER_ILLNESS.key, OTHER_ILLNESS.key, 0.007)
        self.accuracies = Accuracies(parameters)
        super().__init__(design)
        self.support = Support(data, settings, self.accuracies)
        if self.support.has_other_causes and (dating.end[data.at_risk] == np.inf).any():
            raise InputError(
                "with no end to follow-up, everyone would fall ill from other causes in time. Give "
                'a "last_day" column, or set "follow_up: {days: …}".'
            )

    @staticmethod
    def _could_infect(data: AnalysisSet, settings: Settings, case: Ints, contact: Ints) -> Bools:
        return np.ones(len(case), bool)

    def check_cases_have_sources(self) -> None:
        """Refuse the data unless some times of infection agree with all the evidence."""
        _ = self._likely_times

    def notices(self) -> list[Notice]:
        return self.support.notices()

    def data_notes(self) -> dict[str, Any]:
        found_by = "onset" if self.dating.found_by_onset else "test"
        evidence = {
            "cases_found_by": None if self.settings.tests else found_by,
            "days_of_onset": int((self.dating.illness != NEVER).sum()),
            "results": len(self.dating.swabs.day),
            "infected_after": int(np.isfinite(self.dating.after).sum()),
            "infected_by": int(np.isfinite(self.dating.before).sum()),
            "follow_up_ends": bool(np.isfinite(self.dating.end[self.data.at_risk]).any()),
        }
        return {"evidence": evidence}

    @cached_property
    def _likely_times(self) -> Floats:
        return self.support.likely_state()

    @cached_property
    def _laid_out(self) -> InfectionsTerms:
        generation = durations.estimated(
            self.settings.generation_time, self.generation.first_mean, len(self.generation.suffixes)
        )
        evidence = evidence_of(self.support, self.settings, self.accuracies, self._share_position)
        homes = households_of(self.support, self.imputation, generation, evidence)
        undo, listed = undo_for(len(homes.work.hazard)), room_for_lists(homes)
        return InfectionsTerms(homes, proposals_for(self.support), undo, listed)

    @cached_property
    def _household_values(self) -> Bound:
        return WITH_OUTPUT.bind(fill_household_values, self._laid_out.homes)

    @cached_property
    def _proposer(self) -> Bound:
        return WITH_STATE.bind(propose_households, (self._laid_out.homes, self._laid_out.proposals))

    @cached_property
    def _idle(self) -> Kernels:
        """The latent step of these kernels updates no household."""
        terms = self._laid_out
        idle = terms._replace(proposals=terms.proposals._replace(visit=np.zeros(0)))
        return kernels_of(idle, is_latent=True)

    @cached_property
    def _possible_state(self) -> Floats:
        """This is a state of the hidden values that is possible at the parameters' guesses."""
        theta, rng = self.prior.held, stream("possible times")
        state = np.append(self._likely_times, np.zeros(len(self._laid_out.homes.classes.chosen)))
        waiting = self.complete_log_likelihoods(theta[None], state)[0] == -np.inf
        waiting = self._propose_until_possible(theta, state, waiting, _TRIES_FOR_ANY_TIMES, rng)
        cause = (
            "no times of infection were found that the model allows. Look for days that lie very "
            "far apart, and for a fixed value or a series that makes a hazard zero."
        )
        first_members = self.data.start[:-1][waiting][:10].tolist()
        raise_together(self.support.fault(person, cause) for person in first_members)
        return state

    @cached_property
    def terms(self) -> InfectionsTerms:
        """These are made on first use, so that a study can be validated without compiling."""
        self._load(self._possible_state)
        return self._laid_out

    def _load(self, state: Floats) -> None:
        """Put a state in the work space."""
        take_latent_steps(self.prior.held, self._idle, np.array(state, float), stream("idle"), 1)

    def complete_log_likelihoods(self, draws: Floats, state: Floats) -> Floats:
        """Return the log-likelihood by draw and household at given times, which are ∞ for never."""
        self._load(state)
        return outputs_by_draw(self._household_values, len(self.data.sizes), draws)

    def log_likelihood_at(self, theta: Floats, times: Floats | None) -> float | None:
        if times is None or self.imputation.active or self.support.floating.any():
            return None
        self._load(times)
        return float(log_likelihoods(self._laid_out, theta)[0])

    def _weigh(self, draws: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Propose everyone's times under each draw, and return them with their log weights."""
        times = np.empty((len(draws), len(self.data.onset)))
        weights = np.empty((len(draws), len(self.data.sizes)))
        draws, current = np.array(draws, float, order="C"), self._laid_out.homes.evidence.time
        propose, values = self._proposer, self._household_values
        kernels.propose_and_weigh(draws, propose, values, current, rng, times, weights)
        return times, weights

    def _weigh_with_classes(self, draws: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        """Propose whole states, with the classes of any missing covariates, as `_weigh` does."""
        if not self.data.completions:
            return self._weigh(draws, rng)
        classes, log_chances = self._likely_classes(draws, rng)
        times, weights = self._possible_state[None, : len(self.data.onset)], []
        states = np.hstack([np.repeat(times, len(draws), axis=0), classes])
        for theta, state in zip(draws, states, strict=True):
            self._load(state)
            (state[: times.size],), (own,) = self._weigh(theta[None], rng)
            weights.append(own)
        return states, np.array(weights) - log_chances

    def _likely_classes(self, draws: Floats, rng: np.random.Generator) -> tuple[Floats, Floats]:
        chances = self.imputation.category_chances(draws)
        return likely_classes(self._laid_out.homes.classes, chances, rng)

    def _propose_until_possible(
        self, theta: Floats, state: Floats, waiting: Bools, tries: int, rng: np.random.Generator
    ) -> Bools:
        """Give some households possible times in a state, and mark those that still lack them."""
        for _ in range(tries):
            if waiting.any():
                (times,), (weights,) = self._weigh(theta[None], rng)
                people = np.flatnonzero((waiting & (weights > -np.inf))[self.data.household])
                state[people], waiting = times[people], waiting & (weights == -np.inf)
        return waiting

    def starting_state(self, theta: Floats, rng: np.random.Generator) -> Floats:
        """Draw each household's times from the wide proposals, so that chains start apart."""
        homes, state = self.terms.homes, self._possible_state.copy()
        drawn = np.append(state[: len(homes.hazard.profile)], random_classes(homes.classes, rng))
        state = (
            drawn if np.isfinite(self.complete_log_likelihoods(theta[None], drawn)).all() else state
        )
        self._load(state)
        everyone = np.ones(len(self.data.sizes), bool)
        self._propose_until_possible(theta, state, everyone, _TRIES_FOR_A_START, rng)
        return state

    def watched(self, log_likelihood: Floats, tally: Floats) -> dict[str, Floats]:
        return super().watched(log_likelihood, tally) | {"infected": tally}

    def hidden_draws(self, draws: Floats, rng: np.random.Generator) -> Iterator[HiddenDraw]:
        terms, sizes = self.terms, self.data.sizes
        hazards = np.zeros(int(sizes @ sizes))
        everywhere = terms.proposals._replace(visit=np.ones(len(sizes)))
        moves = kernels_of(terms._replace(proposals=everywhere), is_latent=True)
        homes = terms.homes._replace(work=terms.homes.work._replace(sources=hazards))
        noting = WITH_OUTPUT.bind(fill_household_values, homes)
        draws = np.array(draws, float, order="C")
        state = self.starting_state(draws[0], rng)
        take_latent_steps(draws[0], moves, state, rng, _FIRST_STEPS)
        for theta in draws:
            take_latent_steps(theta, moves, state, rng, _STEPS_BETWEEN_DRAWS)
            outputs_by_draw(noting, len(sizes), theta[None])
            times = state[: len(self.data.onset)]
            yield HiddenDraw(times, self.support.exposed, self.support.floating, hazards)

    def draw_infections(self, draws: Floats, rng: np.random.Generator) -> Bools:
        return np.array([drawn.times < np.inf for drawn in self.hidden_draws(draws, rng)])

    def integrated(self, draws: Floats, rng: np.random.Generator) -> Integrated | None:
        first = self._integrate(draws, lambda some: self._weigh_with_classes(some, rng), rng)
        if not (is_rough := first.variance > _ROUGH_VARIANCE).any():
            return first
        second = self.integrated_afresh(draws, is_rough, rng)
        is_better = is_rough & (second.variance < first.variance)
        return Integrated(
            np.where(is_better, second.log_likelihoods, first.log_likelihoods),
            np.where(is_better, second.variance, first.variance),
        )

    def integrated_afresh(
        self, draws: Floats, households: Bools, rng: np.random.Generator
    ) -> Integrated:
        """Estimate some households' likelihoods from proposals that are learnt from the sampler.

        The estimates for the other households mean nothing.
        """
        household = self.data.household
        people = np.flatnonzero(households[household])
        drawn = np.array([each.times.copy() for each in self.hidden_draws(draws, rng)])
        learnt = LearntProposals(drawn, people, self._laid_out.proposals, household)

        def weigh(some: Floats) -> tuple[Floats, Floats]:
            times, densities = np.tile(drawn[0], (len(some), 1)), np.zeros(drawn.shape[1])
            times[:, people], log_densities = learnt.propose(len(some), rng)
            classes, log_chances = self._likely_classes(some, rng)
            states, weights = np.hstack([times, classes]), -log_chances
            for i, theta in enumerate(some):
                densities[people] = log_densities[i]
                weights[i] += self.complete_log_likelihoods(theta[None], states[i])[0]
                weights[i] -= np.add.reduceat(densities, self.data.start[:-1])
            return states, np.where(households, weights, 0)

        return self._integrate(draws, weigh, rng)

    def _integrate(self, draws: Floats, weigh: Weigh, rng: np.random.Generator) -> Integrated:
        evaluate = partial(self.complete_log_likelihoods, draws)
        of_gaps = runs(np.diff(self._laid_out.homes.classes.start))[0]
        return integrate(draws, np.append(self.data.household, of_gaps), weigh, evaluate, rng)

    @cached_property
    def complete(self) -> tuple[Ints, Ints]:
        """Every household counts as complete, since what it lacks is sampled."""
        return np.arange(len(self.data.sizes)), np.arange(len(self.data.onset))

    @cached_property
    def redrawn(self) -> Bools:
        return self._simulator(1).redrawn

    @property
    def starters(self) -> Bools:
        return self.dating.primary if self.dating.primary_is_earliest else self.data.index

    def _simulator(self, most: int) -> Simulator:
        return Simulator(self.imputation, self.accuracies, self.generation.first_mean)

    def _fill_household_log_likelihoods(self, draws: Floats, households: Ints, out: Floats) -> None:
        """These are at one possible set of times, which serves to show what the data can tell."""
        out[:] = self.complete_log_likelihoods(draws, self._possible_state)[:, households]

    def derived_parameters(self, draws: Floats) -> dict[str, Floats]:
        return self.generation.serial_intervals(draws)

    def derived(self, draws: Floats) -> dict[str, Floats]:
        return super().derived(draws) | self.generation.shares_before_onset(draws)

    def bands(self, draws: Floats) -> dict[str, dict[str, Band]]:
        return {"generation_time": self.generation.bands(draws)}

    def beyond_follow_up(self, draws: Floats) -> list[str]:
        data, primary = self.data, self.dating.primary
        if data.design == "cohort":
            return []
        start = np.minimum.reduceat(np.where(primary, self.support.centre, np.inf), data.start[:-1])
        longest = (self.dating.end - start[data.household])[self.redrawn].max()
        return self.generation.mostly_after(draws, float(longest))

    def _chance_of_infection(
        self, draws: Floats, rates: Floats, groups: Ints | None = None
    ) -> Floats:
        return -np.expm1(-rates)
