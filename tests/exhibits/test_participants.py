"""The epidemic curve and the timelines show the right days, and a timeline gives away no date."""

import numpy as np
import pytest
from homespread.exhibits.epidemic_curve import epidemic_curve
from homespread.exhibits.timelines import timelines
from support.studies import analysis, household

ROWS = [
    *household("a", [103, 105, 108], first_day=100, last_day=140),
    *household("b", [120, 120, 121, None], first_day=100, last_day=140),
]


def test_the_epidemic_curve_by_hand(tmp_path):
    found = epidemic_curve(analysis(tmp_path, ROWS).model().data)
    days = {role: np.repeat(found["starts"], n).tolist() for role, n in found["cases"].items()}
    assert days == {"index": [103, 120], "coprimary": [120], "at_risk": [105, 108, 121]}


@pytest.mark.parametrize(
    ("design", "at_risk", "follow_up"),
    [
        ("case_ascertained", [[2, 5], [1]], [[1, 37], [1, 20]]),
        ("cohort", [[0, 2, 5], [0, 0, 1]], [[], []]),
    ],
)
def test_timelines_by_hand(tmp_path, design, at_risk, follow_up):
    """A cohort's last day is published, so the days until it would date each onset."""
    data = analysis(tmp_path, ROWS, design=design).model().data
    rows = timelines(data, 30, np.random.default_rng(1))["households"]
    assert [row["size"] for row in rows] == [3, 4]
    assert [row["cases"]["at_risk"] for row in rows] == at_risk
    assert [row["follow_up"] for row in rows] == follow_up
