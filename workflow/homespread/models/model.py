"""Defines what every model offers to the sampler and the checks."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from homespread import limits
from homespread.arrays import Bools, Floats, Ints
from homespread.features.imputation.model import Imputation
from homespread.models.averages import Averages
from homespread.models.hazard.design import Design
from homespread.models.jit.dispatch import log_likelihoods
from homespread.models.outbreaks import Outbreaks
from homespread.models.parameters import ABSENT, Parameter
from homespread.models.peaks import Peaks
from homespread.models.priors import prior_terms
from homespread.models.serial_interval import Tails
from homespread.notices import Notice
from homespread.prepare.analysis_set import AnalysisSet
from homespread.study.likelihoods.descriptor import Gives
from homespread.study.quantities import RATIOS
from homespread.study.settings import Settings

_CASES_AT_ONCE = 2_000_000
Simulator = Callable[[int, Floats, np.random.Generator], Outbreaks]
"""This simulates once for each of some draws, the first of which has the number given."""


Band = dict[str, list[float]]
"""This holds some lags, and a distribution's median and 95% interval at each."""


def band_of(lags: Floats | Ints, heights: Floats) -> Band:
    """Sum up a distribution's heights, which are by draw and lag."""
    median, lower, upper = np.quantile(heights, [0.5, 0.025, 0.975], axis=0).round(6).tolist()
    return {"lag": lags.tolist(), "median": median, "lower": lower, "upper": upper}


class Integrated(NamedTuple):
    """Each household's likelihood with its hidden values integrated out, if need be by sampling."""

    log_likelihoods: Floats
    """This is by draw and household."""
    variance: Floats
    """This is the Monte Carlo variance of the logarithm of each household's average likelihood."""

    @property
    def is_sound(self) -> bool:
        """Say whether every household's estimate is worth at least 20 equally weighted times.

        With fewer, the variance is itself underestimated, and the true error can be far greater.
        """
        return bool(np.isfinite(self.log_likelihoods).all() and self.variance.max() <= 1 / 20)


