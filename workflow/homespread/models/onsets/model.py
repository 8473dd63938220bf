"""The onsets model. The hazard that person j has onset on day d is

λ_j(d) = c_j(d) + sus_j(d) · g(n) · Σ_i inf_i(d) · pair_ij · f_i(d − d_i).
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats, Ints, starts
from homespread.errors import InputError, raise_together
from homespread.limits import FOLLOW_UP_DAYS
from homespread.models.design import Design
from homespread.models.dispatch import register_kernels
from homespread.models.imputation import Chances, Mixture, update_chances
from homespread.models.kernel import SeparateKernel, inner_kernel
from homespread.models.model import Model
from homespread.models.onsets import roster
from homespread.models.onsets.collapsed import Collapsed, collapse, collapsed_log_likelihood
from homespread.models.onsets.roster import Roster, make_roster, mixture_log_likelihood
from homespread.models.onsets.simulate import simulate_onsets
from homespread.models.outbreaks import COMMUNITY, Recipe
from homespread.models.parameters import ABSENT
from homespread.models.serial_interval import Interval
from homespread.models.shuffle import Shuffle
from homespread.prepare.analysis_set import UNKNOWN, AnalysisSet
from homespread.study.forms.serial_interval import LATE_LAG
from homespread.study.settings import Settings


class OnsetsTerms(NamedTuple):
    """All that the compiled onsets likelihood needs."""

    complete: Collapsed
    chances: Chances
    mixture: Mixture
    copies: Roster
    mixture_address: int
    """The compiled likelihood of the incomplete households stands at this address."""


_MIXTURE = SeparateKernel(mixture_log_likelihood)
_call_mixture = _MIXTURE.call


@inner_kernel
def onsets_log_likelihood(terms: OnsetsTerms, theta: Floats) -> float:
    """Return the log-likelihood of the complete and the incomplete households together."""
    total = collapsed_log_likelihood(theta, terms.complete) + update_chances(theta, terms.chances)
    if len(terms.mixture.weight) and total > -np.inf:
        total += _call_mixture(
            terms.mixture_address, theta, terms.copies, terms.mixture, terms.chances
        )
    return total


register_kernels(OnsetsTerms, onsets_log_likelihood)


class OnsetsModel(Model):
    """The likelihood of the days of onset in one analysis set."""

    shows_each_hazard = True

    def __init__(self, design: Design) -> None:
        levels = [level for c in design.data.with_role("serial_interval") for level in c.levels]
        self.interval = Interval(design.settings.serial_interval, levels, design.parameters)
        is_estimated = not all(design.parameters[i].fixed for i in self.interval.positions)
        super().__init__(design, self.interval.late_tails() if is_estimated else None)
        timeless = not len(design.community.curve)
        self._copies = self.imputation.copies(self.data.case, timeless)

    @cached_property
    def terms(self) -> OnsetsTerms:
        """These are made on first use, so that a study can be validated without compiling."""
        design, copies, chances = self.design, self._copies, self.imputation.chances
        members = make_roster(
            design, self.interval, copies.start, copies.person, copies.onset, copies.profile
        )
        address = _MIXTURE.address(np.zeros(0), members, copies.mixture, chances)
        return OnsetsTerms(
            collapse(design, self.interval), chances, copies.mixture, members, address
        )

    @staticmethod
    def _could_infect(data: AnalysisSet, settings: Settings, case: Ints, contact: Ints) -> Bools:
        interval, onset = settings.serial_interval, data.onset[case]
        within = np.minimum(data.onset, data.last)[contact] - onset >= interval.first_lag
        within &= data.first[contact] - onset <= (interval.last_lag or np.inf)
        return within | (onset == UNKNOWN)

    def check_cases_have_sources(self) -> None:
        data, community, interval = self.data, self.design.community, self.interval.settings
        cases = data.at_risk & (data.onset < UNKNOWN)
        explained = np.full(len(cases), community.rate_position != ABSENT)
        if len(community.curve):
            explained[cases] = community.curve[data.onset[cases]] > 0
        contact, source = self.design.exposed
        possible = interval.chosen.allows(interval, data.onset[contact] - data.onset[source])
        explained[contact[possible | (data.onset[source] == UNKNOWN)]] = True
        outside = (
            "there is no community risk"
            if community.rate_position == ABSENT
            else "the series is zero on that day"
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
        return make_roster(
            design, self.interval, start, people, self.data.onset[people], design.profile[people]
        )

    def _simulator(self) -> Callable[[Floats, Recipe, np.random.Generator, Ints], int]:
        everyone = self._roster(np.arange(len(self.data.sizes)))
        everyone = everyone._replace(at_risk=self.redrawn)
        return lambda draws, *rest: simulate_onsets(draws, everyone, *rest)

    def _fill_household_log_likelihoods(self, draws: Floats, households: Ints, out: Floats) -> None:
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
        data = self.data
        counted = data.at_risk & data.case & ~self.design.incomplete
        contact, source = (side[counted[self.design.exposed[0]]] for side in self.design.exposed)
        case = np.append(np.flatnonzero(counted), contact)
        source = np.append(np.full(counted.sum(), COMMUNITY), source)
        order = np.lexsort([source, case])
        return case[order], source[order]

    def route_hazards(self, draws: Floats, case: Ints, source: Ints) -> Floats:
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
        """Put a narrow serial interval on each cluster of the lags between cases."""
        lags = self._lags_between_cases(self.interval.settings.last_lag or 30)
        centres, counts = np.unique(
            1.5 ** np.round(np.log(lags + 0.5) / np.log(1.5)), return_counts=True
        )
        return self._peaks_at(centres[counts >= 0.05 * counts.sum()])

    def late_hills(self) -> list[dict[int, float]]:
        lags = self._lags_between_cases(self.interval.settings.last_lag or FOLLOW_UP_DAYS.value)
        late = lags[lags >= LATE_LAG - 3]
        return self._peaks_at(np.unique(np.quantile(late, [0.25, 0.75])) if len(late) else late)

    def _lags_between_cases(self, longest: int) -> Ints:
        contact, source = self.design.exposed
        lags = self.data.onset[contact] - self.data.onset[source]
        return lags[(lags >= 1) & (lags <= longest)]

    def _peaks_at(self, lags: Floats | Ints) -> list[dict[int, float]]:
        interval, groups = self.interval, len(self.interval.suffixes)
        peaks = (interval.form.narrow_peak(interval.settings, groups, lag) for lag in lags)
        return [dict(zip(interval.positions, peak, strict=True)) for peak in peaks if peak]

    def on_a_ridge(self, draws: Floats) -> list[str]:
        groups = {group.key for group in self.interval.form.on_a_ridge(self.by_name(draws))}
        return [parameter.name for parameter in self.parameters if parameter.group in groups]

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
        return super().derived(draws) | self.interval.form.derived(self.by_name(draws))

    @cached_property
    def _reference_group(self) -> int:
        """The attack rates describe this group of infectors, whose infectivity is 1."""
        by, levels = self.interval.settings.by, self.interval.levels
        named = [
            c.levels[0] for c in self.data.with_role("infectivity") if c.name == by and c.levels
        ]
        return levels.index(named[0]) if named and named[0] in levels else 0

    def references(self) -> dict[str, str]:
        """Add the attack rate's reference group, where Σ f differs by the infector's group."""
        settings, levels = self.interval.settings, self.interval.levels
        if not levels or (settings.first_lag <= settings.origin and settings.last_lag is None):
            return super().references()
        return super().references() | {
            f"serial_interval[{settings.by}]": levels[self._reference_group]
        }

    def _chance_of_infection(
        self, draws: Floats, rates: Floats, groups: Ints | None = None
    ) -> Floats:
        mass = np.array([self.interval.mass(draws, g) for g in range(len(self.interval.suffixes))])
        return -np.expm1(-rates * mass[self._reference_group if groups is None else groups])

    def _community_exposure(self, draws: Floats) -> Floats | float:
        community, days = self.design.community, self.data.days_followed()
        if community.curve_position != ABSENT:
            form, named = self.settings.community.chosen, self.by_name(draws)
            return sum(form.curve_on(named, day - community.origin) for day in days)
        return community.curve[days].sum() if len(community.curve) else len(days)
