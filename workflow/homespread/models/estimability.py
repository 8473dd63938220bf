"""Finds the parameters about which the data can say nothing, or only something one-sided."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from homespread.arrays import Floats, distinct_rows
from homespread.models.design import Design
from homespread.models.effects import Ratios
from homespread.models.likelihood import log_likelihoods
from homespread.models.model import Model

CONFOUNDED, NO_CASES, NO_REFERENCE_CASES = "confounded", "no_cases", "no_reference_cases"
_JUDGED = ("rate", "size_exponent", "effects", "community")
_STEP, _ROUNDING = 1e-4, 1e-12


class Estimability:
    """A direction in which no part of the likelihood changes marks confounded parameters."""

    def __init__(self, model: Model) -> None:
        self._model, design = model, model.design
        switching = [
            at for r in (design.susceptibility, design.infectivity) for at in r.at + r.switching
        ]
        self._judged = [
            at
            for at, parameter in enumerate(model.parameters)
            if parameter.group in _JUDGED and at not in switching
        ]
        self._hazards = _log_hazards(design) if model.data.likelihood == "onsets" else None
        null = self._null_space()
        self.redundant = null.shape[1]
        """How many parameters could be fixed without lowering the maximum likelihood."""
        confounded = [at for at, row in zip(self._judged, null, strict=True) if row @ row > 1e-6]
        reasons = _without_cases(design) | dict.fromkeys(confounded, CONFOUNDED)
        self.reasons = {model.names[at]: why for at, why in sorted(reasons.items())}
        """Parameter → why it cannot be estimated."""

    def degrees_of_freedom(self, ratios: Collection[int]) -> int:
        """The dimensions that the model loses when these ratios are held at 1."""
        return len(ratios) - self.redundant + self._null_space(ratios).shape[1]

    def _null_space(self, held: Collection[int] = ()) -> Floats:
        free = [at for at in self._judged if at not in held]
        matrix = _scores(self._model, free) if self._hazards is None else self._hazards[:, free]
        matrix /= np.maximum(np.linalg.norm(matrix, axis=0), 1e-300)
        values, vectors = np.linalg.eigh(matrix.T @ matrix)
        return vectors[:, values < 1e-11]


def _log_hazards(design: Design) -> Floats:
    """Onsets show each hazard apart, and its log is linear in δ and the other parameters' logs."""
    data, size, (contact, case) = design.data, design.size, design.exposed
    kinds = [
        design.profile[contact],
        design.profile[case],
        size.class_of_size[data.sizes[data.household[contact]]],
    ]
    example = distinct_rows(kinds, len(contact))[1]
    susceptible, infectious, size_class = (kind[example] for kind in kinds)
    unit, ratios = np.eye(len(design.parameters)), design.susceptibility
    at_home = unit[size.rate_at[size_class]]
    at_home[:, _columns(ratios)] = ratios.x[susceptible]
    at_home[:, _columns(design.infectivity)] = design.infectivity.x[infectious]
    if size.exponent_at >= 0:
        at_home[:, size.exponent_at] = size.slope[size_class]
    rows = [at_home]
    if design.community.at >= 0:
        profiles, group = np.unique(design.profile[data.at_risk]), design.group("community")
        profiles = profiles[group[profiles] >= 0]
        rows.append(unit[design.community.at + group[profiles]])
        if design.community.scaled:
            rows[-1][:, _columns(ratios)] = ratios.x[profiles]
    matrix = np.vstack(rows)
    return matrix[~np.isnan(matrix).any(axis=1)]


def _scores(model: Model, free: list[int]) -> Floats:
    """Final sizes show only sums of hazards, so each household's own term is differentiated.

    Almost any point will do. The ratios that are not free stay at their guess, which is 1.
    """
    theta = np.array([parameter.guess for parameter in model.parameters])
    spread = np.array([parameter.spread for parameter in model.parameters])
    offsets = np.random.default_rng(0).uniform(0.4, 1, len(free)) * (-1) ** np.arange(len(free))
    theta[free] *= np.exp(spread[free] * offsets)

    def by_household(step: Floats) -> Floats:
        log_likelihoods(model.terms, theta * np.exp(step))
        return np.array(model.terms.scratch)

    steps = np.diag(spread * _STEP)[free]
    changes = np.column_stack([by_household(step) - by_household(-step) for step in steps])
    return np.where(np.abs(changes) < _ROUNDING, 0, changes)


def _columns(ratios: Ratios) -> slice:
    return slice(ratios.at, ratios.at + ratios.x.shape[1])


def _without_cases(design: Design) -> dict[int, str]:
    data, ratios = design.data, design.susceptibility
    cases = np.flatnonzero(data.at_risk & data.case)
    x = ratios.on_day(design.profile[cases], cases, data.onset[cases])[1]
    binary = (np.isin(ratios.x, (0, 1)) | np.isnan(ratios.x)).all(axis=0)
    covariates = np.array([p.covariate for p in design.parameters[_columns(ratios)]])
    reasons = {}
    for column in np.flatnonzero(binary).tolist():
        if not (x[:, column] != 0).any():
            reasons[ratios.at + column] = NO_CASES
        elif (x[:, covariates == covariates[column]].sum(axis=1) == 1).all():
            reasons[ratios.at + column] = NO_REFERENCE_CASES
    return reasons
