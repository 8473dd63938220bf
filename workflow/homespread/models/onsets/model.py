"""The onsets model. The hazard that person j has onset on day d is

λ_j(d) = c_j(d) + sus_j(d) · g(n) · Σ_i inf_i(d) · pair_ij · f_i(d − d_i).
"""

from __future__ import annotations

import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from homespread import limits
from homespread.arrays import Bools, Floats, Ints, starts
from homespread.errors import InputError, raise_together
from homespread.limits import FOLLOW_UP_DAYS
from homespread.models.binding import (
    AT_THETA,
    UNBOUND,
    WITH_STATE,
    Bound,
    call_at_theta,
    call_with_state,
    unpacked,
)
from homespread.models.design import Design
from homespread.models.dispatch import kernels_of, register_kernels, take_latent_steps
from homespread.models.imputation import Chances, update_chances
from homespread.models.model import Band, Model, Simulator, band_of
from homespread.models.onsets import roster
from homespread.models.onsets.collapsed import Collapsed, collapse, collapsed_log_likelihood
from homespread.models.onsets.roster import Roster, make_roster, mixture_log_likelihood
from homespread.models.onsets.sampled import (
    IMPOSSIBLE,
    random_state,
    sample_unknowns,
    sampled_log_likelihood,
    update_unknowns,
)
from homespread.models.onsets.simulate import simulate_onsets
from homespread.models.outbreaks import COMMUNITY
from homespread.models.parameters import ABSENT
from homespread.models.serial_interval import Interval
from homespread.models.shuffle import Shuffle
from homespread.prepare.analysis_set import UNKNOWN, AnalysisSet
from homespread.seeds import stream
from homespread.study.forms.serial_interval import LATE_LAG
from homespread.study.settings import Settings

_MOST_COPIES = 30
"""Sampling a household's unknowns costs about as much as summing over this many completions."""
_MANY_COPIES = 5000
"""With more copies than this in all, the search for the maximum must be sparing."""
_STEPS_TO_A_START = 2000


class OnsetsTerms(NamedTuple):
    """All that the compiled onsets likelihood needs."""

    complete: Collapsed
    chances: Chances
    summed: Bound
    """This is the likelihood of the incomplete households that are summed over, if any are."""
    sampled: Bound
    """This is the likelihood of those whose unknowns are sampled, if any are."""
    update: Bound
    """This updates the sampled unknowns."""


def onsets_log_likelihood(terms: OnsetsTerms, theta: Floats) -> float:
    """Return the log-likelihood of the complete and the incomplete households together."""
    terms = unpacked(terms)
    total = collapsed_log_likelihood(theta, terms.complete) + update_chances(theta, terms.chances)
    if terms.summed.code and total > -np.inf:
        total += call_at_theta(terms.summed, theta)
    if terms.sampled.code and total > -np.inf:
        total += call_at_theta(terms.sampled, theta)
    return total


def _latent_step(
    terms: OnsetsTerms, theta: Floats, state: Floats, rng: np.random.Generator
) -> float:
    return call_with_state(unpacked(terms).update, theta, state, rng)


register_kernels(OnsetsTerms, onsets_log_likelihood, _latent_step)


