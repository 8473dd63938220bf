"""Finds the parameters about which the data can say nothing, or only something one-sided."""

from __future__ import annotations

from collections.abc import Collection

import numpy as np

from homespread.arrays import Floats, distinct_rows
from homespread.models.hazard.design import Design
from homespread.models.model import Model
from homespread.models.parameters import ABSENT

CONFOUNDED, NO_CASES, NO_REFERENCE_CASES = "confounded", "no_cases", "no_reference_cases"
NO_CASES_IN_EITHER = "no_cases_in_either"
_JUDGED = ("rate", "size_exponent", "effects", "community")
_STEP, _ROUNDING = 1e-4, 1e-12


class Estimability:
    """Finds confounded parameters as the directions in which no part of the likelihood changes."""

    def __init__(self, model: Model) -> None:
        self._model, design = model, model.design
        roles = (design.susceptibility, design.infectivity)
        daily = np.concatenate([ratios.positions[ratios.daily] for ratios in roles])
        self._judged = [
            position
            for position, parameter in enumerate(model.parameters)
            if parameter.group in _JUDGED and position not in daily and not parameter.fixed
        ]
        is_linear = model.shows_each_hazard and design.links.is_linear
        self._hazards = _log_hazards(design) if is_linear else None
        null = self._null_space()
        self.redundant = null.shape[1]
        """This many parameters could be fixed without lowering the maximum likelihood."""
        confounded = [i for i, row in zip(self._judged, null, strict=True) if row @ row > 1e-6]
        reasons = _without_cases(design) | _pairs_without_cases(design)
        reasons = {i: why for i, why in reasons.items() if not model.parameters[i].fixed}
        reasons |= dict.fromkeys(confounded, CONFOUNDED)
        self.reasons = {model.names[position]: why for position, why in sorted(reasons.items())}
        """This gives the reason for each parameter that cannot be estimated."""

    def degrees_of_freedom(self, ratios: Collection[int]) -> int:
        """Count the dimensions that the model loses when the ratios at these positions are 1."""
        return len(ratios) - self.redundant + self._null_space(ratios).shape[1]

    def _null_space(self, held: Collection[int] = ()) -> Floats:
        free = [position for position in self._judged if position not in held]
        if not free:
            return np.zeros((0, 0))
        matrix = _scores(self._model, free) if self._hazards is None else self._hazards[:, free]
        matrix /= np.maximum(np.linalg.norm(matrix, axis=0), 1e-300)
        values, vectors = np.linalg.eigh(matrix.T @ matrix)
        return vectors[:, values < 1e-11]


def _log_hazards(design: Design) -> Floats:
    """Return the design matrix of every kind of hazard that someone was exposed to."""
    data, (contact, case) = design.data, design.exposed
    size_row = design.pairs.size_row[data.true_sizes[data.household[contact]]]
    kinds = [size_row, design.profile[case], design.profile[contact]]
    kinds.append(design.links.between(case, contact))
    example = distinct_rows(kinds, len(contact))[1]
    rows = [design.pairs.matrix(*(kind[example] for kind in kinds))]
    if design.community.rate_position != ABSENT:
        profiles, group = np.unique(design.profile[data.at_risk]), design.group("community")
        profiles = profiles[group[profiles] >= 0]
        outside = np.eye(len(design.parameters))[design.community.rate_position + group[profiles]]
        if design.community.scaled:
            outside[:, design.susceptibility.positions] = design.susceptibility.x[profiles]
        rows.append(outside)
    matrix = np.vstack(rows)
    return matrix[~np.isnan(matrix).any(axis=1)]


def _scores(model: Model, free: list[int]) -> Floats:
    """Differentiate each term of the likelihood, for data that show only sums of hazards.

    Almost any point will do. The ratios that are not free stay at their guess, which is 1.
    """
    theta = np.array([parameter.guess for parameter in model.parameters])
    spread = np.array([parameter.spread for parameter in model.parameters])
    offsets = np.random.default_rng(0).uniform(0.4, 1, len(free)) * (-1) ** np.arange(len(free))
    theta[free] *= np.exp(spread[free] * offsets)
    changes = np.column_stack(
        [
            model.separate_terms(theta * np.exp(step)) - model.separate_terms(theta * np.exp(-step))
            for step in np.diag(spread * _STEP)[free]
        ]
    )
    return np.where(np.abs(changes) < _ROUNDING, 0, changes)


def _without_cases(design: Design) -> dict[int, str]:
    """Find the susceptibility ratios whose group, or whose reference group, has no case."""
    data, ratios = design.data, design.susceptibility
    cases = np.flatnonzero(data.at_risk & data.apparent_case)
    x = ratios.on_day(design.profile[cases], cases, data.onset[cases])[1]
    binary = (np.isin(ratios.x, (0, 1)) | np.isnan(ratios.x)).all(axis=0)
    covariates = np.array([design.parameters[i].covariate for i in ratios.positions])
    reasons = {}
    for column in np.flatnonzero(binary).tolist():
        none_at_reference = (x[:, covariates == covariates[column]].sum(axis=1) == 1).all()
        if not (x[:, column] != 0).any():
            reasons[int(ratios.positions[column])] = (
                NO_CASES_IN_EITHER if none_at_reference else NO_CASES
            )
        elif none_at_reference:
            reasons[int(ratios.positions[column])] = NO_REFERENCE_CASES
    return reasons


def _pairs_without_cases(design: Design) -> dict[int, str]:
    """Find the kinds of pair in which no case can have been infected."""
    contact, source = (
        side[design.data.apparent_case[design.exposed[0]]] for side in design.exposed
    )
    links = design.links
    has_a_case = links.columns(links.between(source, contact)).any(axis=0)
    return dict.fromkeys(links.positions[~has_a_case].tolist(), NO_CASES)
