"""Lays households out for the final-size kernels, so that like ones share work."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread import limits
from homespread.arrays import Bools, Ints, distinct_lists, distinct_rows, runs, starts
from homespread.errors import InputError
from homespread.features.imputation.copies import Copies
from homespread.features.tests.model import Accuracies
from homespread.models.final_size.chains import MOST_HOUSEHOLDS, ChainBinomial, ChainBuilder, Member
from homespread.models.final_size.households import bound_terms
from homespread.models.final_size.members import Households
from homespread.models.final_size.outbreak import MOST, outbreak
from homespread.models.final_size.period import AT_ONCE, AVERAGED, Period
from homespread.models.final_size.statuses import MOST_LISTED, every_status, sum_over_statuses
from homespread.models.final_size.uncertain import readings_of, status_sum
from homespread.models.hazard.design import Design
from homespread.models.jit.binding import WITH_OUTPUT, Bound
from homespread.models.parameters import ABSENT
from homespread.prepare.analysis_set import NEVER


class Distinct(NamedTuple):
    """One complete household of each kind, followed by the copies of the incomplete ones."""

    homes: Households
    people: Ints
    """Each member stands for this person of the analysis set."""
    weight: Ints
    """This counts the complete households of each kind."""


class HouseholdLayout:
    """Builds the kernels' arrays for any of one model's households."""

    def __init__(self, design: Design, period: Period, accuracies: Accuracies) -> None:
        self._design, self._data, self._period = design, design.data, period
        self._readings, self._reading, self.may_be_case = readings_of(design.data, accuracies)
        self._twin, self._links = design.links.twins
        self._has_doubts = bool(len(self._reading))
        self._is_separable = period.turn == AT_ONCE and not self._has_doubts
        found = design.settings.ascertainment
        self._finding = found.probability * found.through_any_case
        self.has_chains = period.turn == AT_ONCE and not (self._data.results or self._finding)
        """A household whose statuses are all known is then a plain chain binomial."""
        self._sums_every_outcome = found.through_any_case and (
            self._finding < 1 or self._has_doubts
        )

    def of(self, households: Ints, cells: int | None = None) -> Households:
        """Lay out some households as they stand, with work space of so many cells if given."""
        people = self._data.members(households)
        sizes, profile = self._data.sizes[households], self._design.profile[people]
        cells = cells or self._most_cells(sizes, people, profile, has_gaps=True)
        return self._households(sizes, people, profile, cells)

    def count_kinds(self, complete: Ints) -> int:
        """Count the distinct ones among some complete households."""
        return len(self._kinds(complete)[1])

    def distinct(self, complete: Ints, copies: Copies) -> Distinct:
        """Lay out one complete household of each kind, and then the copies."""
        kind, examples, repeats, same_members = self._kinds(complete)
        people = self._in_one_order(examples)
        sizes = np.append(self._data.sizes[examples], np.diff(copies.start))
        profile = np.append(self._design.profile[people], copies.profile)
        people = np.append(people, copies.person)
        homes = self._households(sizes, people, profile)
        homes.repeats[: len(examples)], homes.same_members[: len(examples)] = repeats, same_members
        homes = homes._replace(chains=self._chains(homes, people))
        return Distinct(homes, people, np.bincount(kind))

    def kernel_of(self, distinct: Distinct) -> Bound:
        """Return the quickest kernel that fills in the term of each of these households."""
        homes = distinct.homes
        doubts = np.diff(starts(homes.is_uncertain)[homes.start])
        is_few = (2.0**doubts).sum() <= MOST_LISTED * len(doubts)
        if not (self.has_chains and doubts.any() and is_few):
            return bound_terms(homes)
        repeats, member, is_infected = every_status(homes.start, homes.is_uncertain)
        people, sizes = distinct.people[member], np.repeat(np.diff(homes.start), repeats)
        listed = self._households(sizes, people, homes.profile[member])._replace(
            separable=True,
            onset=np.where(self._data.case[people] | is_infected, 0, NEVER),
            reading=self._reading[:0],
        )
        listed = listed._replace(chains=self._chains(listed, people))
        terms = bound_terms(listed), starts(repeats), np.zeros(len(sizes))
        return WITH_OUTPUT.bind(sum_over_statuses, terms)

    def alike_together(self, households: Ints) -> tuple[Households, Ints]:
        """Lay out every one of some households in an order that shares work, with its people."""
        kind, _, repeats, _ = self._kinds(households)
        order = np.argsort(kind, kind="stable")
        people = self._in_one_order(households[order])
        sizes = self._data.sizes[households[order]]
        homes = self._households(sizes, people, self._design.profile[people])
        homes.repeats[:] = repeats[kind[order]] | (np.diff(kind[order], prepend=-1) == 0)
        return homes, people

    def _traits(self, people: Ints) -> list[np.ndarray]:
        """List what sets people's part in a recursion, apart from their outcome."""
        data, design = self._data, self._design
        return [design.links.view[people], data.at_risk[people], design.profile[people]]

    def _in_one_order(self, households: Ints) -> Ints:
        """List some households' people, in an order that is the same in like households."""
        people, owner = self._data.members(households), runs(self._data.sizes[households])[0]
        if not self._has_doubts:
            return people
        keys = [self._data.index[people], self.may_be_case[people], *self._traits(people), owner]
        return people[np.lexsort(keys)]

    def _kinds(self, households: Ints) -> tuple[Ints, Ints, Bools, Bools]:
        """Number some households by kind, and return an example of each kind in that order.

        The last two arrays say if each kind's recursion, and its members, are like the last's.
        """
        data, count = self._data, len(households)
        people, owner = data.members(households), runs(data.sizes[households])[0]
        case, traits = self.may_be_case[people], self._traits(people)

        def lists(*columns: np.ndarray, among: Bools | slice = slice(None)) -> Ints:
            member = distinct_rows([*columns, *traits], len(people))[0]
            return distinct_lists(owner[among], member[among], count)

        outcome = data.index[people], case
        kind = recursion = lists(*outcome)
        if self._has_doubts:
            kind = lists(*outcome, self._reading[people])
        elif self._is_separable and not self._design.links.has_kinds:
            recursion = lists(*outcome, among=case)
        members = lists(data.uncertain[people]) if self._sums_every_outcome else 0 * kind
        size = self._design.pairs.size_row[data.true_sizes[households]]
        number, example = distinct_rows([size, members, recursion, kind], count)
        same = [np.diff(key[example], prepend=-1) == 0 for key in (size, recursion, members)]
        return number, households[example], same[0] & same[1], same[0] & same[2]

    def _households(
        self, sizes: Ints, people: Ints, profile: Ints, cells: int | None = None
    ) -> Households:
        data, design = self._data, self._design
        community, rates = design.community, design.pairs.rates()
        group = np.maximum(design.group("community"), 0)
        position = community.rate_position + group * (community.rate_position != ABSENT)
        cells = cells or self._most_cells(sizes, people, profile)
        return Households(
            rates=rates._replace(links=rates.links._replace(table=self._links)),
            community_position=position,
            scaled=community.scaled,
            community=np.zeros(len(position)),
            community_chance=np.zeros(len(position)),
            finding=self._finding,
            separable=self._is_separable,
            start=starts(sizes),
            size=data.true_sizes[data.household[people[starts(sizes)[:-1]]]],
            is_index=data.index[people],
            at_risk=data.at_risk[people],
            is_uncertain=data.uncertain[people],
            onset=np.where(self.may_be_case[people], 0, NEVER),
            profile=profile,
            link_index=design.links.link_index(people),
            twin=self._twin[people],
            reading=self._reading[people] if self._has_doubts else self._reading,
            donor=np.arange(len(people)),
            repeats=np.zeros(len(sizes), bool),
            same_members=np.zeros(len(sizes), bool),
            readings=self._readings,
            own_readings=np.zeros(MOST, np.int64),
            sums=status_sum(cells * self._has_doubts),
            outbreak=outbreak(self._period, cells),
            chains=ChainBuilder(len(sizes), ()).chains(),
        )

    def _chains(self, homes: Households, everyone: Ints) -> ChainBinomial:
        """List the households as chain binomials, where the period allows that quicker way."""
        listed, design = np.flatnonzero(~homes.repeats), self._design
        if not homes.separable or len(listed) > MOST_HOUSEHOLDS:
            return homes.chains
        number, example = distinct_rows(design.susceptibility.x.T, len(design.susceptibility.x))
        alike = [design.links.twins_anywhere[everyone], *design.infectivity.x[homes.profile].T]
        twins = distinct_rows(alike, len(everyone))[0].tolist()
        builder = ChainBuilder(len(homes.repeats), example[number].tolist())
        for household in listed.tolist():
            people = range(homes.start[household], homes.start[household + 1])
            members = {
                i: Member(int(homes.profile[i]), twins[i])
                for i in people
                if homes.onset[i] != NEVER
            }
            index = {i: members.pop(i) for i in people if homes.is_index[i]}
            builder.add(household, int(homes.rates.size_row[homes.size[household]]), index, members)
        return builder.chains()

    def _most_cells(self, sizes: Ints, people: Ints, profile: Ints, has_gaps: bool = False) -> int:
        """Count the cells of the largest recursion, and refuse a household that has too many.

        With `has_gaps`, that is the largest under any way to fill in the missing covariates.
        """
        data, design = self._data, self._design
        counted = data.at_risk[people] & (self.may_be_case[people] | self._sums_every_outcome)
        household, people_counted = runs(sizes)[0][counted], people[counted]
        of_class = [self._twin[people_counted], *design.infectivity.x[profile[counted]].T]
        of_type = [*of_class, *design.susceptibility.x[profile[counted]].T]
        if self._has_doubts:
            of_type.append(design.group("community")[profile[counted]])
            of_type.append(data.uncertain[people_counted] & self._sums_every_outcome)
        if has_gaps and data.completions:  # The cells are most where like people spread out evenly.
            gap = design.kind_of_gap[people_counted]
            alike = distinct_rows([household, gap, *of_type], len(gap))[0]
            place = np.empty(len(gap), np.int64)
            place[np.argsort(alike, kind="stable")] = runs(np.bincount(alike))[1]
            apart = [gap, np.where(gap < 0, 0, place % len(data.completions.values))]
            of_type += apart
            if any(unknown.of_infector for unknown in data.completions.unknowns):
                of_class += apart

        def ways_and_groups(traits: list[np.ndarray]) -> tuple[np.ndarray, Ints]:
            number, example = distinct_rows([household, *traits], len(household))
            ways = np.ones(len(sizes))
            np.multiply.at(ways, household[example], np.bincount(number) + 1)
            return ways, np.bincount(household[example], minlength=len(sizes))

        states, (turns, classes) = ways_and_groups(of_type)[0], ways_and_groups(of_class)
        if design.settings.secondary == "none":
            turns, classes = np.ones(len(sizes)), 0 * classes
        if self._period.turn == AVERAGED:
            turns = np.maximum(turns, states * (classes + 1))
        cells = states * turns
        if (most := int(cells.max(initial=1))) > limits.FINAL_SIZE_STATES.value:
            advice = "Group a continuous covariate, or use fewer covariates or kinds of pair."
            where = data.place(people[starts(sizes)[cells.argmax()]])
            raise InputError(f"{limits.FINAL_SIZE_STATES.refusal(most)} {advice}", where)
        return most