class OnsetsModel(Model):
    """The likelihood of the days of onset in one analysis set."""

    shows_each_hazard = True
    why_no_maximum = (
        f"The missing values can be completed in over {limits.COMPLETIONS.value:,} ways, which is "
        "too many to sum over, so they were sampled and the likelihood was not maximised."
    )

    def __init__(self, design: Design) -> None:
        levels = [level for c in design.data.with_role("serial_interval") for level in c.levels]
        self.interval = Interval(design.settings.serial_interval, levels, design.parameters)
        is_estimated = not all(design.parameters[i].fixed for i in self.interval.positions)
        super().__init__(design, self.interval.late_tails() if is_estimated else None)
        self._timeless, self._is_costly = not len(design.community.curve), False
        self._copies = self.imputation.copies(self.data.case, self._timeless, _MOST_COPIES)
        self.is_latent = bool(len(self._copies.left_out))

    @cached_property
    def terms(self) -> OnsetsTerms:
        """These are made on first use, so that a study can be validated without compiling."""
        design, copies, chances = self.design, self._copies, self.imputation.chances
        terms = OnsetsTerms(collapse(design, self.interval), chances, UNBOUND, UNBOUND, UNBOUND)
        if len(copies.mixture.weight):
            members = make_roster(
                design, self.interval, copies.start, copies.person, copies.onset, copies.profile
            )
            summed = AT_THETA.bind(mixture_log_likelihood, (members, copies.mixture, chances))
            terms = terms._replace(summed=summed)
        if self.is_latent:
            households = copies.left_out
            sampled = sample_unknowns(self.imputation, households, self._roster(households))
            terms = terms._replace(
                sampled=AT_THETA.bind(sampled_log_likelihood, sampled),
                update=WITH_STATE.bind(update_unknowns, sampled),
            )
            self._possible_state(terms, self.prior.held, stream("first onsets"))
        return terms

    def starting_state(self, theta: Floats, rng: np.random.Generator) -> Floats:
        return self._possible_state(self.terms, theta, rng) if self.is_latent else np.zeros(0)

    def _possible_state(
        self, terms: OnsetsTerms, theta: Floats, rng: np.random.Generator
    ) -> Floats:
        """Draw the sampled unknowns at random, and move them until every household is possible."""
        sampled, kernels = terms.sampled.terms, kernels_of(terms, is_latent=True)
        state = random_state(sampled, rng)
        for _ in range(_STEPS_TO_A_START):
            take_latent_steps(np.array(theta), kernels, state, rng, 1)
            if (sampled.value > IMPOSSIBLE).all():
                return state
        household = self._copies.left_out[sampled.value.argmin()]
        cause = (
            "no days were found for this household's missing onsets at which every case has a "
            "source. There is no community risk, or it is zero on those days."
        )
        raise InputError(cause, self.data.place(self.data.start[household]))

    def summed_out(self) -> Model | None:
        if not self.is_latent:
            return self
        if self._copies.spared > limits.COMPLETIONS.value:
            return None
        summed = copy.copy(self)
        vars(summed).pop("terms", None)
        summed._copies = self.imputation.copies(self.data.case, self._timeless)
        summed.is_latent = False
        summed._is_costly = len(summed._copies.start) - 1 > _MANY_COPIES
        return summed

    @property
    def is_costly(self) -> bool:
        return self._is_costly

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

    def _simulator(self, most: int) -> Simulator:
        everyone = self._roster(np.arange(len(self.data.sizes)))
        everyone = everyone._replace(at_risk=self.redrawn)
        return self._compiled_simulator(
            lambda draws, *rest: simulate_onsets(draws, everyone, *rest), most
        )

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

    def plateaus(self) -> list[dict[int, float]]:
        """Put all transmission after a short follow-up, yet too early for the prior to forbid."""
        contact, source = self.design.exposed
        seen = self.data.last[contact] - self.data.onset[source]
        is_short = len(seen) and np.median(seen) < LATE_LAG - 3 and not self.is_latent
        return self._peaks_at(np.array([LATE_LAG - 2])) if is_short else []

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

    def bands(self, draws: Floats) -> dict[str, dict[str, Band]]:
        bands, settings = {}, self.interval.settings
        for group, suffix in enumerate(self.interval.suffixes):
            mean, sd = np.median(self.interval.mean_and_sd(draws, group), axis=1)
            last = min(settings.last_lag or 365, max(14, settings.first_lag, int(mean + 3 * sd)))
            lags = np.arange(settings.first_lag, max(last, settings.first_lag) + 2)
            mass = -np.diff(self.interval.tail(draws, group, lags))
            mass /= np.maximum(self.interval.mass(draws, group), 1e-300)[:, None]
            bands[suffix] = band_of(lags[:-1], mass)
        return {"serial_interval": bands}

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
