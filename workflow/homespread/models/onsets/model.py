"""The onsets model. The hazard that person j has onset on day d is

λ_j(d) = c_j(d) + sus_j(d) · g(n) · Σ_i inf_i(d) · f_i(d − d_i).
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from homespread.arrays import Floats, Ints, starts
from homespread.errors import InputError, raise_together
from homespread.models.design import Design
from homespread.models.imputation import Chances, Mixture, update_chances
from homespread.models.kernel import inner_kernel
from homespread.models.model import Model
from homespread.models.onsets import roster
from homespread.models.onsets.collapsed import Collapsed, collapse, collapsed_log_likelihood
from homespread.models.onsets.roster import COMMUNITY, Roster, mixture_log_likelihood
from homespread.models.onsets.simulate import simulate_onsets
from homespread.models.outbreaks import Recipe
from homespread.models.serial_interval import Interval
from homespread.models.shuffle import Shuffle
from homespread.prepare.analysis_set import UNKNOWN


class OnsetsTerms(NamedTuple):
    complete: Collapsed
    chances: Chances
    mixture: Mixture
    copies: Roster


@inner_kernel
def onsets_log_likelihood(theta: Floats, terms: OnsetsTerms) -> float:
    total = collapsed_log_likelihood(theta, terms.complete) + update_chances(theta, terms.chances)
    if len(terms.mixture.weight) and total > -np.inf:
        total += mixture_log_likelihood(theta, terms.copies, terms.mixture, terms.chances)
    return total


class OnsetsModel(Model):
    def __init__(self, design: Design) -> None:
        levels = [level for c in design.data.with_role("serial_interval") for level in c.levels]
        self.interval = Interval(design.settings.serial_interval, levels, design.parameters)
        super().__init__(design)
        copies = self.imputation.copies(self.data.case, timeless=not len(design.community.shape))
        self.terms = OnsetsTerms(
            collapse(design, self.interval),
            self.imputation.chances,
            copies.mixture,
            roster.roster(
                design, self.interval, copies.start, copies.person, copies.onset, copies.profile
            ),
        )

    def check_cases_have_sources(self) -> None:
        data, community, interval = self.data, self.design.community, self.interval.settings
        cases = data.at_risk & (data.onset < UNKNOWN)
        explained = np.full(len(cases), community.at >= 0)
        if len(community.shape):
            explained[cases] = community.shape[data.onset[cases]] > 0
        contact, source = self.design.exposed
        lag = data.onset[contact] - data.onset[source]
        possible = (lag >= interval.first_lag) & (lag <= (interval.last_lag or np.inf))
        if interval.form == "fixed":
            possible[possible] = np.array(interval.probabilities)[lag[possible] - 1] > 0
        explained[contact[possible | (data.onset[source] == UNKNOWN)]] = True
        outside = (
            "there is no community risk" if community.at < 0 else "the series is zero on that day"
        )
        raise_together(
            InputError(
                f"the model cannot explain the onset on {data.day_text(data.onset[case])}: "
                f"{outside}, "
                "and no earlier case in the household lies within the serial interval.",
                data.place(case),
            )
            for case in np.flatnonzero(cases & ~explained)[:10].tolist()
        )

    def _roster(self, households: Ints) -> Roster:
        people = self.data.members(households)
        start, design = starts(self.data.sizes[households]), self.design
        return roster.roster(
            design, self.interval, start, people, self.data.onset[people], design.profile[people]
        )

    def _simulator(self) -> Callable[[Floats, Recipe, np.random.Generator, Ints], int]:
        everyone = self._roster(np.arange(len(self.data.sizes)))
        everyone = everyone._replace(at_risk=self.redrawn)
        return lambda draws, *rest: simulate_onsets(draws, everyone, *rest)

    def _log_likelihoods_of(self, draws: Floats, households: Ints, out: Floats) -> None:
        some = self._roster(households)
        roster.household_log_likelihoods(draws, some, np.arange(len(some.onset)), out)

    def _shuffled(
        self, draws: Floats, shuffle: Shuffle, sweeps: int, rng: np.random.Generator
    ) -> Floats:
        complete = self._roster(self.complete[0])._replace(onset=shuffle.onset)
        out, scratch = np.empty(len(draws)), np.empty(len(self.complete[0]))
        roster.shuffled_log_likelihoods(draws, complete, shuffle, sweeps, rng, scratch, out)
        return out

    def routes(self) -> tuple[Ints, Ints]:
        """Each case of the complete households with each possible source, or `COMMUNITY`."""
        data = self.data
        counted = data.at_risk & data.case & ~self.design.incomplete
        contact, source = (side[counted[self.design.exposed[0]]] for side in self.design.exposed)
        case = np.append(np.flatnonzero(counted), contact)
        source = np.append(np.full(counted.sum(), COMMUNITY), source)
        order = np.lexsort([source, case])
        return case[order], source[order]

    def route_hazards(self, draws: Floats, case: Ints, source: Ints) -> Floats:
        """By draw and route: the hazard from the source on the day of the case's onset."""
        everyone = self._roster(np.arange(len(self.data.sizes)))
        out = np.empty((len(draws), len(case)))
        routes = np.column_stack([self.data.household[case], case, source])
        roster.source_hazards(np.ascontiguousarray(draws), everyone, routes, out)
        return out

    def derived_parameters(self, draws: Floats) -> dict[str, Floats]:
        derived: dict[str, Floats] = {}
        for group, suffix in enumerate(self.interval.suffixes):
            mean, sd = self.interval.mean_and_sd(draws, group)
            derived |= {f"serial_interval_mean{suffix}": mean, f"serial_interval_sd{suffix}": sd}
        return derived

    def narrow_hills(self) -> list[dict[int, float]]:
        """A narrow Weibull on each cluster of the lags between cases."""
        interval, (contact, source) = self.interval, self.design.exposed
        if interval.settings.form != "weibull":
            return []
        lags = self.data.onset[contact] - self.data.onset[source]
        lags = lags[(lags >= 1) & (lags <= (interval.settings.last_lag or 30))]
        centres, counts = np.unique(
            1.5 ** np.round(np.log(lags + 0.5) / np.log(1.5)), return_counts=True
        )
        shape_at = interval.at + len(interval.suffixes)
        return [
            dict.fromkeys(range(interval.at, shape_at), centre + 0.5 - interval.settings.origin)
            | {shape_at: 6.0}
            for centre in centres[counts >= 0.05 * counts.sum()]
        ]

    def beyond_follow_up(self, draws: Floats) -> list[str]:
        contact, source = self.design.exposed
        seen = (self.data.last[contact] - self.data.onset[source]).max(initial=0)
        found = []
        for group, suffix in enumerate(self.interval.suffixes):
            tail = self.interval.tail(draws, group, np.array([0, seen + 1, np.inf]))
            if (tail[:, 1] - tail[:, 2] > tail[:, 0] - tail[:, 1]).mean() > 0.025:
                found.append(f"serial_interval_mean{suffix}")
        return found

    def serial_interval_bands(self, draws: Floats) -> dict[str, dict[str, list[float]]]:
        bands, settings = {}, self.interval.settings
        for group, suffix in enumerate(self.interval.suffixes):
            mean, sd = np.median(self.interval.mean_and_sd(draws, group), axis=1)
            last = min(settings.last_lag or 365, max(14, settings.first_lag, int(mean + 3 * sd)))
            lags = np.arange(settings.first_lag, max(last, settings.first_lag) + 2)
            mass = -np.diff(self.interval.tail(draws, group, lags))
            mass /= np.maximum(self.interval.mass(draws, group), 1e-300)[:, None]
            median, lower, upper = np.quantile(mass, [0.5, 0.025, 0.975], axis=0).round(6).tolist()
            bands[suffix] = {
                "lag": lags[:-1].tolist(),
                "median": median,
                "lower": lower,
                "upper": upper,
            }
        return bands

    def derived(self, draws: Floats) -> dict[str, Floats]:
        derived = super().derived(draws)
        if "recovery" in self.names and "rate" in self.names:
            rate, recovery = (draws[:, self.names.index(name)] for name in ("rate", "recovery"))
            derived["rate_over_recovery"] = rate / recovery
        return derived

    @cached_property
    def _reference_group(self) -> int:
        """The group of infectors that attack rates describe: one whose infectivity is 1."""
        by, levels = self.interval.settings.by, self.interval.levels
        named = [
            c.levels[0] for c in self.data.with_role("infectivity") if c.name == by and c.levels
        ]
        return levels.index(named[0]) if named and named[0] in levels else 0

    def references(self) -> dict[str, str]:
        """Where Σ f differs by the infector's group, the attack rate has a reference too."""
        settings, levels = self.interval.settings, self.interval.levels
        if not levels or (settings.first_lag <= settings.origin and settings.last_lag is None):
            return super().references()
        return super().references() | {
            f"serial_interval[{settings.by}]": levels[self._reference_group]
        }

    def _chances_of_infection(self, draws: Floats, rates: list[Floats]) -> list[Floats]:
        mass = self.interval.mass(draws, self._reference_group)
        return [-np.expm1(-rate * mass) for rate in rates]

    def _community_attack_rate(self, draws: Floats, rate: Floats) -> Floats:
        """The risk to a reference person who is followed on every day that anyone is."""
        community, days = self.design.community, self.data.days_followed()
        if community.growth_at >= 0:
            growth = draws[:, community.growth_at]
            with np.errstate(over="ignore"):
                total = sum(np.exp(growth * (day - community.growth_from)) for day in days)
        else:
            total = community.shape[days].sum() if len(community.shape) else len(days)
        if self.settings.community.form == "cohort":
            return rate * -np.expm1(-total)
        return -np.expm1(-rate * total)
