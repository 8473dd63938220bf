"""Samples the classes of missing covariates, for a model whose latent step updates them."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from homespread.arrays import Floats, Ints, starts
from homespread.features.imputation.block import Unknown
from homespread.features.imputation.model import Chances, Imputation
from homespread.models.jit.kernel import inner_kernel


class Classes(NamedTuple):
    """The gaps in some households' covariates. A gap is one unknown, of a person or a household."""

    start: Ints
    """Household h has the gaps from start[h] up to start[h + 1]."""
    first_category: Ints
    choices: Ints
    """Each gap can be filled by this many classes."""
    stride: Ints
    """A person's combination of classes goes up by this much when a gap's class goes up by 1."""
    member_start: Ints
    member: Ints
    """These people share each gap."""
    slot: Ints
    profiles: Ints
    """This holds the profile of each combination of classes and slot."""
    chosen: Ints
    """Work space: each gap's current class."""
    combination: Ints
    """Work space: each person's current combination of classes."""


def classes_of(imputation: Imputation, households: Ints, profile: Ints) -> Classes:
    """Lay out some households' gaps. `profile` holds their members', and gets the first classes."""
    data, unknowns = imputation.data, imputation.unknowns
    people = data.members(households)
    home = np.repeat(np.arange(len(households)), data.sizes[households])
    gaps: list[tuple[int, int, int, int, list[int]]] = []
    for number, unknown in enumerate(unknowns):
        stride = math.prod(len(later.classes) for later in unknowns[number + 1 :])
        lacking = np.flatnonzero(unknown.state[people] == Unknown.MISSING)
        owner = home[lacking] if unknown.shared else lacking
        for sharing in np.split(lacking, np.flatnonzero(np.diff(owner)) + 1) if len(owner) else ():
            category = imputation.first_category[number][people[sharing[0]]]
            gaps.append(
                (home[sharing[0]], category, len(unknown.classes), stride, sharing.tolist())
            )
    gaps.sort()
    owners, *columns = np.array([gap[:4] for gap in gaps], np.int64).reshape(-1, 4).T.copy()
    slot = data.completions.slot[people] if data.completions else np.full(len(people), -1)
    profiles = np.ascontiguousarray(imputation.design.completed_profile)
    profile[slot >= 0] = profiles[0, slot[slot >= 0]]
    return Classes(
        starts(np.bincount(owners, minlength=len(households))),
        columns[0],
        columns[1],
        columns[2],
        starts([len(gap[4]) for gap in gaps]),
        np.array([person for gap in gaps for person in gap[4]], np.int64),
        slot,
        profiles,
        np.zeros(len(gaps), np.int64),
        np.zeros(len(people), np.int64),
    )


def random_classes(classes: Classes, rng: np.random.Generator) -> Floats:
    """Return a class for each gap, as part of a chain's starting state."""
    return np.floor(rng.random(len(classes.choices)) * classes.choices)


def likely_classes(
    classes: Classes, chances: Floats, rng: np.random.Generator
) -> tuple[Floats, Floats]:
    """Draw each gap's class by the categories' chances, which have a column for each draw.

    The result holds the classes by draw and gap, and their log chance by draw and household.
    """
    draws, first = np.arange(chances.shape[1])[:, None], classes.first_category
    chosen = np.zeros((len(draws), len(first)), np.int64)
    left = rng.random(chosen.shape)
    for k in range(classes.choices.max(initial=1) - 1):
        left -= chances[first + np.minimum(k, classes.choices - 1), draws]
        chosen += (left > 0) & (k < classes.choices - 1)
    running = np.log(chances[first + chosen, draws]).cumsum(axis=1)
    return chosen * 1.0, np.diff(np.pad(running, ((0, 0), (1, 0)))[:, classes.start])


@inner_kernel
def set_class(classes: Classes, profile: Ints, gap: int, chosen: int) -> None:
    """Fill a gap with one class, and change the profiles of those who share it."""
    for i in range(classes.member_start[gap], classes.member_start[gap + 1]):
        person = classes.member[i]
        classes.combination[person] += (chosen - classes.chosen[gap]) * classes.stride[gap]
        profile[person] = classes.profiles[classes.combination[person], classes.slot[person]]
    classes.chosen[gap] = chosen


@inner_kernel
def another_class(classes: Classes, gap: int, rng: np.random.Generator) -> int:
    """Propose a class for a gap. Any may be proposed, so the proposal is symmetric."""
    return int(rng.random() * classes.choices[gap])


@inner_kernel
def log_chance_of_classes(classes: Classes, chances: Chances, household: int) -> float:
    """Return the log-probability of the classes that fill one household's gaps."""
    total = 0.0
    for gap in range(classes.start[household], classes.start[household + 1]):
        total += chances.log_chance[classes.first_category[gap] + classes.chosen[gap]]
    return total
