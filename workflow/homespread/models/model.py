"""What every model offers to the sampler and the checks."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np

from homespread import limits
from homespread.arrays import Bools, Floats, Ints
from homespread.models.design import Design
from homespread.models.imputation import Imputation
from homespread.models.outbreaks import Outbreaks, Recipe
from homespread.models.priors import Parameter, prior_terms
from homespread.models.shuffle import Shuffle, shuffle_of, swap_outcomes
from homespread.models.size import has_own_rate, rate_at_size
from homespread.study.settings import RATIOS

_CASES_AT_ONCE = 2_000_000
_FIRST_SWEEPS, _SWEEPS = 100, 4


class Model(ABC):
    """A likelihood on one analysis set. `draws` has a row for each draw of the parameters."""

    terms: Any
    """What the compiled `log_likelihood` needs."""

    def __init__(self, design: Design) -> None:
        self.design, self.data, self.settings = design, design.data, design.settings
        self.imputation = Imputation(design)
        limits.PARAMETERS.check(len(design.parameters))
        self.parameters: tuple[Parameter, ...] = tuple(design.parameters)
        self.names = [parameter.name for parameter in self.parameters]
        self.prior = prior_terms(self.parameters, self.settings)

    @cached_property
    def complete(self) -> tuple[Ints, Ints]:
        """The households in which nothing is imputed, and their members."""
        complete = ~self.design.incomplete
        return np.flatnonzero(complete[self.data.start[:-1]]), np.flatnonzero(complete)

    @cached_property
    def redrawn(self) -> Bools:
        """The people whose outcomes a simulation draws afresh."""
        data = self.data
        modelled = data.coprimary & (data.first <= data.last) & (self.imputation.coprimary_at >= 0)
        return data.at_risk | modelled

    def simulate(self, draws: Floats, rng: np.random.Generator) -> Iterator[Outbreaks]:
        """One replicate of the study for each draw, some at a time."""
        data, people = self.data, len(self.data.onset)
        donors = np.flatnonzero(data.case & data.at_risk)
        donors = donors if len(donors) else np.flatnonzero(data.case)
        simulator, step = self._simulator(), max(1, _CASES_AT_ONCE // people)
        out = np.empty((6, min(step, len(draws)) * people), np.int64)
        for first in range(0, len(draws), step):
            some = np.ascontiguousarray(draws[first : first + step])
            incomplete, profiles = self.imputation.draw_profiles(some, rng)
            generation, infector = np.zeros((2, people), np.int64)
            coprimary_at = self.imputation.coprimary_at
            recipe = Recipe(
                donors, incomplete, profiles, coprimary_at, generation, infector, np.zeros(people)
            )
            rows = simulator(some, recipe, rng, out)
            yield Outbreaks(first, len(some), *out[:, :rows].copy())

    def household_log_likelihoods(self, draws: Floats, households: Ints | None = None) -> Floats:
        """By draw and household, for some of the complete households or for all of them."""
        households = self.complete[0] if households is None else households
        out = np.empty((len(draws), len(households)))
        self._log_likelihoods_of(np.ascontiguousarray(draws), households, out)
        return out

    def shuffled_log_likelihoods(self, draws: Floats, rng: np.random.Generator) -> Floats:
        """For each draw, the likelihood of a fresh shuffle of the complete households' outcomes."""
        complete = self.data.of_households(self.complete[0])
        shuffle = shuffle_of(complete)
        swap_outcomes(shuffle, _FIRST_SWEEPS, rng)
        return self._shuffled(np.ascontiguousarray(draws), shuffle, _SWEEPS, rng)

    def references(self) -> dict[str, str]:
        """`role[column]` → the level that the rates describe."""
        ratios = [c for role in RATIOS for c in self.data.with_role(role)]
        return {f"{c.role}[{c.name}]": c.levels[0] for c in ratios if c.levels}

    def derived_parameters(self, draws: Floats) -> dict[str, Floats]:
        """Functions of the parameters that are stored and diagnosed with them."""
        return {}

    def narrow_hills(self) -> list[dict[int, float]]:
        """Values of some parameters at which there may be a peak too thin to stumble on."""
        return []

    def beyond_follow_up(self, draws: Floats) -> list[str]:
        """The serial intervals that many draws place mostly after anyone was observed."""
        return []

    def serial_interval_bands(self, draws: Floats) -> dict[str, dict[str, list[float]]]:
        """For each group of infectors: f, normalised, by lag, with its median and 95% interval."""
        return {}

    def derived(self, draws: Floats) -> dict[str, Floats]:
        """Further quantities for the reports, for each draw."""
        data, design = self.data, self.design
        sizes, contacts = np.unique(data.sizes[data.household[data.at_risk]], return_counts=True)
        known = (sizes > 1) & has_own_rate(self.settings.size, sizes, design.exposed_sizes)
        sizes, contacts = sizes[known].tolist(), contacts[known]
        rates = [rate_at_size(draws, design.size, n) for n in sizes]
        risks = self._chances_of_infection(draws, rates)
        derived = {f"rate_at_size[{n}]": rate for n, rate in zip(sizes, rates, strict=True)}
        derived |= {
            f"secondary_attack_rate[{n}]": risk for n, risk in zip(sizes, risks, strict=True)
        }
        if sizes:
            derived["secondary_attack_rate"] = np.average(risks, axis=0, weights=contacts)
        ratios = design.susceptibility
        for at, name in enumerate(self.names[ratios.at : design.infectivity.at], ratios.at):
            derived[name.replace("susceptibility", "effectiveness", 1)] = 1 - draws[:, at]
        for at, parameter in enumerate(self.parameters):
            if parameter.group == "community" and data.design == "cohort":
                name = parameter.name.replace("community", "community_attack_rate", 1)
                derived[name] = self._community_attack_rate(draws, draws[:, at])
        return derived

    @abstractmethod
    def check_cases_have_sources(self) -> None:
        """Refuse data that the model gives no chance at all."""

    @abstractmethod
    def _simulator(self) -> Callable[[Floats, Recipe, np.random.Generator, Ints], int]: ...

    @abstractmethod
    def _log_likelihoods_of(self, draws: Floats, households: Ints, out: Floats) -> None: ...

    @abstractmethod
    def _shuffled(
        self, draws: Floats, shuffle: Shuffle, sweeps: int, rng: np.random.Generator
    ) -> Floats: ...

    @abstractmethod
    def _chances_of_infection(self, draws: Floats, rates: list[Floats]) -> list[Floats]:
        """The chance that one case infects one reference contact, at each of some g(n)."""

    @abstractmethod
    def _community_attack_rate(self, draws: Floats, rate: Floats) -> Floats: ...
