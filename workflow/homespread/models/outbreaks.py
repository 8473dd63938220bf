"""Simulated outbreaks, as lists of cases."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.models.kernel import inner_kernel
from homespread.prepare.analysis_set import INFECTOR_ROLES, NEVER, AnalysisSet, Completions

NOBODY = -1
"""The infector of a case from the community, or of a co-primary case."""


class Recipe(NamedTuple):
    """What a simulator draws from, beside the parameters."""

    donors: Ints
    """The observed cases who lend their symptoms."""
    incomplete: Ints
    """The people who lack a covariate."""
    profiles: Ints
    """A profile for each of them, in each replicate."""
    coprimary_at: int
    generation: Ints
    """Scratch, by person."""
    infector: Ints
    time: Floats


@dataclass(frozen=True)
class Outbreaks:
    """The cases that arose in some replicates. Those given, such as index cases, are not listed."""

    first: int
    """The number of the first of these replicates."""
    count: int
    replicate: Ints
    """Counted from `first`."""
    person: Ints
    onset: Ints
    infector: Ints
    generation: Ints
    """0 for a case with no infector at home, and otherwise 1 more than their infector's."""
    donor: Ints

    def analysis_set(self, data: AnalysisSet, redrawn: np.ndarray, replicate: int) -> AnalysisSet:
        """The data as they would have been, had this replicate been what the study saw."""
        rows = slice(*np.searchsorted(self.replicate, [replicate, replicate + 1]))
        person, donor = self.person[rows], self.donor[rows]
        onset = np.where(redrawn, NEVER, data.onset)
        onset[person] = self.onset[rows]
        covariates, completions = [], data.completions and Completions.joined([data.completions])
        for at, covariate in enumerate(data.covariates):
            values = covariate.values.copy()
            if covariate.role in INFECTOR_ROLES and not covariate.since:
                borrows = np.isnan(values[person]) | covariate.symptom
                who, lent = person[borrows], np.nan_to_num(covariate.values[donor[borrows]])
                values[who] = lent
                if completions:
                    _lend(completions, at, who, lent, covariate.symptom)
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
        )


def _lend(completions: Completions, at: int, who: Ints, lent: Floats, symptom: bool) -> None:
    """Give those who are imputed the borrowed value too, unless it is one of their unknowns."""
    slot, lent = completions.slot[who], lent[completions.slot[who] >= 0]
    own = completions.values[:, slot[slot >= 0], at]
    completions.values[:, slot[slot >= 0], at] = np.where(np.isnan(own) | symptom, lent, own)


@inner_kernel
def draw_donor(recipe: Recipe, person: int, rng: np.random.Generator) -> int:
    if len(recipe.donors) == 0:
        return person
    return recipe.donors[int(rng.random() * len(recipe.donors))]


@inner_kernel
def record(
    out: Ints, row: int, replicate: int, person: int, onset: int, donor: int, recipe: Recipe
) -> None:
    infector = recipe.infector[person]
    recipe.generation[person] = 0 if infector == NOBODY else recipe.generation[infector] + 1
    out[0, row], out[1, row], out[2, row] = replicate, person, onset
    out[3, row], out[4, row], out[5, row] = infector, recipe.generation[person], donor