class Model(ABC):
    """A likelihood on one analysis set. Below, `draws` has a row for each draw of θ.

    `late` gives the share of transmission that is late, where the prior limits that.
    """

    terms: Any
    """This named tuple holds all that the model's compiled likelihood needs."""
    shows_each_hazard = False
    """The data show each source's hazard apart, and not only the sum of all of them."""
    is_latent = False
    """The likelihood is conditional on hidden values, which the sampler's latent step updates."""
    why_no_maximum = ""
    """A fit's summary gives this reason if the likelihood cannot be maximised."""

    def __init__(self, design: Design, late: Tails | None = None) -> None:
        self.design, self.data, self.settings = design, design.data, design.settings
        self.imputation = Imputation(design)
        limits.PARAMETERS.check(len(design.parameters))
        self.parameters: tuple[Parameter, ...] = tuple(design.parameters)
        self.names = [parameter.name for parameter in self.parameters]
        self.free = tuple(parameter for parameter in self.parameters if not parameter.fixed)
        """These are the parameters that are estimated. θ holds the fixed ones too."""
        self.prior = prior_terms(self.parameters, late, self.settings.priors.late_transmission)

    @classmethod
    def exposed_pairs(cls, data: AnalysisSet, settings: Settings) -> tuple[Ints, Ints]:
        """Pair each person at risk with each possible case who could have infected them."""
        cases = np.flatnonzero(data.case | data.uncertain)
        position, contact = data.pairs(cases)
        case = cases[position]
        exposed = data.at_risk[contact] & cls._could_infect(data, settings, case, contact)
        return contact[exposed], case[exposed]

    def gives(self, result: Gives) -> bool:
        """Say whether this model's likelihood can give a result."""
        return result in self.settings.descriptor.gives

    def by_name(self, draws: Floats) -> dict[str, Floats]:
        """Return each parameter's draws under its name."""
        return dict(zip(self.names, draws.T, strict=True))

    @cached_property
    def complete(self) -> tuple[Ints, Ints]:
        """These are the households in which nothing is imputed, and their members."""
        complete = ~self.design.incomplete
        return np.flatnonzero(complete[self.data.start[:-1]]), np.flatnonzero(complete)

    @cached_property
    def redrawn(self) -> Bools:
        """This marks the people whose outcomes a simulation draws afresh."""
        data, has_coprimary = self.data, self.imputation.coprimary_position >= 0
        return data.at_risk | (data.coprimary & (data.first <= data.last) & has_coprimary)

    def starting_state(self, theta: Floats, rng: np.random.Generator) -> Floats:
        """Return possible hidden values from which one chain's latent step starts.

        A model with no hidden values returns an empty array, and the sampler skips that step.
        """
        return np.zeros(0)

    def watched(self, log_likelihood: Floats, tally: Floats) -> dict[str, Floats]:
        """Name the series that sum up the hidden values, which must converge as parameters must."""
        return {"log_likelihood": log_likelihood}

    def integrated(self, draws: Floats, rng: np.random.Generator) -> Integrated | None:
        """Estimate each household's likelihood, for a latent model that can, or return None."""
        return None

    def log_likelihood_at(self, theta: Floats, times: Floats | None) -> float | None:
        """Return a chain's log-likelihood at θ and at any hidden times, or None if unknown."""
        return None if self.is_latent else float(log_likelihoods(self.terms, theta)[0])

    def summed_out(self) -> Model | None:
        """Return this model with any hidden values summed out, or None if that is out of reach."""
        return self

    def notices(self) -> list[Notice]:
        """Return the warnings about the data that only the model can give."""
        return []

    def data_notes(self) -> dict[str, Any]:
        """Return what a fit's summary should say of how the model read its data."""
        return {}

    @property
    def starters(self) -> Bools:
        """This marks the cases whom the checks leave out, since every such household has them."""
        return self.data.index

    def simulate(self, draws: Floats, rng: np.random.Generator) -> Iterator[Outbreaks]:
        """Simulate the study once for each draw, and yield the replicates some at a time."""
        results = len(self.data.dating.swabs.day) if self.data.dating else 0
        step = max(1, _CASES_AT_ONCE // max(len(self.data.onset), results))
        simulator = self._simulator(min(step, len(draws)))
        for first in range(0, len(draws), step):
            yield simulator(first, np.ascontiguousarray(draws[first : first + step]), rng)

    def draw_infections(self, draws: Floats, rng: np.random.Generator) -> Bools:
        """Draw who was infected given the data, by draw and person."""
        return np.tile(self.data.case, (len(draws), 1))

    def household_log_likelihoods(self, draws: Floats, households: Ints | None = None) -> Floats:
        """Return the log-likelihood by draw and household, for some households or for all."""
        return self.log_likelihoods_of_complete(
            draws, self.complete[0] if households is None else households
        )

    def log_likelihoods_of_complete(self, draws: Floats, households: Ints) -> Floats:
        """Return the log chance of the outcomes, by draw and complete household."""
        out = np.empty((len(draws), len(households)))
        self._fill_household_log_likelihoods(np.ascontiguousarray(draws), households, out)
        return out

    def separate_terms(self, theta: Floats) -> Floats:
        """Return the log-likelihood's separate terms at θ, in an order that does not change."""
        return self.household_log_likelihoods(theta[None])[0]

    def references(self) -> dict[str, str]:
        """Map each `role[column]` that has levels to the level that the rates describe."""
        ratios = [c for role in RATIOS for c in self.data.with_role(role)]
        return {f"{c.role}[{c.name}]": c.levels[0] for c in ratios if c.levels}

    def derived_parameters(self, draws: Floats) -> dict[str, Floats]:
        """Compute the functions of the parameters that are stored and diagnosed with them."""
        return {}

    @property
    def is_costly(self) -> bool:
        """The likelihood is so slow to evaluate that no evaluation should be spent for comfort."""
        return False

    @property
    def peaks(self) -> Peaks:
        """This says where else the likelihood may be high."""
        return Peaks()

    def quantity_names(self) -> tuple[list[str], list[str]]:
        """Return the names under `parameters` and under `derived` in a fit's summary."""
        none = np.empty((0, len(self.names)))
        return [*self.names, *self.derived_parameters(none)], list(self.derived(none))

    def on_a_ridge(self, draws: Floats) -> list[str]:
        """Name the parameters of which these draws identify only a ratio."""
        return []

    def beyond_follow_up(self, draws: Floats) -> list[str]:
        """Name the serial intervals that many draws place mostly after anyone was observed."""
        return []

    def bands(self, draws: Floats) -> dict[str, dict[str, Band]]:
        """Return the serial interval or the generation time, under its key, for each group."""
        return {}

    def derived(self, draws: Floats) -> dict[str, Floats]:
        """Compute the attack rates and other quantities for the reports, for each draw."""
        data, pairs = self.data, self.design.pairs
        sizes, contacts = np.unique(
            data.true_sizes[data.household[data.at_risk]], return_counts=True
        )
        known = (sizes > 1) & pairs.has_own_rate(sizes)
        sizes, contacts = sizes[known], contacts[known]
        rates = pairs.reference_rates(draws, sizes)
        risks = self._chance_of_infection(draws, rates)
        derived = {f"rate_at_size[{n}]": rate for n, rate in zip(sizes, rates, strict=True)}
        derived |= {
            f"secondary_attack_rate[{n}]": risk for n, risk in zip(sizes, risks, strict=True)
        }
        if len(sizes):
            derived["secondary_attack_rate"] = np.average(risks, axis=0, weights=contacts)
        for position in pairs.susceptibility.positions:
            name = self.names[position].replace("susceptibility", "effectiveness", 1)
            derived[name] = 1 - draws[:, position]
        for parameter, rate in zip(self.parameters, draws.T, strict=True):
            if parameter.group == "community" and not data.index.any():
                name = parameter.name.replace("community", "community_attack_rate", 1)
                derived[name] = -np.expm1(-rate * self._community_exposure(draws))
        averages = Averages(self.design, self.imputation)
        return averages.attack_rates(draws, self._chance_of_infection) | derived

    def attack_rate_between(
        self, draws: Floats, sources: Bools, contacts: Bools
    ) -> tuple[int, Floats]:
        """Count the pairs from one group of people to another, and give their attack rate."""
        averages = Averages(self.design, self.imputation)
        return averages.between_groups(draws, self._chance_of_infection, sources, contacts)

    @abstractmethod
    def check_cases_have_sources(self) -> None:
        """Refuse data to which the model gives no chance at all."""

    @staticmethod
    @abstractmethod
    def _could_infect(data: AnalysisSet, settings: Settings, case: Ints, contact: Ints) -> Bools:
        """Say, for each pair of housemates, whether the case could have infected the contact."""

    @abstractmethod
    def _simulator(self, most: int) -> Simulator:
        """Return a simulator that will be given at most so many draws at a time."""

    @abstractmethod
    def _fill_household_log_likelihoods(self, draws: Floats, households: Ints, out: Floats) -> None:
        """Set out[draw, i] to the log-likelihood of households[i]."""

    @abstractmethod
    def _chance_of_infection(
        self, draws: Floats, rates: Floats, groups: Ints | None = None
    ) -> Floats:
        """Turn rates, by pair and draw, into the chance that the case infects the contact.

        `groups` holds each case's serial interval group, which is by default the reference.
        """

    def _community_exposure(self, draws: Floats) -> Floats | float:
        """Sum the community's curve over all the time for which anyone is followed."""
        community, days = self.design.community, self.data.days_followed()
        if community.curve_position != ABSENT:
            form, named = self.settings.community.chosen, self.by_name(draws)
            return sum(form.curve_on(named, day - community.origin) for day in days)
        return community.curve[days].sum() if len(community.curve) else len(days)
