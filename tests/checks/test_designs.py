"""A study of another design is simulated from the pilot's model, whichever households it draws."""

import numpy as np
import pytest
from homespread.checks.designs import redesigned
from homespread.errors import InputError
from support.studies import analysis, household, households, log_likelihood_at

FIXED = {"form": "fixed", "probabilities": [0.5, 0.5]}
SERIES = {"form": "series", "table": "weeks", "last_day": "ends", "value": "visits"}
WEEKS = [{"ends": 7 * week, "visits": week} for week in range(1, 9)]


def pilot(folder, **baseline):
    """Few households have a case, and one alone is followed after day 40."""
    rows = households(
        (1, [2, 3]),
        (1, [30, 31, None]),
        (30, [None, None]),
        (30, [None] * 3),
        first_day=1,
        last_day=40,
    )
    rows += household("late", [None, None], first_day=1, last_day=50)
    baseline = {"serial_interval": FIXED} | baseline
    return analysis(
        folder, rows, tables={"weeks": WEEKS}, design="cohort", baseline=baseline
    ).model()


@pytest.mark.parametrize(
    "settings",
    [
        {"community": {"form": "exponential"}},
        {"community": {"form": "cohort", "smooth": False}},
        {"community": SERIES},
        {"size": {"form": "per_size"}},
    ],
    ids=str,
)
def test_a_household_has_the_same_chances_in_every_resample(tmp_path, settings):
    model = pilot(tmp_path, **settings)
    values = dict(zip(model.names, np.linspace(0.01, 0.05, len(model.names)), strict=True))
    each = model.household_log_likelihoods(np.array([list(values.values())]))[0]
    own = dict(zip(model.data.line[model.data.start[:-1]], each, strict=True))
    rng = np.random.default_rng(1)
    for _ in range(10):
        drawn = redesigned(model, 20, None, rng)
        assert drawn.names == model.names
        expected = sum(own[line] for line in drawn.data.line[drawn.data.start[:-1]])
        assert log_likelihood_at(drawn, values) == pytest.approx(expected)


@pytest.mark.parametrize("community", [SERIES, {"form": "cohort"}], ids=str)
def test_an_observed_curve_ends_with_the_study(tmp_path, community):
    model, rng = pilot(tmp_path, community=community), np.random.default_rng(1)
    for days in (10, 50):
        assert len(redesigned(model, None, days, rng).data.days_followed()) == days
    with pytest.raises(InputError, match="does not cover 51 days"):
        redesigned(model, None, 51, rng)
