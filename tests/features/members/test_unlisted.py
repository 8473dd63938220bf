"""A list of the cases alone, with `unlisted_members: well`, is the list of everyone."""

import random
from collections import Counter
from datetime import timedelta

import numpy as np
import pytest
from homespread.errors import InputError
from hypothesis import given
from hypothesis import strategies as st
from support.cases import line_list, without
from support.studies import analysis, log_likelihood_at

WELL = {"members": "size", "unlisted_members": "well"}
LIKELIHOODS = {
    "onsets": {},
    "final_size": {},
    "infections": {"incubation": {"form": "gamma", "mean": 2, "sd": 1}},
}


def with_sizes(seed):
    rows = line_list(seed, 25)
    sizes = Counter(row["household"] for row in rows)
    return [r | {"size": sizes[r["household"]], "rooms": int(r["household"][1:]) % 3} for r in rows]


@given(st.integers(0, 10**6), st.sampled_from(list(LIKELIHOODS)), st.booleans())
def test_the_same_people_and_the_same_likelihood(tmp_path, seed, likelihood, is_joined):
    rows, rng = with_sizes(seed), random.Random(seed)
    model = {"likelihood": likelihood, **LIKELIHOODS[likelihood]}
    model |= rng.choice([{}, {"susceptibility": ["rooms"]}, {"infectivity": ["age"]}])
    model |= rng.choice([{}, {"include": "household_size < 6"}, {"size": {"form": "frequency"}}])
    everyone = analysis(tmp_path, rows, baseline=model).model()
    cases, more = [row for row in rows if row["ill"]], {}
    if is_joined:
        homes = [
            {key: r[key] for key in ("household", "size", "rooms")} for r in rows if r["index"]
        ]
        cases = without(cases, "size", "rooms")
        more = {"tables": {"homes": homes}, "data": {"homes": {"join": "household"}}}
    found = analysis(tmp_path, cases, baseline=model | WELL, **more).model()
    for name in ("start", "index", "at_risk", "onset", "first", "last"):
        assert np.array_equal(getattr(found.data, name), getattr(everyone.data, name))
    assert [n.name for n in found.data.notices] == [n.name for n in everyone.data.notices]
    if likelihood != "infections":
        assert found.names == everyone.names
        values = {parameter.name: parameter.guess for parameter in everyone.parameters}
        assert log_likelihood_at(found, values) == pytest.approx(
            log_likelihood_at(everyone, values)
        )


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (WELL | {"susceptibility": ["age"]}, '"age" is not known of the members who have no row'),
        (WELL | {"pairs": {"older": "source(age) > contact(age)"}}, "members who have no row"),
        ({"unlisted_members": "well"}, 'needs "members"'),
    ],
)
def test_what_such_a_list_cannot_give_is_refused(tmp_path, model, cause):
    with pytest.raises(InputError, match=cause):
        analysis(tmp_path, [row for row in with_sizes(1) if row["ill"]], baseline=model).data()


def test_no_household_is_lost_for_a_day_that_only_its_cases_can_have(tmp_path):
    cases = [row | {"last_day": row["onset"] + timedelta(9)} for row in with_sizes(1) if row["ill"]]
    with pytest.raises(InputError, match='"last_day" is missing for the members who have no row'):
        analysis(tmp_path, cases, baseline=WELL).data()
