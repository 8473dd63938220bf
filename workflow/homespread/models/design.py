"""What both likelihoods share: the parameters, and the people's covariates as profiles."""

from __future__ import annotations

import numpy as np

from homespread.arrays import Bools, Floats, Ints, distinct_rows
from homespread.models.community import community_risk
from homespread.models.effects import ratios
from homespread.models.priors import ParameterList
from homespread.models.size import size_rates
from homespread.prepare.analysis_set import UNKNOWN, AnalysisSet
from homespread.study.settings import Settings


class Design:
    """A profile is one distinct set of covariate values. Kernels work once for each.

    The cases decide which sizes have a rate, and which curve α scales. With a `pilot`, its cases
    do, so that its parameters mean the same in these households.
    """

    def __init__(self, data: AnalysisSet, settings: Settings, pilot: Design | None = None) -> None:
        self.data, self.settings = data, settings
        self.parameters = parameters = ParameterList(settings)
        self.profile, self.completed_profile, self._profiles = _profiles(data)
        self.exposed = _exposed_pairs(data, settings)
        """Each person at risk, with each case who could have infected them."""
        self.exposed_sizes: Ints = (
            pilot.exposed_sizes if pilot else np.unique(data.sizes[data.household[self.exposed[0]]])
        )
        self.size = size_rates(settings.size, data.sizes, self.exposed_sizes, parameters)
        separate = settings.secondary == "separate"
        self.secondary_at = parameters.add("secondary_rate", "rate", 0.1) if separate else -1
        self.susceptibility = ratios("susceptibility", data, self._profiles, parameters)
        self.infectivity = ratios("infectivity", data, self._profiles, parameters)
        self.community = community_risk(settings.community, data, (pilot or self).data, parameters)

    def group(self, role: str) -> Ints:
        """Each profile's level of the role's `by` column, or −1 where it is missing."""
        for covariate, values in zip(self.data.covariates, self._profiles.T, strict=True):
            if covariate.role == role:
                return np.nan_to_num(values, nan=-1).astype(np.int64)
        return np.zeros(len(self._profiles), np.int64)

    @property
    def incomplete(self) -> Bools:
        """The members of households in which something is to be imputed."""
        data = self.data
        lacking = data.onset == UNKNOWN
        if data.completions:
            lacking |= data.completions.slot >= 0
        return data.in_household(lacking)


def _profiles(data: AnalysisSet) -> tuple[Ints, Ints, Floats]:
    """Each person's profile, the profiles by combination and slot, and the profiles' values."""
    people = len(data.onset)
    values = np.array([c.values for c in data.covariates]).reshape(-1, people).T
    shape = (1, 0)
    if data.completions:
        shape = data.completions.values.shape[:2]
        values = np.vstack([values, data.completions.values.reshape(-1, values.shape[1])])
    values[:, np.array([c.since for c in data.covariates], bool)] = 0
    number, example = distinct_rows(values.T, len(values))
    return number[:people], number[people:].reshape(shape), values[example]


def _exposed_pairs(data: AnalysisSet, settings: Settings) -> tuple[Ints, Ints]:
    cases = np.flatnonzero(data.case)
    position, contact = data.pairs(cases)
    case = cases[position]
    exposed = data.at_risk[contact]
    if data.likelihood == "onsets":
        interval, onset = settings.serial_interval, data.onset[case]
        within = np.minimum(data.onset, data.last)[contact] - onset >= interval.first_lag
        within &= data.first[contact] - onset <= (interval.last_lag or np.inf)
        exposed &= within | (onset == UNKNOWN)
    elif settings.secondary == "none":
        exposed &= data.index[case]
    return contact[exposed], case[exposed]
