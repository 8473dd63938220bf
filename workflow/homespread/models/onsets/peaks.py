"""Finds the serial intervals at which the onsets likelihood may have further peaks."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from homespread.arrays import Floats, Ints
from homespread.limits import FOLLOW_UP_DAYS
from homespread.models.peaks import Changes, Peaks
from homespread.models.serial_interval import Interval
from homespread.prepare.analysis_set import AnalysisSet
from homespread.study.forms.serial_interval import LATE_LAG


@dataclass(frozen=True)
class OnsetsPeaks(Peaks):
    """The peaks that the lags between the cases suggest."""

    data: AnalysisSet
    interval: Interval
    exposed: tuple[Ints, Ints]
    """This pairs each person at risk with each case who has an onset and could infect them."""
    is_latent: bool

    def narrow(self) -> list[Changes]:
        """Put a narrow serial interval on each cluster of the lags between cases."""
        lags = self._lags_between_cases(self.interval.settings.last_lag or 30)
        centres, counts = np.unique(
            1.5 ** np.round(np.log(lags + 0.5) / np.log(1.5)), return_counts=True
        )
        return self._peaks_at(centres[counts >= 0.05 * counts.sum()])

    def plateaus(self) -> list[Changes]:
        """Put all transmission after a short follow-up, yet too early for the prior to forbid."""
        contact, source = self.exposed
        seen = self.data.last[contact] - self.data.onset[source]
        is_short = len(seen) and np.median(seen) < LATE_LAG - 3 and not self.is_latent
        return self._peaks_at(np.array([LATE_LAG - 2])) if is_short else []

    def late(self) -> list[Changes]:
        lags = self._lags_between_cases(self.interval.settings.last_lag or FOLLOW_UP_DAYS.value)
        late = lags[lags >= LATE_LAG - 3]
        return self._peaks_at(np.unique(np.quantile(late, [0.25, 0.75])) if len(late) else late)

    def _lags_between_cases(self, longest: int) -> Ints:
        contact, source = self.exposed
        lags = self.data.onset[contact] - self.data.onset[source]
        return lags[(lags >= 1) & (lags <= longest)]

    def _peaks_at(self, lags: Floats | Ints) -> list[Changes]:
        interval, groups = self.interval, len(self.interval.suffixes)
        peaks = (interval.form.narrow_peak(interval.settings, groups, lag) for lag in lags)
        return [dict(zip(interval.positions, peak, strict=True)) for peak in peaks if peak]
