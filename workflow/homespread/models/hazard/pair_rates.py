"""The kernels that give the rate at which one member infects another. No other code computes it.

For each kind of ordered pair, log rate = offset + x · θ̃, where θ̃ is log θ for a rate or a ratio
and θ itself for the size exponent. The columns of x fall into four blocks, which depend on the
household's size, on the source, on the contact and on the two together. Each block is tabulated
once for each θ, so a rate is the product of four entries, however many kinds of pair there are.

The one term that is not linear in θ̃ is that of `size: shared`, which `_update_links` adds.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats, Ints
from homespread.models.exponentials import exponentiate
from homespread.models.jit.kernel import inner_kernel, kernel, shared_kernel
from homespread.models.parameters import ABSENT

INDICATOR, POWER, EXPONENT = range(3)
"""A column multiplies the rate by θ where x is 1, by θ ^ x, or by exp(θ x)."""


class RateBlock(NamedTuple):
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


def columns_of(positions: Ints, patterns: Floats) -> RateBlock:
    """Return the block of the ratios at some positions, with a row for each pattern of values."""
    x = np.ascontiguousarray(np.nan_to_num(patterns).T)
    link = np.where(np.isin(x, (0, 1)).all(axis=1), INDICATOR, POWER).astype(np.int64)
    return RateBlock(np.ones(len(patterns)), positions, link, x, np.ones(len(patterns)))


class Links(NamedTuple):
    """The share of a rate that depends on both members at once. It is 1 with no kinds of pair.

    A link is a kind of pair, with the composition of its contact's housemates if that matters.
    """

    kinds: RateBlock
    """This holds the pairs' ratios, with a row for each kind of pair."""
    kind: Ints
    composition: Ints
    shares: Floats
    """In each composition, this share of a contact's housemates makes each kind of pair."""
    exponent_position: int
    """The size exponent stands here in θ if contact is shared out, and else this is `ABSENT`."""
    table: Ints
    """The link from a source to a contact is table[row[contact] + place[source]]."""
    dilution: Floats
    """Work space: (W / (n − 1)) ^ −δ for each composition, as of the last update."""
    value: Floats
    """Work space: each link's share of the rate, as of the last update."""


class LinkIndex(NamedTuple):
    """Where some people's links stand in the table of links. It is empty if there is no table."""

    row: Ints
    place: Ints


class PairRates(NamedTuple):
    """All that the kernels need to give the rate between any two members."""

    size: RateBlock
    source: RateBlock
    contact: RateBlock
    links: Links
    size_row: Ints
    """An index case in a household of n has the row size_row[n] of the size block."""
    secondary_shift: int
    """An infected contact's row of the size block is this much further on."""
    borrowed: Bools
    """By column and row of the source block, this marks the values that a donor lends.

    A simulated or shuffled case takes their symptoms, and any infectivity value that they lack,
    from a donor, who is an observed case.
    """


@shared_kernel
def update_block(theta: Floats, block: RateBlock) -> None:
    """Tabulate each row's share of the rate at θ."""
    value, has_powers = block.value, False
    if len(block.link) == 0:
        return
    for column in range(len(block.link)):
        if block.link[column] != INDICATOR:
            parameter = theta[block.position[column]]
            coefficient = np.log(parameter) if block.link[column] == POWER else parameter
            for row in range(len(value)):
                value[row] = coefficient * block.x[column, row] + (value[row] if has_powers else 0)
            has_powers = True
    if has_powers:
        exponentiate(value, block.factor)
    else:
        for row in range(len(value)):
            value[row] = block.factor[row]
    for column in range(len(block.link)):
        if block.link[column] == INDICATOR:
            parameter = theta[block.position[column]]
            for row in range(len(value)):
                value[row] *= parameter if block.x[column, row] else 1.0


@inner_kernel
def _update_links(theta: Floats, links: Links) -> None:
    update_block(theta, links.kinds)
    if links.exponent_position != ABSENT:
        for composition in range(len(links.dilution)):
            weight = 0.0
            for kind in range(len(links.kinds.value)):
                weight += links.shares[composition, kind] * links.kinds.value[kind]
            links.dilution[composition] = (
                weight ** -theta[links.exponent_position] if weight > 0 else 0.0
            )
    for link in range(len(links.value)):
        links.value[link] = (
            links.kinds.value[links.kind[link]] * links.dilution[links.composition[link]]
        )


@inner_kernel
def update_pair_rates(theta: Floats, rates: PairRates) -> None:
    """Tabulate the blocks at θ. The other kernels here read those tables."""
    update_block(theta, rates.size)
    update_block(theta, rates.source)
    update_block(theta, rates.contact)
    if len(rates.links.table):
        _update_links(theta, rates.links)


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
def link_between(rates: PairRates, link_index: LinkIndex, source: int, contact: int) -> int:
    """Return the link from one person to a housemate."""
    return (
        rates.links.table[link_index.row[contact] + link_index.place[source]]
        if len(link_index.row)
        else 0
    )


@inner_kernel
def pair_rate(rates: PairRates, from_source: float, contact: int, link: int) -> float:
    """Return the rate along a link from a source, whose `source_rate` is given, to a contact."""
    rate = from_source * susceptibility_of(rates, contact)
    return rate * rates.links.value[link] if len(rates.links.table) else rate


@inner_kernel
def rate_without_one_side(
    rates: PairRates, size_row: int, row: int, link: int, is_source: bool
) -> float:
    """Return a pair's rate with one member's row alone. The other's share is left to multiply."""
    rate = rates.size.value[size_row] * (rates.source if is_source else rates.contact).value[row]
    return rate * rates.links.value[link] if len(rates.links.table) else rate


@kernel
def fill_block_values(draws: Floats, block: RateBlock, out: Floats) -> None:
    """Set out[draw, row] to each row's share of the rate under each draw."""
    for draw in range(len(draws)):
        update_block(draws[draw], block)
        for row in range(len(block.value)):
            out[draw, row] = block.value[row]


@kernel
def fill_link_values(draws: Floats, links: Links, out: Floats) -> None:
    """Set out[draw, link] to each link's share of the rate under each draw."""
    for draw in range(len(draws)):
        _update_links(draws[draw], links)
        for link in range(len(links.value)):
            out[draw, link] = links.value[link]
