"""Averages the attack rates over the study's own people, each with their own covariates."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.features.imputation.model import Imputation
from homespread.models.hazard.design import Design
from homespread.models.kinds import kinds_of
from homespread.models.parameters import ABSENT

_AT_ONCE = 1_000_000
"""No array holds many more pairs, or more risks by kind and draw, than this."""
_HIGHEST_CURVE = 1e290
"""A growing curve is held to this, so that its running total stays finite."""

ChanceOfInfection = Callable[[Floats, Floats, Ints], Floats]
"""This turns draws, rates by pair and draw, and each source's group into chances of infection."""


class Averages:
    """The average attack rates of one analysis set. Below, `draws` has a row for each draw of θ.

    A missing covariate counts in each of its classes, by that class's prevalence in the draw.
    """

    def __init__(self, design: Design, imputation: Imputation) -> None:
        self._design, self._data, self._imputation = design, design.data, imputation

    def attack_rates(self, draws: Floats, chance: ChanceOfInfection) -> dict[str, Floats]:
        """Return, by name, those of the two averages that the model and the data have.

        The pairs run from each index case to each contact at risk, or else between all housemates.
        """
        found, data, lacks_index = {}, self._data, ~self._data.index.any()
        every = self._pairs(data.index | lacks_index, data.at_risk | lacks_index)
        sums = [self._sum_over_pairs(draws, chance, *pairs) for pairs in every]
        if sums:
            risks, pairs = np.sum(sums, axis=0)
            found["average_secondary_attack_rate"] = risks / pairs
        if self._design.community.rate_position != ABSENT:
            risks, people = self._sum_over_people(draws)
            found["average_community_attack_rate"] = risks / people
        return found

    def between_groups(
        self, draws: Floats, chance: ChanceOfInfection, sources: Bools, contacts: Bools
    ) -> tuple[int, Floats]:
        """Count the pairs from one group to those at risk in another, and average their risks."""
        count, sums = 0, np.zeros((2, len(draws)))
        for source, contact in self._pairs(sources, contacts & self._data.at_risk):
            count += len(source)
            sums += self._sum_over_pairs(draws, chance, source, contact)
        return count, sums[0] / np.maximum(sums[1], 1e-300)

    def _pairs(self, sources: Bools, contacts: Bools) -> Iterator[tuple[Ints, Ints]]:
        """Yield the ordered pairs of housemates from some people to others, some at a time.

        Those who are ignored are left out, and so is a household whose size has no rate of its own.
        """
        data = self._data
        has_rate = self._design.pairs.has_own_rate(data.true_sizes)[data.household]
        people = np.flatnonzero(has_rate & sources & ~data.ignored)
        step = _AT_ONCE // int(data.sizes.max())
        for first in range(0, len(people), step):
            position, contact = data.pairs(people[first : first + step])
            if (kept := contacts[contact] & ~data.ignored[contact]).any():
                yield people[first + position[kept]], contact[kept]

    def _sum_over_pairs(
        self, draws: Floats, chance: ChanceOfInfection, source: Ints, contact: Ints
    ) -> Floats:
        """Return, by draw, the sum of these pairs' chances of infection and of their weights."""
        data, design = self._data, self._design
        row, (source_profile, contact_profile), categories = self._imputation.completed(
            source, contact
        )
        source, contact = source[row], contact[row]
        middle = self._middle_of_follow_up()[contact]
        source_row, sources = design.infectivity.on_day(source_profile, source, middle)
        contact_row, contacts = design.susceptibility.on_day(contact_profile, contact, middle)
        source_row = source_row + len(sources) * ~(data.case | data.uncertain)[source]
        traits = [
            design.pairs.size_row[data.true_sizes[data.household[contact]]],
            design.group("serial_interval")[source_profile],
            design.links.between(source, contact),
            *categories.T,
        ]
        if contacts_vary := len(contacts) >= len(sources):
            ratios, may_vary = (
                draws[:, design.susceptibility.positions],
                np.ones(contacts.shape[1], bool),
            )
            kinds = kinds_of([*traits, source_row], contact_row, contacts, ratios, may_vary)
        else:
            ratios, may_vary = draws[:, design.infectivity.positions], ~design.infectivity.symptom
            traits += [contact_row, source_row // len(sources)]
            kinds = kinds_of(traits, source_row % len(sources), sources, ratios, may_vary)
        example = kinds.example
        size_row, group, link = (trait[example] for trait in traits[:3])
        source_row, contact_row = source_row[example], contact_row[example]
        if contacts_vary:
            contact_row, contacts = kinds.rows(contact_row, contacts)

        # Someone who never fell ill borrows an illness from each case in turn, as in a simulation.
        is_well = source_row >= len(sources)
        borrows = np.isnan(sources) | design.infectivity.symptom
        is_symptom = any(column.symptom for column in data.with_role("serial_interval"))
        borrows_group = is_well & ((group < 0) | is_symptom)
        lends = borrows_group.any() or borrows[source_row[is_well] - len(sources)].any()
        sums = np.zeros((2, len(draws)))
        for donor, share in self._donors() if lends else [(0, 1.0)]:
            patterns = np.vstack([sources, np.where(borrows, design.infectivity.x[donor], sources)])
            row, patterns = (
                (source_row, patterns) if contacts_vary else kinds.rows(source_row, patterns)
            )
            groups = np.where(borrows_group, design.group("serial_interval")[donor], group).clip(0)
            for some in _slices(len(draws), len(example)):
                size, infectivity, susceptibility, links = design.pairs.factors(
                    draws[some], patterns, contacts
                )
                rates = size[size_row] * infectivity[row] * susceptibility[contact_row]
                if design.links.has_kinds:
                    rates *= links[link]
                sums[:, some] += self._weighted(
                    draws[some],
                    chance(draws[some], rates, groups),
                    share * kinds.weight,
                    categories[example],
                )
        return sums

    def _middle_of_follow_up(self) -> Ints:
        """Return each person's middle day, or the whole study's for those who have no days."""
        first, last = self._data.first, self._data.last
        followed = first <= last
        return np.where(followed, first + last, first[followed].min() + last.max()) // 2

    def _donors(self) -> list[tuple[int, float]]:
        """List the profiles of the cases who lend their illness, each with its share of them."""
        cases = self._data.donors
        profiles, counts = np.unique(self._design.profile[cases], return_counts=True)
        known = ~np.isnan(self._design.infectivity.x[profiles]).any(axis=1)
        known &= self._design.group("serial_interval")[profiles] >= 0
        shares = counts[known] / max(1, counts[known].sum())
        return list(zip(profiles[known].tolist(), shares.tolist(), strict=True)) or [(0, 1.0)]

    def _sum_over_people(self, draws: Floats) -> Floats:
        """Return, by draw, the sum of the risks from the community and of the people's weights."""
        data, design, risk = self._data, self._design, self._design.community
        people = np.flatnonzero(data.at_risk)
        row, (profile,), categories = self._imputation.completed(people)
        people, group = people[row], design.group("community")[profile].clip(0)
        first, end = data.first[people, None], data.last[people, None] + 1
        susceptibility, edges, traits = design.susceptibility, np.hstack([first, end]), [group]
        if risk.scaled and len(susceptibility.daily):
            until, daily = susceptibility.timeline.side_by_side(people)
            edges = np.hstack([first, until.clip(first, end).astype(np.int64)])
            traits += [*daily.T]
        traits += [*(edges if len(risk.curve) else edges - first).T, *categories.T]
        may_vary = np.full(len(susceptibility.positions), risk.scaled)
        ratios = draws[:, susceptibility.positions]
        kinds = kinds_of(traits, profile * risk.scaled, susceptibility.x, ratios, may_vary)
        example, spells = kinds.example, []

        # Between one edge and the next, a person's susceptibility stays the same.
        for start, stop in pairwise(edges[example].T):
            own = susceptibility.on_day(profile[example], people[example], start)
            spells.append((start, stop, *kinds.rows(*own)))
        sums = np.zeros((2, len(draws)))
        for some in _slices(len(draws), max(len(example), len(risk.curve))):
            total, exposure = running_total(design, draws[some]), np.zeros((1, 1))
            for start, stop, pattern, patterns in spells:
                ratios = design.pairs.susceptibilities(draws[some], patterns)[pattern]
                exposure = exposure + (total[stop] - total[start]) * (ratios if risk.scaled else 1)
            with np.errstate(over="ignore"):
                hazards = exposure * draws[some].T[risk.rate_position + group[example]]
            sums[:, some] = self._weighted(
                draws[some], -np.expm1(-hazards), kinds.weight, categories[example]
            )
        return sums

    def _weighted(self, draws: Floats, risks: Floats, counts: Floats, categories: Ints) -> Floats:
        """Sum some risks by kind and draw, and their weights, over the kinds."""
        weights, chances = counts[:, None], self._imputation.category_chances(draws)
        for category in categories.T:
            weights = weights * chances[category]
        weights = np.broadcast_to(weights, risks.shape)
        return np.array([(weights * risks).sum(axis=0), weights.sum(axis=0)])


def running_total(design: Design, draws: Floats) -> Floats:
    """Return the sum of the community's curve before each day, by day and draw.

    It has one column if it is the same in every draw.
    """
    risk, form = design.community, design.settings.community.chosen
    if not len(risk.curve):
        return np.arange(design.data.last.max() + 2.0)[:, None]
    if risk.curve_position == ABSENT:
        return risk.total[:, None]
    named = {p.name: own for p, own in zip(design.parameters, draws.T, strict=True)}
    curve = np.array([form.curve_on(named, d - risk.origin) for d in range(len(risk.curve))])
    return np.vstack([np.zeros(len(draws)), np.minimum(curve, _HIGHEST_CURVE)]).cumsum(axis=0)


def _slices(draws: int, kinds: int) -> Iterator[slice]:
    """Cut the draws into runs that are short enough to hold with so many kinds."""
    step = max(1, _AT_ONCE // kinds)
    return (slice(first, first + step) for first in range(0, draws, step))
