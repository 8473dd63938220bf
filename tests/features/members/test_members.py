"""`members` is the n of g(n), and those who have no row are neither at risk nor infectious."""

import math

import numpy as np
import pytest
from homespread.errors import InputError
from hypothesis import given
from hypothesis import strategies as st
from oracles.slow_onsets import SlowOnsets
from support.studies import analysis, draws_at, household, households, log_likelihood_at

THETA = {"rate": 0.6, "size_exponent": 0.7, "community": 0.01, "weibull_shape": 2}
THETA |= {"weibull_scale": 3}
HOMES = st.lists(
    st.tuples(st.lists(st.none() | st.integers(1, 7), min_size=1, max_size=4), st.integers(0, 4)),
    min_size=2,
    max_size=6,
)


@given(HOMES, st.sampled_from(["frequency", "power_a", "power_b", "exponential"]))
def test_an_absent_member_is_one_who_is_never_followed(tmp_path, homes, form):
    rows, absent = [], []
    for name, (onsets, more) in enumerate(homes):
        rows += household(name, [0, *onsets], size=1 + len(onsets) + more)
        absent += household(name, [0] + [None] * more, last_day=-1)[1:]
    settings = {"size": {"form": form}}
    model = analysis(tmp_path, rows, baseline=settings | {"members": "size"}).model()
    expected = SlowOnsets(rows + absent, settings).log_likelihood(THETA)
    assert log_likelihood_at(model, THETA) == pytest.approx(expected, abs=1e-9)


def test_final_sizes_and_their_simulation_by_hand(tmp_path):
    rows = household("a", [0, 0], size=6) + household("b", [0, None], size=[3, None])
    baseline = {"likelihood": "final_size", "members": "size", "size": {"form": "frequency"}}
    model = analysis(tmp_path, rows, baseline=baseline | {"community": {"form": "none"}}).model()
    risks = [-math.expm1(-0.6 / n) for n in (6, 3)]
    assert log_likelihood_at(model, THETA) == pytest.approx(math.log(risks[0] * (1 - risks[1])))
    derived = model.derived(draws_at(model, THETA))
    assert derived["secondary_attack_rate[6]"] == pytest.approx(risks[0])
    (outbreaks,) = model.simulate(draws_at(model, THETA, 20_000), np.random.default_rng(1))
    assert len(outbreaks.replicate) / 20_000 == pytest.approx(sum(risks), abs=0.015)


def test_imputed_households_have_their_stated_size(tmp_path):
    rows = household("a", [0, 2, None], size=5, x=[0, None, 1]) + household(
        "b", [0, 3], size=4, x=0
    )
    absent = [*household("a", [0, None, None], last_day=-1, x=0)[1:]]
    absent += household("b", [0, None, None], last_day=-1, x=0)[1:]
    baseline = {"size": {"form": "frequency"}, "missing_onset": "impute"}
    rows[1] |= {"onset": None}
    stated = analysis(tmp_path, rows, baseline=baseline | {"members": "size"}).model()
    listed = analysis(tmp_path, rows + absent, baseline=baseline).model()
    theta = THETA | {"coprimary": 0.1}
    assert log_likelihood_at(stated, theta) == pytest.approx(log_likelihood_at(listed, theta))


@pytest.mark.parametrize(
    ("sizes", "cause"),
    [
        (2, 'line 2, column "size": "2" is fewer members than the household has rows'),
        ([4, 5, 4], 'line 3, column "size": "5" differs from the size'),
        (3.5, "is not a whole number"),
        (999, "the limit on members in a household is 100"),
    ],
)
def test_a_size_that_is_refused(tmp_path, sizes, cause):
    with pytest.raises(InputError, match=cause):
        analysis(
            tmp_path, household("a", [0, 2, None], size=sizes), baseline={"members": "size"}
        ).data()


@pytest.mark.parametrize("name", ["household_size", "hh-size", "n + 1"])
def test_a_raw_column_wins_and_a_household_with_no_size_is_excluded(tmp_path, name):
    rows = households((2, [0, 2]), **{name: 4}) + household("z", [0, 2], **{name: None})
    data = analysis(tmp_path, rows, baseline={"members": name}).data()
    assert data.true_sizes.tolist() == [4, 4]
    assert data.flow[1].step == f'Excluded: "{name}" is missing'
