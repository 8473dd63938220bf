"""Finds the parameters about which the data can say nothing, or only something one-sided."""

from __future__ import annotations

import numpy as np

from homespread.arrays import Floats, Ints, distinct_rows
from homespread.models.design import Design

CONFOUNDED, NO_CASES, NO_REFERENCE_CASES = "confounded", "no_cases", "no_reference_cases"


def inestimable(design: Design) -> tuple[dict[str, str], int]:
    """Parameter → why it cannot be estimated, and how many parameters are redundant."""
    confounded, redundant = _confounded(design)
    reasons = _without_cases(design) | dict.fromkeys(confounded, CONFOUNDED)
    return {design.parameters[at].name: reason for at, reason in sorted(reasons.items())}, redundant


def _confounded(design: Design) -> tuple[list[int], int]:
    """Hazards are log-linear in the rates and ratios, so a null space marks these."""
    data, size, community = design.data, design.size, design.community
    contact, case = design.exposed
    kinds = [
        design.profile[contact],
        design.profile[case],
        size.class_of_size[data.sizes[data.household[contact]]],
    ]
    example = distinct_rows(kinds, len(contact))[1]
    susceptible, infectious, size_class = (kind[example] for kind in kinds)
    household = _rows(design, susceptible, size.rate_at[size_class])
    household[:, _columns(design.infectivity.at, design.infectivity.x)] = design.infectivity.x[
        infectious
    ]
    if size.exponent_at >= 0:
        household[:, size.exponent_at] = size.slope[size_class]
    rows = [household]
    if community.scaled:
        profiles = np.unique(design.profile[data.at_risk])
        rows.append(
            _rows(
                design, profiles, community.at + np.maximum(design.group("community")[profiles], 0)
            )
        )

    switching = [
        at for r in (design.susceptibility, design.infectivity) for at in r.at + r.switching
    ]
    judged = [
        at
        for at, parameter in enumerate(design.parameters)
        if parameter.group in ("rate", "size_exponent", "effects")
        and at not in (design.secondary_at, *switching)
    ]
    matrix = np.vstack(rows)
    matrix = matrix[~np.isnan(matrix).any(axis=1)]
    matrix /= np.maximum(np.linalg.norm(matrix, axis=0), 1e-300)
    values, vectors = np.linalg.eigh(matrix.T @ matrix)
    null = vectors[judged][:, values < 1e-11]
    confounded = [at for at, row in zip(judged, null, strict=True) if row @ row > 1e-6]
    return confounded, int(np.linalg.matrix_rank(null, tol=1e-3)) if null.size else 0


def _columns(at: int, x: Floats) -> slice:
    return slice(at, at + x.shape[1])


def _rows(design: Design, profiles: Ints, rate_at: Ints) -> Floats:
    rows = np.zeros((len(profiles), len(design.parameters)))
    rows[np.arange(len(profiles)), rate_at] = 1
    rows[:, _columns(design.susceptibility.at, design.susceptibility.x)] = design.susceptibility.x[
        profiles
    ]
    return rows


def _without_cases(design: Design) -> dict[int, str]:
    data, ratios = design.data, design.susceptibility
    cases = np.flatnonzero(data.at_risk & data.case)
    x = ratios.on_day(design.profile[cases], cases, data.onset[cases])[1]
    binary = (np.isin(ratios.x, (0, 1)) | np.isnan(ratios.x)).all(axis=0)
    covariates = np.array([p.covariate for p in design.parameters[_columns(ratios.at, ratios.x)]])
    reasons = {}
    for column in np.flatnonzero(binary).tolist():
        if not (x[:, column] != 0).any():
            reasons[ratios.at + column] = NO_CASES
        elif (x[:, covariates == covariates[column]].sum(axis=1) == 1).all():
            reasons[ratios.at + column] = NO_REFERENCE_CASES
    return reasons
