"""The final-size model. Member i infects member j at the rate g(n) · inf_i · sus_j · pair_ij for
one infectious period, and j escapes the community with probability exp(−α_j).
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from homespread import limits
from homespread.arrays import Bools, Floats, Ints
from homespread.errors import InputError, raise_together
from homespread.features.imputation.classes import random_classes
from homespread.features.imputation.copies import Copies, Mixture
from homespread.features.imputation.model import Chances, log_add, log_chance_of, update_chances
from homespread.features.imputation.summed import (
    FIRST_STEPS,
    STEPS_BETWEEN_DRAWS,
    SummedModel,
    update_sampled,
)
from homespread.features.tests.model import SPECIFICITY, Accuracies, TestsPeaks
from homespread.models.final_size.households import (
    bound_terms,
    draw_infections,
    household_log_likelihoods,
    runnable,
)
from homespread.models.final_size.layout import HouseholdLayout
from homespread.models.final_size.period import AVERAGED, add_period
from homespread.models.final_size.sampled import (
    sample_classes,
    sampled_log_likelihood,
    update_classes,
)
from homespread.models.final_size.simulate import NEVER_FOUND, simulate_final_sizes
from homespread.models.hazard.design import Design
from homespread.models.jit.binding import (
    AT_THETA,
    UNBOUND,
    WITH_STATE,
    Bound,
    call_at_theta,
    call_with_output,
)
from homespread.models.jit.dispatch import (
    log_likelihoods,
    only_latent_step,
    outputs_by_draw,
    register_kernels,
    take_latent_steps,
)
from homespread.models.jit.llvm import unpacked
from homespread.models.model import Model, Simulator
from homespread.models.outbreaks import Outbreaks, Recipe
from homespread.models.parameters import ABSENT
from homespread.models.peaks import Peaks
from homespread.models.shuffle import Shuffle, shuffle_of
from homespread.prepare.analysis_set import NEVER, AnalysisSet
from homespread.study.settings import Settings

_TERMS_AT_ONCE = 2_000_000
_EASE_OF_CHAINS = 5
"""A copy that is a chain binomial is about so many times as quick as a sampled household."""


class FinalSizeTerms(NamedTuple):
    """All that the compiled final-size likelihood needs."""

    households: Bound
    """This gives the term of each distinct complete household, and then those of the copies."""
    weight: Floats
    chances: Chances
    mixture: Mixture
    scratch: Floats
    """Work space: the term of each household and copy, as of the last evaluation."""
    sampled: Bound
    """This is the likelihood of the households whose missing covariates are sampled, if any are."""
    update: Bound
    """This updates the sampled covariates."""


def final_size_log_likelihood(terms: FinalSizeTerms, theta: Floats) -> float:
    """Return the log-likelihood of the complete and the incomplete households together."""
    terms = unpacked(terms)
    total, mixture = update_chances(theta, terms.chances), terms.mixture
    complete = len(terms.weight)
    call_with_output(terms.households, theta, terms.scratch)
    for i in range(complete):
        total += terms.weight[i] * terms.scratch[i]
    for i in range(len(mixture.weight)):
        summed = -np.inf
        for copy in range(mixture.copy_start[i], mixture.copy_start[i + 1]):
            chance = log_chance_of(terms.chances, mixture.copy_categories, copy)
            summed = log_add(summed, chance + terms.scratch[complete + copy])
        total += mixture.weight[i] * summed
    if terms.sampled.code and total > -np.inf:
        total += call_at_theta(terms.sampled, theta)
    return total


register_kernels(FinalSizeTerms, final_size_log_likelihood, update_sampled)


class FinalSizeModel(SummedModel):
    """The likelihood of who was infected in one analysis set."""

    def __init__(self, design: Design) -> None:
        data = design.data
        largest = int(data.sizes.argmax())
        if data.sizes[largest] > (limit := limits.FINAL_SIZE_MEMBERS).value:
            cure = f'write under "baseline": include: household_size <= {limit.value}'
            cause = (
                f"{limit.refusal(int(data.sizes[largest]))} To leave out such households, {cure}"
            )
            raise InputError(cause, data.place(data.start[largest]))
        period = add_period(design.settings.period, design.parameters)
        self.accuracies = Accuracies(design.parameters)
        super().__init__(design)
        self._layout = HouseholdLayout(design, period, self.accuracies)
        everyone = [np.ones(len(data.onset), bool)] * len(self.imputation.unknowns)
        others = self._layout.count_kinds(self.complete[0]) if everyone else 0
        ease = _EASE_OF_CHAINS if self._layout.has_chains else 1
        self._choose_what_to_sum(everyone, timeless=True, others=others, ease=ease)
        # Laying them out refuses any household whose recursion would be too large.
        self._distinct = self._layout.distinct(self.complete[0], self._copies)
        self._sampled_homes = self._layout.of(self._sampled_households)

    @cached_property
    def terms(self) -> FinalSizeTerms:
        """These are made on first use, so that a study can be validated without compiling."""
        distinct = self._distinct
        terms = FinalSizeTerms(
            households=self._layout.kernel_of(distinct),
            weight=distinct.weight * 1.0,
            chances=self.imputation.chances,
            mixture=self._copies.mixture,
            scratch=np.zeros(len(distinct.homes.size)),
            sampled=UNBOUND,
            update=UNBOUND,
        )
        if not self.is_latent:
            return terms
        sampled = sample_classes(self.imputation, self._sampled_households, self._sampled_homes)
        return terms._replace(
            sampled=AT_THETA.bind(sampled_log_likelihood, sampled),
            update=WITH_STATE.bind(update_classes, sampled),
        )

    def summed_out(self) -> Model | None:
        if isinstance(summed := super().summed_out(), FinalSizeModel) and summed is not self:
            summed._distinct = self._layout.distinct(self.complete[0], summed._copies)
        return summed

    def starting_state(self, theta: Floats, rng: np.random.Generator) -> Floats:
        return (
            random_classes(self.terms.update.terms.classes, rng) if self.is_latent else np.zeros(0)
        )

    def _terms_of_copies(self, copies: Copies) -> Callable[[Floats], Floats]:
        households = self._layout.kernel_of(self._layout.distinct(self.complete[0][:0], copies))

        def terms_of(draws: Floats) -> Floats:
            terms = outputs_by_draw(households, len(copies.log_weight), draws)
            with np.errstate(divide="ignore"):
                log_chances = np.log(self.imputation.category_chances(draws)).T
            return sum((log_chances[:, own] for own in copies.mixture.copy_categories.T), terms)

        return terms_of

    @property
    def is_costly(self) -> bool:
        """Pairs leave few members alike, and an average or a sum over outcomes has many terms."""
        settings = self.settings
        is_summed = self.data.uncertain.any() or settings.ascertainment.probability < 1
        has_many_terms = bool(
            self.design.links.has_kinds or settings.period.turn == AVERAGED or is_summed
        )
        return has_many_terms or super().is_costly

    @staticmethod
    def _could_infect(data: AnalysisSet, settings: Settings, case: Ints, contact: Ints) -> Bools:
        return data.index[case] | (settings.secondary != "none")

    def check_cases_have_sources(self) -> None:
        data = self.data
        if self.design.community.rate_position == ABSENT:
            cause = (
                "the model cannot explain this case: there is no community risk, and no index "
                "case in the household."
            )
            is_case = data.case & ~data.uncertain
            for result, known in zip(data.results.values(), self.accuracies.known, strict=True):
                is_case |= (result == 1) & (known[SPECIFICITY] == 1)
            unexplained = np.flatnonzero(is_case & ~data.in_household(data.index))
            raise_together(
                InputError(cause, data.place(case)) for case in unexplained[:10].tolist()
            )

    def _simulator(self, most: int) -> Simulator:
        everyone = self._layout.of(np.arange(len(self.data.sizes)), cells=1)

        def simulator(draws: Floats, recipe: Recipe, rng: np.random.Generator, out: Ints) -> int:
            if (rows := simulate_final_sizes(draws, everyone, recipe, rng, out)) == NEVER_FOUND:
                raise InputError("at these values some household could never have a first case.")
            return rows

        return self._compiled_simulator(simulator, most)

    def _tested(self, outbreaks: Outbreaks, draws: Floats, rng: np.random.Generator) -> Outbreaks:
        if not self.data.results:
            return outbreaks
        infected = np.zeros((outbreaks.count, len(self.data.onset)), bool)
        infected[outbreaks.replicate, outbreaks.person] = True
        positive = self.accuracies.draw_positives(self.data.results, infected, draws, rng)
        return replace(outbreaks, positive=positive)

    def draw_infections(self, draws: Floats, rng: np.random.Generator) -> Bools:
        if not self.data.uncertain.any():
            return super().draw_infections(draws, rng)
        draws, drawn = np.array(draws, float, order="C"), np.tile(self.data.index, (len(draws), 1))
        if len(self.complete[0]):
            homes, people = self._layout.alike_together(self.complete[0])
            infected = np.ascontiguousarray(drawn[:, people])
            draw_infections(draws, runnable(homes), rng, infected)
            drawn[:, people] = infected
        if len(households := self._incomplete.households):
            drawn[:, self.data.members(households)] = self._draw_with_gaps(households, draws, rng)
        return drawn

    def _draw_with_gaps(self, households: Ints, draws: Floats, rng: np.random.Generator) -> Bools:
        """Draw some incomplete households' covariates at each draw, and then who was infected."""
        homes = runnable(self._layout.of(households))
        sampled = sample_classes(self.imputation, households, homes)
        update = only_latent_step(WITH_STATE.bind(update_classes, sampled))
        state = random_classes(sampled.classes, rng)
        infected = np.tile(homes.is_index, (len(draws), 1))
        for i, theta in enumerate(draws):
            take_latent_steps(theta, update, state, rng, STEPS_BETWEEN_DRAWS if i else FIRST_STEPS)
            draw_infections(draws[i : i + 1], homes, rng, infected[i : i + 1])
        return infected

    @property
    def peaks(self) -> Peaks:
        tests = TestsPeaks(self.parameters, self.accuracies, self.data.results)
        return Peaks() if self.is_latent else tests

    @property
    def _outcomes(self) -> AnalysisSet:
        """Every possible case has an onset. Under `any_case`, a missing status stays put."""
        data, onset = self.data, np.where(self._layout.may_be_case, 0, NEVER)
        stays = data.uncertain & self.settings.ascertainment.through_any_case
        return replace(data, onset=onset, at_risk=data.at_risk & ~stays)

    def separate_terms(self, theta: Floats) -> Floats:
        """Return the terms of the distinct households, and of the incomplete ones' copies."""
        log_likelihoods(self.terms, theta)
        of_sampled = self.terms.sampled.terms.value if self.is_latent else []
        return np.append(self.terms.scratch, of_sampled)

    def _fill_household_log_likelihoods(self, draws: Floats, households: Ints, out: Floats) -> None:
        unshuffled = shuffle_of(self.data), 0, np.random.default_rng(0)
        household_log_likelihoods(draws, bound_terms(self._layout.of(households)), *unshuffled, out)

    def _shuffled(
        self, draws: Floats, shuffle: Shuffle, sweeps: int, rng: np.random.Generator
    ) -> Floats:
        households = self._layout.of(self.complete[0], limits.FINAL_SIZE_STATES.value)
        terms = bound_terms(households._replace(onset=shuffle.onset, donor=shuffle.donor))
        step, totals = max(1, _TERMS_AT_ONCE // len(self.complete[0])), []
        for first in range(0, len(draws), step):
            some = draws[first : first + step]
            out = np.empty((len(some), len(self.complete[0])))
            household_log_likelihoods(some, terms, shuffle, sweeps, rng, out)
            totals.append(out.sum(axis=1))
        return np.concatenate(totals)

    def derived(self, draws: Floats) -> dict[str, Floats]:
        return super().derived(draws) | self.settings.period.derived(self.by_name(draws))

    def _chance_of_infection(
        self, draws: Floats, rates: Floats, groups: Ints | None = None
    ) -> Floats:
        return self.settings.period.chance_of_infection(rates, self.by_name(draws))

    def _community_exposure(self, draws: Floats) -> float:
        return 1.0
