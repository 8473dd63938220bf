"""A block's rows of every kind follow their households, when these are picked or pooled."""

from dataclasses import dataclass, field

import numpy as np
from homespread.features.tests.block import Swabs
from homespread.prepare.analysis_set import AnalysisSet
from homespread.prepare.blocks import Block, Row, per
from hypothesis import given
from hypothesis import strategies as st
from support.studies import analysis, households


@dataclass(frozen=True)
class Tags(Block):
    home: np.ndarray = field(metadata=per(Row.HOUSEHOLD))
    person: np.ndarray = field(metadata=per(Row.PERSON))
    pair: np.ndarray = field(metadata=per(Row.PAIR))
    swabs: Swabs = field(metadata=per(Row.EVENT))


def tagged(folder):
    """Person p is tagged p and has p % 3 swabs on day p. A pair is tagged by both its members."""
    data = analysis(folder, households((1, [1, 3]), (1, [1, None, 4]), (1, [2, None, 3, 5]))).data()
    people, (source, contact) = np.arange(9), data.every_pair()
    whose = np.repeat(people, people % 3)
    swabs = Swabs(whose, whose * 0, whose * 1.0, whose > 4)
    return data.with_block("tags", Tags(data.start[:-1], people, 100 * source + contact, swabs))


@given(st.lists(st.lists(st.integers(0, 2), min_size=1, max_size=4), min_size=1, max_size=3))
def test_every_row_stays_with_its_people(tmp_path, picks):
    data = tagged(tmp_path)
    pooled = AnalysisSet.pooled([data.of_households(np.array(pick)) for pick in picks])
    assert pooled.digest() == data.of_households(np.concatenate(picks)).digest()
    tags, (source, contact) = pooled.blocks["tags"], pooled.every_pair()
    np.testing.assert_array_equal(tags.person, data.members(np.concatenate(picks)))
    np.testing.assert_array_equal(tags.home, tags.person[pooled.start[:-1]])
    np.testing.assert_array_equal(tags.pair, 100 * tags.person[source] + tags.person[contact])
    np.testing.assert_array_equal(tags.swabs.day, np.repeat(tags.person, tags.person % 3))
    np.testing.assert_array_equal(tags.person[tags.swabs.person], tags.swabs.day)
