"""Chooses the estimates that the tables of influence and of prior sensitivity show."""

from __future__ import annotations

from homespread.errors import refuse_unknown
from homespread.exhibits.shared.keys import OfEstimates
from homespread.report.flags import quantities
from homespread.report.sources import Sources

ROUGH = "Pareto k is above its limit, so this figure is rough, and only a refit can confirm it."


def shown_names(item: OfEstimates, sources: Sources, usual: list[str]) -> list[str]:
    """Return the quantities to show, less any usual ones that the model's assumptions fix."""
    known = quantities(sources.summary(item.variant))
    refuse_unknown("quantity", item.quantities, known)
    varying = [
        name for name in usual if name in known and known[name]["lower"] < known[name]["upper"]
    ]
    return list(item.quantities or dict.fromkeys(varying))
