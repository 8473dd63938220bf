"""Lays a surveillance series over the days of follow-up."""

from __future__ import annotations

import numpy as np

from homespread.arrays import Floats
from homespread.errors import InputError, Place
from homespread.notices import Concern, Notice
from homespread.prepare.analysis_set import AnalysisSet
from homespread.prepare.follow_up import on_calendar
from homespread.prepare.people import People
from homespread.study.variants import Variant


def daily_series(people: People, variant: Variant, data: AnalysisSet) -> Floats:
    """Return the community activity P(d) on each day, scaled to a peak of 1 over follow-up."""
    table = variant.settings.community.table or ""
    raw = people.tables.sheets[table].raw
    day, activity = (
        people.study.setting_expression(variant, "community", key) for key in ("last_day", "value")
    )
    assert day is not None
    assert activity is not None
    ends = on_calendar(people, people.evaluate(day, table), day.place, data.dated) - data.origin
    values = people.operators(activity.place).number(people.evaluate(activity, table))
    order = np.argsort(ends, kind="stable")
    ends, values, lines = ends[order], values[order], raw.lines[order]

    def fault(row: int, cause: str) -> InputError:
        return InputError(cause, Place(raw.file, int(lines[min(row, len(lines) - 1)])))

    if np.isnan(ends[-1]):
        raise fault(len(ends), "this row of the series has no last day.")
    if len(ends) < 2:
        raise fault(0, "a series needs at least two rows.")
    spans = np.diff(ends)
    if not spans.all():
        row = int(np.argmin(spans)) + 1
        raise fault(row, f"two rows of the series end on {data.day_text(int(ends[row]))}.")

    followed = data.days_followed()
    rows = np.searchsorted(ends, followed)
    uncovered = np.isnan(np.append(values, np.nan)[rows]) | (followed <= ends[0] - spans[0])
    uncovered |= followed <= np.append(_gap_ends(ends), -np.inf)[rows]
    if uncovered.any():
        at = int(np.argmax(uncovered))
        cause = f"the series has no value for {data.day_text(followed[at])}, a day of follow-up."
        raise fault(rows[at], cause)
    if values[rows].min() < 0:
        raise fault(rows[np.argmin(values[rows])], "the series cannot be negative.")
    if values[rows].max() == 0:
        raise fault(rows[0], "the series is zero on every day of follow-up.")
    lengths = np.append(spans[0], spans)[rows]
    if lengths.max() > 1.5 * np.quantile(spans, 0.5, method="lower"):
        at = int(lengths.argmax())
        text = (
            f"One row of the series covers {lengths[at]:.0f} days, far more than most do, and "
            "follow-up falls in it. Rows may be missing."
        )
        where = str(Place(raw.file, int(lines[rows[at]])))
        people.notices.append(Notice(Concern.SERIES_GAP, text, where, "Add them.", table))
    series = np.zeros(data.last[data.at_risk].max() + 1)
    if data.dating:  # A hidden infection may come before follow-up, and before the series too.
        known = values >= 0
        nearest = np.searchsorted(ends[known], np.arange(len(series))).clip(max=known.sum() - 1)
        series[:] = values[known][nearest] / values[rows].max()
    series[followed] = values[rows] / values[rows].max()
    return series


def _gap_ends(ends: Floats) -> Floats:
    """Return, for each row, the last day of any gap just before it, or else −∞.

    A series is regular if three rows in four are equally long. In such a series, a row that is
    a whole multiple of that length marks absent rows, and does not stretch to cover them.
    """
    spans = np.diff(ends)
    lengths, counts = np.unique(spans, return_counts=True)
    usual = lengths[counts.argmax()]
    gap = (4 * counts.max() >= 3 * len(spans)) & (spans > usual) & (spans % usual == 0)
    return np.where(np.append(False, gap), ends - usual, -np.inf)
