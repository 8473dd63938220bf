"""Words the limits of the tables that say who infected whom."""

from __future__ import annotations

from homespread.report.labels import likelihood_of
from homespread.report.sources import Sources

NO_TIMES = "Final sizes hold no order of infection, so they cannot tell who infected whom."
_HIDDEN = (
    "Where the times of infection are hidden, a case here is any infection that had a source, seen "
    "or not, and their number is a posterior mean."
)


def limitation_notes(sources: Sources, variants: list[str]) -> list[str]:
    """Return the notes on what hidden times and final sizes hide about who infected whom."""
    summaries = [sources.summary(variant) for variant in variants]
    notes = [_HIDDEN] if any(likelihood_of(s).dates_infections for s in summaries) else []
    return notes + ([NO_TIMES] if any(not likelihood_of(s).needs_days for s in summaries) else [])
