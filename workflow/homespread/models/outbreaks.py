"""Simulated outbreaks, as lists of cases."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.features.imputation.block import Completions
from homespread.models.jit.kernel import inner_kernel
from homespread.prepare.analysis_set import INFECTOR_ROLES, NEVER, AnalysisSet

NOBODY = -1
"""A case from the community, or a co-primary case, has this as their infector."""
COMMUNITY = -1
"""This stands for the source of infection that is not a member of the household."""


class Recipe(NamedTuple):
    """This holds what a simulator draws from, beside the parameters."""

    donors: Ints
    """These observed cases lend their symptoms to simulated ones."""
    incomplete: Ints
    """These people lack a covariate."""
    profiles: Ints
    """Each person who lacks a covariate has this profile in each replicate."""
    coprimary_position: int
    """The chance of a co-primary case stands at this position in θ, or at −1 if there is none."""
    in_doubt: Bools
    """These people have no status, and are taken to be no co-primary case."""
    generation: Ints
    """Work space: each person's generation in the current replicate."""
    infector: Ints
    """Work space: each person's infector in the current replicate."""
    time: Floats
    """Work space: when each person is due to become a case."""


@dataclass(frozen=True)
class Outbreaks:
    """The cases that arose in some replicates. Those given, such as index cases, are not listed."""

    first: int
    """The first of these replicates has this number in the whole simulation."""
    count: int
    replicate: Ints
    """Each case arose in this replicate, counted from the first of these."""
    person: Ints
    onset: Ints
    infector: Ints
    generation: Ints
    """A case with no infector at home is of generation 0, and others follow their infector."""
    donor: Ints
    positive: Mapping[str, Bools] = field(default_factory=dict)
    """For each test, this marks the positive results by replicate and person."""
    illnesses: Outbreaks | None = None
    """These people had an onset that the study saw, if they are not simply the cases."""

    @property
    def dated(self) -> Outbreaks:
        """This lists the people whose onsets the study would have seen."""
        return self.illnesses or self

    def times(self, replicate: int) -> Floats | None:
        """Return everyone's time of infection in one replicate, if the model has such times."""
        return None

    def as_seen(self, data: AnalysisSet) -> Outbreaks:
        """List the cases that the study would have seen, by their status or a positive test."""
        if not data.uncertain.any():
            return self
        if not self.positive:
            known = ~data.uncertain[self.person]
            of_cases = ("replicate", "person", "onset", "infector", "generation", "donor")
            return replace(self, **{name: getattr(self, name)[known] for name in of_cases})
        replicate, person = np.nonzero(np.any(list(self.positive.values()), axis=0))
        day, infector = np.zeros(len(person), np.int64), np.full(len(person), NOBODY)
        return Outbreaks(self.first, self.count, replicate, person, day, infector, day, person)

    def analysis_set(self, data: AnalysisSet, redrawn: np.ndarray, replicate: int) -> AnalysisSet:
        """Return the data as they would be, had the study seen this replicate."""
        rows = slice(*np.searchsorted(self.replicate, [replicate, replicate + 1]))
        person, donor = self.person[rows], self.donor[rows]
        onset = np.where(redrawn, NEVER, data.onset)
        onset[person] = self.onset[rows]
        onset[data.uncertain] = NEVER
        results = {}
        for name, positive in self.positive.items():
            results[name] = np.where(np.isnan(data.results[name]), np.nan, positive[replicate])
            onset[positive[replicate]] = 0
        covariates, completions = (
            [],
            data.completions and Completions.joined([data.completions], np.array([len(onset)])),
        )
        for column, covariate in enumerate(data.covariates):
            values = covariate.values.copy()
            if covariate.role in INFECTOR_ROLES and not covariate.since:
                borrows = np.isnan(values[person]) | covariate.symptom
                who, lent = person[borrows], np.nan_to_num(covariate.values[donor[borrows]])
                values[who] = lent
                if completions:
                    _lend(completions, column, who, lent, covariate.symptom)
            covariates.append(replace(covariate, values=values))
        coprimary = np.where(redrawn, onset < data.first, data.coprimary)
        at_risk = redrawn & ~coprimary
        return replace(
            data,
            onset=onset,
            at_risk=at_risk,
            coprimary=coprimary,
            covariates=tuple(covariates),
            completions=completions,
            suspected=None,
            results=results,
        )


def _lend(completions: Completions, column: int, who: Ints, lent: Floats, symptom: bool) -> None:
    """Give those who are imputed the borrowed value too, unless it is one of their unknowns."""
    slot, lent = completions.slot[who], lent[completions.slot[who] >= 0]
    own = completions.values[:, slot[slot >= 0], column]
    completions.values[:, slot[slot >= 0], column] = np.where(np.isnan(own) | symptom, lent, own)


@inner_kernel
def draw_donor(recipe: Recipe, person: int, rng: np.random.Generator) -> int:
    """Pick the observed case who lends their symptoms to a simulated one."""
    if len(recipe.donors) == 0:
        return person
    return recipe.donors[int(rng.random() * len(recipe.donors))]


@inner_kernel
def record(
    out: Ints, row: int, replicate: int, person: int, onset: int, donor: int, recipe: Recipe
) -> None:
    """Write one simulated case into a column of `out`, in the order of `Outbreaks`."""
    infector = recipe.infector[person]
    recipe.generation[person] = 0 if infector == NOBODY else recipe.generation[infector] + 1
    out[0, row], out[1, row], out[2, row] = replicate, person, onset
    out[3, row], out[4, row], out[5, row] = infector, recipe.generation[person], donor
