"""Describes who took part in a study, and when they fell ill."""

from __future__ import annotations

from typing import Any

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.checks.descriptive import MOST_NUMBERS, groups
from homespread.prepare.analysis_set import FLAG, UNKNOWN, AnalysisSet, Covariate
from homespread.study.likelihoods.catalogue import LIKELIHOODS

_MOST_DAYS_BY_DAY = 90
"""An epidemic curve that is longer than this is counted by week."""


def _roles(data: AnalysisSet) -> dict[str, Bools]:
    """Return a mask of the people in each role that anyone has."""
    masks = data.roles_not_at_risk
    return {role: mask for role, mask in masks.items() if mask.any()} | {"at_risk": data.at_risk}


def _follow_up_ends(data: AnalysisSet) -> bool:
    return data.dating is None or bool(np.isfinite(data.dating.end[data.at_risk]).any())


def participants(data: AnalysisSet) -> dict[str, Any]:
    """Describe each of the analysis set's extra columns in each role, and the follow-up."""
    roles = _roles(data) | {"cases": data.at_risk & data.case}
    found = {
        "roles": {role: int(mask.sum()) for role, mask in roles.items()},
        "columns": {name: _describe(c, list(roles.values())) for name, c in data.extras.items()},
        "households": len(data.sizes),
        "sizes": _spread(data.true_sizes, [0.5, 0, 1]),
        "flow": [(step.step, step.households) for step in data.flow],
    }
    if LIKELIHOODS[data.likelihood].needs_days:
        first, last = data.first[data.at_risk], data.last[data.at_risk]
        found |= {
            "follow_up": _spread(last - first + 1, [0.5, 0, 1]) if _follow_up_ends(data) else None,
            "period": [data.day_text(day) for day in (first.min(), last.max())],
            "missing_onsets": [int((data.onset[mask] == UNKNOWN).sum()) for mask in roles.values()],
        }
    return found


def _spread(values: Floats | Ints, shares: list[float]) -> list[float] | None:
    known = values[~np.isnan(values)]
    return np.quantile(known, shares).tolist() if len(known) else None


def _describe(column: Covariate, roles: list[Bools]) -> dict[str, Any]:
    """Count a column's levels in each role, or give a measured column's median and quartiles."""
    missing = np.isnan(column.values)
    found: dict[str, Any] = {"missing": [int(missing[mask].sum()) for mask in roles]}
    values = np.unique(column.values[~missing])
    if not column.levels and len(values) > MOST_NUMBERS:
        return found | {"quartiles": [_spread(column.values[m], [0.5, 0.25, 0.75]) for m in roles]}
    levels = groups(column, ~missing)
    if column.levels in ((), FLAG) and np.isin(values, (0, 1)).all():
        levels = {"true": column.values == 1}
    counts = {level: [int(has[mask].sum()) for mask in roles] for level, has in levels.items()}
    return found | {"levels": counts}


def epidemic_curve(data: AnalysisSet) -> dict[str, Any]:
    """Count the cases in each role by their day of onset, or by week in a long study."""
    dated = data.onset < UNKNOWN
    if not dated.any():
        return {}
    first, days = data.onset[dated].min(), np.ptp(data.onset[dated]) + 1
    width = 7 if days > _MOST_DAYS_BY_DAY else 1
    period, periods = (data.onset - first) // width, -(-days // width)
    return {
        "starts": data.origin + first + width * np.arange(periods),
        "width": width,
        "dated": data.dated,
        "missing": int((data.onset == UNKNOWN).sum()),
        "cases": {
            role: np.bincount(period[mask & dated], minlength=periods)
            for role, mask in _roles(data).items()
            if (mask & dated).any()
        },
    }


def timelines(data: AnalysisSet, most: int, rng: np.random.Generator) -> dict[str, Any]:
    """Pick some households with a case, and count their days from the first onset in each.

    A cohort's follow-up is left out, since the days until its known end would give away the dates.
    """
    dated, roles = data.onset < UNKNOWN, _roles(data)
    eligible = np.unique(data.household[dated & (data.index | ~data.index.any())])
    rows: list[dict[str, Any]] = []
    chosen = rng.permutation(eligible)[:most]
    for household in chosen:
        members = data.members(np.array([household]))
        cases, at_risk = members[dated[members]], members[data.at_risk[members]]
        zero = data.onset[cases[data.index[cases]] if data.index.any() else cases].min()
        has_window = len(at_risk) and data.design != "cohort" and _follow_up_ends(data)
        window = (data.first[at_risk].min(), data.last[at_risk].max()) if has_window else ()
        rows.append(
            {
                "size": int(data.true_sizes[household]),
                "follow_up": [int(day - zero) for day in window],
                "cases": {
                    role: sorted((data.onset[cases[mask[cases]]] - zero).tolist())
                    for role, mask in roles.items()
                },
            }
        )
    rows.sort(key=lambda row: (row["size"], row["cases"]["at_risk"]))
    missing = np.isin(data.household[data.onset == UNKNOWN], chosen).sum()
    return {"households": rows, "eligible": len(eligible), "missing": int(missing)}
