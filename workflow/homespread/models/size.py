"""g(n), the person-to-person rate in a household of n."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from homespread.arrays import Bools, Floats, Ints, distinct_rows
from homespread.models.kernel import inner_kernel
from homespread.models.priors import ParameterList
from homespread.study.settings import Size
from homespread.study.size_forms import SIZE_FORMS


class SizeRates(NamedTuple):
    """g = θ[rate_at] · factor · exp(δ · slope), for each class of sizes that share one g."""

    class_of_size: Ints
    rate_at: Ints
    factor: Floats
    slope: Floats
    exponent_at: int
    value: Floats


def size_rates(size: Size, sizes: Ints, exposed: Ints, parameters: ParameterList) -> SizeRates:
    """`sizes` are those of the households, and `exposed` those in which someone was exposed."""
    form = SIZE_FORMS[size.form]
    present = np.unique(sizes)
    pool_from = size.pool_from or int(present[-1]) + 1
    if form.per_size and len(exposed):
        classes = np.unique(np.minimum(exposed, pool_from))
        at = [
            parameters.add(f"rate[{n}{'+' * (n == pool_from)}]", "rate", 0.1)
            for n in classes.tolist()
        ]
        # Only a simulation can expose anyone in another size. It takes the nearest one's rate.
        rate_at = np.array(at)[np.abs(np.minimum(present, pool_from)[:, None] - classes).argmin(1)]
    else:
        rate_at = np.full(len(present), parameters.add("rate", "rate", 0.1))
    exponent_at = parameters.add("size_exponent", "size_exponent", 0.3, 0.5) if form.slope else -1
    factor = np.array([math.exp(form.offset(n)) if n > 1 else 0.0 for n in present.tolist()])
    slope = np.array([form.slope(n) if form.slope and n > 1 else 0.0 for n in present.tolist()])
    number, example = distinct_rows([rate_at, factor, slope], len(present))
    class_of_size = np.zeros(present[-1] + 1, np.int64)
    class_of_size[present] = number
    value = np.zeros(len(example))
    return SizeRates(
        class_of_size, rate_at[example], factor[example], slope[example], exponent_at, value
    )


def has_own_rate(size: Size, sizes: Ints, exposed: Ints) -> Bools:
    """Which sizes have a g that was estimated, and not borrowed from the nearest size."""
    pooled = size.pool_from or np.inf
    own = np.isin(np.minimum(sizes, pooled), np.minimum(exposed, pooled))
    return own | (not SIZE_FORMS[size.form].per_size)


@inner_kernel
def update_size_rates(theta: Floats, rates: SizeRates) -> None:
    for i in range(len(rates.value)):
        rates.value[i] = theta[rates.rate_at[i]] * rates.factor[i]
        if rates.exponent_at >= 0:
            rates.value[i] *= math.exp(theta[rates.exponent_at] * rates.slope[i])


def rate_at_size(draws: Floats, rates: SizeRates, size: int) -> Floats:
    """g(n) for each draw."""
    i = rates.class_of_size[size]
    return (
        draws[:, rates.rate_at[i]]
        * rates.factor[i]
        * np.exp(draws[:, rates.exponent_at] * rates.slope[i])
    )
