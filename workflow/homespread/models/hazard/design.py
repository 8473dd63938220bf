"""Builds what every likelihood shares: the parameters, pairs' rates and community risk."""

from __future__ import annotations

import numpy as np

from homespread.arrays import Bools, Floats, Ints, distinct_rows
from homespread.models.hazard.community import community_risk
from homespread.models.hazard.pair_design import PairDesign
from homespread.models.parameters import ParameterList
from homespread.prepare.analysis_set import UNKNOWN, AnalysisSet
from homespread.study.settings import Settings


class Design:
    """The parts of a model that do not depend on its likelihood.

    A profile is one distinct set of covariate values, and kernels work once for each. `exposed`
    pairs each person at risk with each case who could have infected them.

    The cases decide which sizes have a rate, and which curve α scales. With a `pilot`, its cases
    do, so that its parameters mean the same in these households.
    """

    def __init__(
        self,
        data: AnalysisSet,
        settings: Settings,
        exposed: tuple[Ints, Ints],
        pilot: Design | None = None,
    ) -> None:
        self.data, self.settings, self.exposed = data, settings, exposed
        self.parameters = parameters = ParameterList(settings)
        self.profile, self.completed_profile, self._profiles = _profiles(data)
        sizes = pilot.pairs.exposed_sizes if pilot else data.true_sizes[data.household[exposed[0]]]
        self.pairs: PairDesign = PairDesign(
            data, settings, self._profiles, np.unique(sizes), parameters
        )
        self.susceptibility, self.infectivity = self.pairs.susceptibility, self.pairs.infectivity
        self.links = self.pairs.links
        self.community = community_risk(settings.community, data, (pilot or self).data, parameters)

    def group(self, role: str) -> Ints:
        """Return each profile's level of the role's `by` column, or −1 where it is missing."""
        for covariate, values in zip(self.data.covariates, self._profiles.T, strict=True):
            if covariate.role == role:
                return np.nan_to_num(values, nan=-1).astype(np.int64)
        return np.zeros(len(self._profiles), np.int64)

    @property
    def kind_of_gap(self) -> Ints:
        """People share this number if their completed covariates are the same. It is −1 if none."""
        if not self.data.completions:
            return np.full(len(self.profile), -1)
        kinds = distinct_rows(self.completed_profile, self.completed_profile.shape[1])[0]
        return np.append(kinds, -1)[self.data.completions.slot]

    @property
    def undated(self) -> Bools:
        """This marks those whose onset is imputed: the cases with none, and any in doubt."""
        likelihood = self.settings.descriptor
        imputes = likelihood.needs_days and not likelihood.dates_infections
        return ((self.data.onset == UNKNOWN) | self.data.uncertain) & imputes

    @property
    def incomplete(self) -> Bools:
        """This marks the members of the households in which something is to be imputed."""
        data, lacking = self.data, self.undated
        if data.completions:
            lacking |= data.completions.slot >= 0
        return data.in_household(lacking)


def _profiles(data: AnalysisSet) -> tuple[Ints, Ints, Floats]:
    """Return each person's profile, the profiles by combination and slot, and their values."""
    people = len(data.onset)
    values = np.array([c.values for c in data.covariates]).reshape(-1, people).T
    shape = (1, 0)
    if data.completions:
        shape = data.completions.values.shape[:2]
        values = np.vstack([values, data.completions.values.reshape(-1, values.shape[1])])
    values[:, np.array([c.since for c in data.covariates], bool)] = 0
    number, example = distinct_rows(values.T, len(values))
    return number[:people], number[people:].reshape(shape), values[example]
