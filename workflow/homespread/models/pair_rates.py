"""The kernels that give the rate at which one member infects another. No other code computes it.

For each kind of ordered pair, log rate = offset + x · θ̃, where θ̃ is log θ for a rate or a ratio
and θ itself for the size exponent. The columns of x fall into three blocks, which depend on the
household's size, on the source and on the contact. Each block is tabulated once for each θ, so a
rate is the product of three entries, however many kinds of pair there are.

A term that is not linear in θ̃ belongs in `update_pair_rates`, which sees all the blocks at once.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.models.kernel import inner_kernel, kernel

INDICATOR, POWER, EXPONENT = range(3)
"""A column multiplies the rate by θ where x is 1, by θ ^ x, or by exp(θ x)."""


class Block(NamedTuple):
    """Some columns of the pairs' design, with a row for each distinct pattern of their values."""

    factor: Floats
    """Each row starts from this factor, which is exp(offset)."""
    position: Ints
    """Each column's parameter stands at this position in θ."""
    link: Ints
    """Each column acts as an `INDICATOR`, a `POWER` or an `EXPONENT`."""
    x: Floats
    """This holds the values by column and row, with 0 for a missing one."""
    value: Floats
    """Work space: each row's share of the rate, as of the last update."""


class PairRates(NamedTuple):
    """All that the kernels need to give the rate between any two members."""

    size: Block
    source: Block
    contact: Block
    size_row: Ints
    """An index case in a household of n has the row size_row[n] of the size block."""
    secondary_shift: int
    """An infected contact's row of the size block is this much further on."""
    borrowed: Bools
    """By column and row of the source block, this marks the values that a donor lends.

    A simulated or shuffled case takes their symptoms, and any infectivity value that they lack,
    from a donor, who is an observed case.
    """


@inner_kernel
def _update_block(theta: Floats, block: Block) -> None:
    rows = len(block.value) if len(block.link) else 0
    for row in range(rows):
        block.value[row] = block.factor[row]
    for column in range(len(block.link)):
        parameter = theta[block.position[column]]
        if block.link[column] == INDICATOR:
            for row in range(rows):
                block.value[row] *= parameter if block.x[column, row] else 1.0
        else:
            coefficient = np.log(parameter) if block.link[column] == POWER else parameter
            for row in range(rows):
                block.value[row] *= np.exp(coefficient * block.x[column, row])


@inner_kernel
def update_pair_rates(theta: Floats, rates: PairRates) -> None:
    """Tabulate the blocks at θ. The other kernels here read those tables."""
    _update_block(theta, rates.size)
    _update_block(theta, rates.source)
    _update_block(theta, rates.contact)


@inner_kernel
def size_row_of(rates: PairRates, size: int, is_index: bool) -> int:
    """Return the row of the size block for a case in a household of this size."""
    return rates.size_row[size] + (0 if is_index else rates.secondary_shift)


@inner_kernel
def source_rate(rates: PairRates, size_row: int, source: int) -> float:
    """Return the rate at which a case infects a contact whose susceptibility is 1."""
    return rates.size.value[size_row] * rates.source.value[source]


@inner_kernel
def source_rate_with_donor(
    theta: Floats, rates: PairRates, size_row: int, source: int, donor: int
) -> float:
    """Return `source_rate` for a case who borrows some of their values from a donor's row."""
    if source == donor:
        return source_rate(rates, size_row, source)
    block, infectivity = rates.source, 1.0
    for column in range(len(block.link)):
        x = block.x[column, donor if rates.borrowed[column, source] else source]
        ratio = theta[block.position[column]]
        if x != 0:
            infectivity *= ratio if block.link[column] == INDICATOR else np.exp(np.log(ratio) * x)
    return rates.size.value[size_row] * infectivity


@inner_kernel
def susceptibility_of(rates: PairRates, contact: int) -> float:
    """Return the contact's share of the rate, which may scale their community hazard too."""
    return rates.contact.value[contact]


@inner_kernel
def pair_rate(rates: PairRates, from_source: float, contact: int) -> float:
    """Return the rate from a source, whose `source_rate` is given, to one contact."""
    return from_source * susceptibility_of(rates, contact)


@kernel
def fill_block_values(draws: Floats, block: Block, out: Floats) -> None:
    """Set out[draw, row] to each row's share of the rate under each draw."""
    for draw in range(len(draws)):
        _update_block(draws[draw], block)
        for row in range(len(block.value)):
            out[draw, row] = block.value[row]
