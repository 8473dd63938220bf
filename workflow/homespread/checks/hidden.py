"""Sums up the hidden times of infection: who was infected, when, and by whom.

A fit keeps its parameters' draws and not its times, which would take too much room. So the times
are drawn again here, given the data, at each of some of those draws.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from homespread.arrays import Bools, Floats, Ints, runs, starts
from homespread.checks.infectors import KINDS, InfectionRoutes, kinds_of
from homespread.errors import line_text
from homespread.inference.results import interval
from homespread.models.abilities import DrawsTimes, HiddenDraw
from homespread.models.model import Model
from homespread.models.outbreaks import COMMUNITY
from homespread.prepare.analysis_set import NEVER, AnalysisSet, dating_of

_MOST_TIMES = 20_000_000
"""No more than this many times are kept, from which to give each person's likely days."""
_LEAST_DRAWS = 20
"""Someone who was infected in fewer of the kept draws than this is given no days."""


@dataclass(frozen=True)
class DrawnInfections:
    """What some draws of the hidden times say of each person, and of the whole study."""

    data: AnalysisSet
    routes: InfectionRoutes
    infected: Floats
    """This holds each person's probability of having been infected."""
    first: Floats
    """This holds each person's probability of having been the first infected in their household."""
    days: Floats
    """These are the median and the 95% interval of each person's day, if they were infected."""
    by_draw: dict[str, Floats]
    """This holds, by name, the value in each draw of each figure for the whole study."""

    def totals(self) -> dict[str, Any]:
        """Give the median and interval of each count and mean that the draws hold."""
        known = {name: values[~np.isnan(values)] for name, values in self.by_draw.items()}
        found: dict[str, Any] = {name: interval(v) for name, v in known.items() if len(v)}
        return found | {"at_risk": int(self.data.at_risk.sum())}

    def by_person(self) -> list[list[str]]:
        """Return a row for each person who counts, named by their household and their line."""
        data = self.data
        rows = [["household", "line", "p_infected", "p_first", "day", "day_lower", "day_upper"]]
        people = np.flatnonzero(~data.ignored)
        for person in people[np.argsort(data.line[people], kind="stable")].tolist():
            days = (
                "" if np.isnan(day) else data.day_text(int(day)).removeprefix("day ")
                for day in self.days[:, person]
            )
            chances = (f"{p[person]:.4g}" for p in (self.infected, self.first))
            name = data.identifiers[data.household[person]]
            rows.append([name, line_text(data.line[person]), *chances, *days])
        return rows


class _Routes:
    """This lists the routes to each person, one from each member of their household.

    The route from a person to themselves stands for the community.
    """

    def __init__(self, data: AnalysisSet) -> None:
        self.data, lengths = data, data.sizes[data.household]
        self.first = starts(lengths)[:-1]
        self.case, place = runs(lengths)
        self.member = data.start[data.household[self.case]] + place
        self.source = np.where(self.member == self.case, COMMUNITY, self.member)
        self.kind = kinds_of(data, self.source)

    def shares(self, drawn: HiddenDraw, needs_a_source: Bools) -> Floats:
        """Return each route's share of the hazard at its case's infection."""
        is_earlier = drawn.times[self.member] < drawn.times[self.case]
        is_open = needs_a_source[self.case] & (is_earlier | (self.source == COMMUNITY))
        hazards = np.where(is_open, drawn.hazards, 0)
        return hazards / np.maximum(np.add.reduceat(hazards, self.first), 1e-300)[self.case]

    def pick(self, shares: Floats, needs_a_source: Bools, rng: np.random.Generator) -> Ints:
        """Pick one route for each infection, by its share."""
        count = int(needs_a_source.sum())
        wanted = np.arange(count) + rng.uniform(1e-6, 1 - 1e-6, count)
        return np.searchsorted(shares.cumsum(), wanted)


def find_hidden_infections(
    model: Model, draws: Floats, rng: np.random.Generator
) -> DrawnInfections:
    """Draw the times at each draw of the parameters, and sum up what they say."""
    data, dating = model.data, dating_of(model.data)
    routes, people = _Routes(data), len(data.onset)
    is_unseen = data.at_risk & ~data.apparent_case & (dating.illness == NEVER)
    probability, infected, first = np.zeros(len(routes.case)), np.zeros(people), np.zeros(people)
    stride, kept = 1 + len(draws) * people // _MOST_TIMES, []
    counts, rows = [], []
    assert isinstance(model, DrawsTimes)
    for number, drawn in enumerate(model.hidden_draws(draws, rng)):
        times, is_infected = drawn.times, drawn.times < np.inf
        is_first = is_infected & (
            times == np.minimum.reduceat(times, data.start[:-1])[data.household]
        )
        needs_a_source = is_infected & drawn.exposed & ~(is_first & (data.design != "cohort"))
        shares = routes.shares(drawn, needs_a_source)
        chosen = routes.pick(shares, needs_a_source, rng)
        at_home = chosen[routes.source[chosen] != COMMUNITY]
        waits = times[routes.case[at_home]] - times[routes.source[at_home]]
        probability, infected, first = (
            probability + shares,
            infected + is_infected,
            first + is_first,
        )
        counts.append(np.bincount(routes.kind[chosen], minlength=len(KINDS)))
        row = {
            "infected": (is_infected & data.at_risk).sum(),
            "unseen": (is_infected & is_unseen).sum(),
            "realised_generation_time": waits.mean() if len(waits) else np.nan,
        }
        if dating.primary_is_earliest:
            row["index_not_primary"] = (is_first & ~dating.enrolled).sum() / len(data.sizes)
        rows.append(row)
        if number % stride == 0:
            is_dated = is_infected & ~drawn.floating[data.household]
            kept.append(np.where(is_dated, np.floor(times), np.inf).astype(np.float32))
    taken = probability > 0
    found = InfectionRoutes(
        data,
        routes.case[taken],
        routes.source[taken],
        probability[taken] / len(draws),
        np.array(counts),
    )
    by_draw = {name: np.array([row[name] for row in rows], float) for name in rows[0]}
    days = _likely_days(np.array(kept))
    return DrawnInfections(data, found, infected / len(draws), first / len(draws), days, by_draw)


def _likely_days(days: Floats) -> Floats:
    """Return the median and the 95% interval of each column's finite days, or NaN if too few."""
    days.sort(axis=0)
    count = (days < np.inf).sum(axis=0)
    ranks = (np.array([[0.5], [0.025], [0.975]]) * count).astype(np.int64)
    return np.where(count >= _LEAST_DRAWS, np.take_along_axis(days, ranks, axis=0), np.nan)
