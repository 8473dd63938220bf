"""What the replicas share."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq

DATA = Path(__file__).parents[1]
Files = dict[str, pd.DataFrame]


def roster(sizes: Iterable[int]) -> pd.DataFrame:
    """A row for each member of households of these sizes. Member 0 comes first."""
    members = [(h + 1, member) for h, size in enumerate(sizes) for member in range(size)]
    return pd.DataFrame(members, columns=["household", "member"])


def in_shares(rng: np.random.Generator, weights: Mapping[object, float], count: int) -> np.ndarray:
    """`count` of the keys in random order, in proportions as near the weights as they can be."""
    ends = np.round(np.cumsum(list(weights.values())) / sum(weights.values()) * count).astype(int)
    return rng.permutation(np.repeat(np.array(list(weights)), np.diff(ends, prepend=0), axis=0))


def ages(rng: np.random.Generator, bands: Mapping[object, float], count: int) -> np.ndarray:
    """Whole years, even within each band (youngest, oldest)."""
    youngest, oldest = in_shares(rng, bands, count).T
    return rng.integers(youngest, oldest + 1)


def days_after(start: str, days: np.ndarray) -> pd.DatetimeIndex:
    return pd.Timestamp(start) + pd.to_timedelta(days, unit="D")


def solve(function: Callable[[float], float], target: float, lower: float, upper: float) -> float:
    """Where a rising function meets the target, to three digits."""
    return float(f"{brentq(lambda x: function(x) - target, lower, upper, rtol=1e-4):.3g}")


def truth(outcomes: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """The values used to simulate, for the table `published`."""
    values = outcomes.attrs["values"]
    return pd.DataFrame([(name, values[name]) for name in names], columns=["quantity", "value"])
