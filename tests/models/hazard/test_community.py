"""The cohort's own hazard, against LOESS by hand."""

import numpy as np
import pytest
from homespread.errors import InputError
from homespread.study.forms.community_risks.cohort import cohort_hazard
from support.studies import analysis, households

COHORT = {"design": "cohort", "baseline": {"community": {"form": "cohort"}}}


def loess(values, day, window=42):
    """A straight line through the nearest days, with tricube weights."""
    offset = np.arange(len(values)) - day
    reach = np.sort(np.abs(offset))[window - 1]
    weight = np.clip(1 - np.abs(offset / reach) ** 3, 0, None) ** 3
    return np.polyfit(offset, values, 1, w=np.sqrt(weight))[1]


@pytest.mark.parametrize("days", [100, 151])
def test_the_smoothed_hazard_is_loess_over_42_days_with_the_same_total(tmp_path, days):
    onsets = [3, 30, 38, 41, 41, 44, 45, 45, 45, 52, 60, 97]
    rows = households(*((1, [day, None]) for day in onsets), first_day=0, last_day=days - 1)
    cases = np.bincount(onsets, minlength=days)
    raw = -np.log(1 - cases / (24 - np.cumsum(cases) + cases))
    smooth = np.maximum([loess(raw, day) for day in range(days)], raw / 42)

    data = analysis(tmp_path, rows, **COHORT).data()
    assert cohort_hazard(data, smooth=False) == pytest.approx(raw)
    assert cohort_hazard(data, smooth=True) == pytest.approx(smooth * raw.sum() / smooth.sum())


def test_a_day_on_which_everyone_at_risk_fell_ill(tmp_path):
    rows = households((1, [2, None]), first_day=1, last_day=5)
    rows += [{"household": "late", "ill": 1, "onset": 9, "first_day": 1, "last_day": 20}]
    with pytest.raises(InputError, match=r"people\.csv, line 4: everyone at risk on day 9 fell"):
        analysis(tmp_path, rows, **COHORT).model()
