"""A timeline gives the values that each switch has on each day, however it is asked."""

import numpy as np
from homespread.features.since.model import timeline_of
from homespread.models.hazard.timeline import segment_at
from hypothesis import given
from hypothesis import strategies as st

DAYS = np.arange(-1, 8)
switches = st.integers(0, 3).flatmap(
    lambda count: st.lists(
        st.lists(st.sampled_from([0, 2, 3, 6, np.inf]), min_size=count, max_size=count),
        min_size=1,
        max_size=5,
    )
)


@given(switches, st.sampled_from([0, 0.5]))
def test_each_time_has_the_values_of_the_switches_before_it(days, fraction):
    timeline, values = timeline_of(days := np.array(days, float))
    people = np.arange(len(days))
    for time in DAYS + fraction:
        segments = timeline.segments_at(people, np.full(len(people), time))
        assert segments.tolist() == [segment_at(timeline, person, time) for person in people]
        np.testing.assert_array_equal(values[timeline.pattern[segments]], days <= time)


@given(switches, st.integers(-1, 3), st.integers(3, 7))
def test_a_run_of_days_is_cut_at_the_switches_and_nowhere_else(days, first, last):
    timeline, people = timeline_of(np.array(days, float))[0], np.arange(len(days))
    run, begins, ends = timeline.between(people, people * 0 + first, people * 0 + last)
    for person, own in enumerate(days):
        cuts = sorted({day for day in own if first < day <= last})
        assert begins[run == person].tolist() == [first, *cuts]
        assert ends[run == person].tolist() == [*(day - 1 for day in cuts), last]
