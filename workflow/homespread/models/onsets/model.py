"""The onsets model. The hazard that person j has onset on day d is

λ_j(d) = c_j(d) + sus_j(d) · g(n) · Σ_i inf_i(d) · pair_ij · f_i(d − d_i).
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats, Ints, starts
from homespread.errors import InputError, raise_together
from homespread.features.imputation.copies import Copies
from homespread.features.imputation.model import Chances, update_chances
from homespread.features.imputation.summed import (
    FIRST_STEPS,
    STEPS_BETWEEN_DRAWS,
    SummedModel,
    update_sampled,
)
from homespread.models.hazard.design import Design
from homespread.models.jit.binding import (
    AT_THETA,
    UNBOUND,
    WITH_OUTPUT,
    WITH_STATE,
    Bound,
    call_at_theta,
    call_with_output,
)
from homespread.models.jit.dispatch import (
    only_latent_step,
    outputs_by_draw,
    register_kernels,
    take_latent_steps,
)
from homespread.models.jit.llvm import unpacked
from homespread.models.model import Band, Simulator, band_of
from homespread.models.onsets import roster
from homespread.models.onsets.collapsed import Collapsed, collapse, collapsed_log_likelihood
from homespread.models.onsets.peaks import OnsetsPeaks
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
from homespread.models.peaks import Peaks
from homespread.models.serial_interval import Interval
from homespread.models.shuffle import Shuffle
from homespread.prepare.analysis_set import NEVER, UNKNOWN, AnalysisSet
from homespread.seeds import stream
from homespread.study.settings import Settings

_STEPS_TO_A_START = 2000


class OnsetsTerms(NamedTuple):
    """All that the compiled onsets likelihood needs."""

    complete: Collapsed
    chances: Chances
    summed: Bound
    """This is the likelihood of the incomplete households that are summed over, if any are."""
    of_copies: Floats
    """Work space: the term of each of their copies."""
    sampled: Bound
    """This is the likelihood of those whose unknowns are sampled, if any are."""
    update: Bound
    """This updates the sampled unknowns."""


def onsets_log_likelihood(terms: OnsetsTerms, theta: Floats) -> float:
    """Return the log-likelihood of the complete and the incomplete households together."""
    terms = unpacked(terms)
    total = collapsed_log_likelihood(theta, terms.complete) + update_chances(theta, terms.chances)
    if terms.summed.code and total > -np.inf:
        total += call_with_output(terms.summed, theta, terms.of_copies)
    if terms.sampled.code and total > -np.inf:
        total += call_at_theta(terms.sampled, theta)
    return total


register_kernels(OnsetsTerms, onsets_log_likelihood, update_sampled)


class OnsetsModel(SummedModel):
    """The likelihood of the days of onset in one analysis set."""

    shows_each_hazard = True

    def __init__(self, design: Design) -> None:
        levels = [level for c in design.data.with_role("serial_interval") for level in c.levels]
        self.interval = Interval(design.settings.serial_interval, levels, design.parameters)
        is_estimated = not all(design.parameters[i].fixed for i in self.interval.positions)
        super().__init__(design, self.interval.late_tails() if is_estimated else None)
        may_infect, unknowns = self.data.case | self.data.uncertain, self.imputation.unknowns
        joint = [may_infect & unknown.of_infector for unknown in unknowns]
        self._choose_what_to_sum(joint, timeless=not len(design.community.curve))

    @cached_property
    def terms(self) -> OnsetsTerms:
        """These are made on first use, so that a study can be validated without compiling."""
        copies = self._copies
        terms = OnsetsTerms(
            complete=collapse(self.design, self.interval),
            chances=self.imputation.chances,
            summed=self._bound_sum(copies) if len(copies.person) else UNBOUND,
            of_copies=np.zeros(len(copies.log_weight)),
            sampled=UNBOUND,
            update=UNBOUND,
        )
        if self.is_latent:
            update = self._bound_update(self._sampled_households)
            sampled = AT_THETA.bind(sampled_log_likelihood, update.terms)
            terms = terms._replace(sampled=sampled, update=update)
            rng = stream("first onsets")
            self._possible_state(update, self._sampled_households, self.prior.held, rng)
        return terms

    def _bound_sum(self, copies: Copies) -> Bound:
        members = make_roster(
            self.design, self.interval, copies.start, copies.person, copies.onset, copies.profile
        )
        terms = members, copies.mixture, self.imputation.chances
        return WITH_OUTPUT.bind(mixture_log_likelihood, terms)

    def _terms_of_copies(self, copies: Copies) -> Callable[[Floats], Floats]:
        return partial(outputs_by_draw, self._bound_sum(copies), len(copies.log_weight))

    def _bound_update(self, households: Ints) -> Bound:
        sampled = sample_unknowns(self.imputation, households, self._roster(households))
        return WITH_STATE.bind(update_unknowns, sampled)

    def starting_state(self, theta: Floats, rng: np.random.Generator) -> Floats:
        if not self.is_latent:
            return np.zeros(0)
        return self._possible_state(self.terms.update, self._sampled_households, theta, rng)

    def _possible_state(
        self, update: Bound, households: Ints, theta: Floats, rng: np.random.Generator
    ) -> Floats:
        """Draw some households' unknowns at random, and move them until every one is possible."""
        sampled = update.terms
        state = random_state(sampled, rng)
        for _ in range(_STEPS_TO_A_START):
            take_latent_steps(np.array(theta), only_latent_step(update), state, rng, 1)
            if (sampled.value > IMPOSSIBLE).all():
                return state
        cause = (
            "no days were found for this household's missing onsets at which every case has a "
            "source. There is no community risk, or it is zero on those days."
        )
        first_member = self.data.start[households[sampled.value.argmin()]]
        raise InputError(cause, self.data.place(first_member))

    def _completed(self, draws: Floats, rng: np.random.Generator) -> Iterator[Roster]:
        """Fill in all that is missing given the data, once for each draw, in one same roster."""
        everyone = np.arange(len(self.data.sizes))
        update = self._bound_update(everyone)
        state = self._possible_state(update, everyone, draws[0], rng)
        for number, theta in enumerate(np.array(draws, float, order="C")):
            steps = STEPS_BETWEEN_DRAWS if number else FIRST_STEPS
            take_latent_steps(theta, only_latent_step(update), state, rng, steps)
            yield update.terms.roster

    def draw_infections(self, draws: Floats, rng: np.random.Generator) -> Bools:
        if not self.data.uncertain.any():
            return super().draw_infections(draws, rng)
        return np.array([members.onset != NEVER for members in self._completed(draws, rng)])

    @staticmethod
    def _could_infect(data: AnalysisSet, settings: Settings, case: Ints, contact: Ints) -> Bools:
        interval, (earliest, latest) = settings.serial_interval, data.possible_onsets
        earliest = earliest - (data.onset == UNKNOWN)  # An undated case may be co-primary.
        within = np.minimum(data.onset, data.last)[contact] - earliest[case] >= interval.first_lag
        return within & (data.first[contact] - latest[case] <= (interval.last_lag or np.inf))

    @cached_property
    def _exposed_to_dated_cases(self) -> tuple[Ints, Ints]:
        contact, source = self.design.exposed
        is_dated = self.data.onset[source] < UNKNOWN
        return contact[is_dated], source[is_dated]

    def check_cases_have_sources(self) -> None:
        data, community, interval = self.data, self.design.community, self.interval.settings
        cases = data.at_risk & (data.onset < UNKNOWN)
        explained = np.full(len(cases), community.rate_position != ABSENT)
        if len(community.curve):
            explained[cases] = community.curve[data.onset[cases]] > 0
        contact, source = self.design.exposed
        possible = interval.chosen.allows(interval, data.onset[contact] - data.onset[source])
        explained[contact[possible | self.design.undated[source]]] = True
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
        counted = data.at_risk & (data.case | data.uncertain)
        contact, source = (side[counted[self.design.exposed[0]]] for side in self.design.exposed)
        case = np.append(np.flatnonzero(counted), contact)
        source = np.append(np.full(counted.sum(), COMMUNITY), source)
        order = np.lexsort([source, case])
        return case[order], source[order]

    def route_hazards(
        self, draws: Floats, case: Ints, source: Ints, rng: np.random.Generator
    ) -> Floats:
        draws, out = np.ascontiguousarray(draws), np.empty((len(draws), len(case)))
        routes = np.column_stack([self.data.household[case], case, source])
        if self.design.incomplete.any():
            for i, members in enumerate(self._completed(draws, rng)):
                roster.source_hazards(draws[i : i + 1], members, routes, out[i : i + 1])
        else:
            roster.source_hazards(draws, self._roster(np.arange(len(self.data.sizes))), routes, out)
        return out

    def derived_parameters(self, draws: Floats) -> dict[str, Floats]:
        derived: dict[str, Floats] = {}
        for group, suffix in enumerate(self.interval.suffixes):
            mean, sd = self.interval.mean_and_sd(draws, group)
            derived |= {f"serial_interval_mean{suffix}": mean, f"serial_interval_sd{suffix}": sd}
        return derived

    @property
    def peaks(self) -> Peaks:
        return OnsetsPeaks(self.data, self.interval, self._exposed_to_dated_cases, self.is_latent)

    def on_a_ridge(self, draws: Floats) -> list[str]:
        groups = {group.key for group in self.interval.form.on_a_ridge(self.by_name(draws))}
        return [parameter.name for parameter in self.parameters if parameter.group in groups]

    def beyond_follow_up(self, draws: Floats) -> list[str]:
        contact, source = self._exposed_to_dated_cases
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
