"""How well each preset of priors recovers the truth in small studies.

    python benchmarks/small_studies.py [--studies N] [--seed N] [--presets weak flat] [--cores N]

The studies are synthetic. They come from a plain day-by-day simulation that shares no code with
homespread, and are fitted through its Python interface.
"""

from __future__ import annotations

import argparse
import json
import math
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from homespread.process import start_lean

start_lean()  # This must come before anything imports numpy.

import homespread  # noqa: E402
import numpy as np  # noqa: E402
import pandas as pd  # noqa: E402
from common import markdown  # noqa: E402
from scipy.optimize import brentq  # noqa: E402
from scipy.stats import qmc  # noqa: E402

LAGS = np.arange(1, 1000)
SIZES, SHARES = [2, 3, 4, 5, 6], [0.2, 0.25, 0.3, 0.15, 0.1]
QUANTITIES = ("secondary_attack_rate", "serial_interval_mean")


@dataclass(frozen=True)
class Truth:
    """The design of one synthetic study, and the values that its data are simulated at."""

    seed: tuple[int, int]
    households: int
    serial_interval_mean: float
    secondary_attack_rate: float
    days: int
    shape: float
    community_risk: float
    """This is a contact's chance of infection from outside, over the whole of follow-up."""


def truths(studies: int, seed: int) -> list[Truth]:
    """Spread the studies evenly over every range at once, by a Latin hypercube."""
    least, most = [40, 2, 0.08, 2.5, 1.5, 0], [101, 25, 0.7, 3.5, 4, 0.03]
    points = qmc.scale(qmc.LatinHypercube(6, rng=seed).random(studies), least, most)
    return [
        Truth((seed, i), int(households), mean, risk, math.ceil(times * mean), shape, outside)
        for i, (households, mean, risk, times, shape, outside) in enumerate(points.tolist())
    ]


def serial_interval(mean: float, shape: float) -> np.ndarray:
    """Return the chance of each lag from 0, under the Weibull curve that has this mean."""

    def chances(scale: float) -> np.ndarray:
        return np.exp(-(((LAGS - 1) / scale) ** shape)) - np.exp(-((LAGS / scale) ** shape))

    return np.append(0, chances(brentq(lambda scale: chances(scale) @ LAGS - mean, 0.1, 100)))


def simulate(truth: Truth) -> pd.DataFrame:
    """Return a line list in which each household's first member is its index case, ill on day 0."""
    rng = np.random.default_rng(truth.seed)
    sizes = rng.choice(SIZES, truth.households, p=SHARES)
    household = np.repeat(np.arange(truth.households), sizes)
    index = np.diff(household, prepend=-1) > 0
    onset = np.where(index, 0, np.nan)
    by_lag = serial_interval(truth.serial_interval_mean, truth.shape)
    by_lag *= -math.log1p(-truth.secondary_attack_rate)
    outside = -math.log1p(-truth.community_risk) / truth.days
    for day in range(1, truth.days + 1):
        ill = ~np.isnan(onset)
        at_home = np.bincount(household[ill], by_lag[day - onset[ill].astype(int)])
        onset[~ill & (rng.exponential(size=len(ill)) < outside + at_home[household])] = day
    return pd.DataFrame({"household": household, "index": index, "onset": onset})


def outcome(truth: Truth, preset: str) -> dict[str, float]:
    """Fit one study, and say how its estimates stand to the truth."""
    study = {
        "design": "case_ascertained",
        "data": {"people": {"path": "people.csv"}},
        "case_definitions": {"ill": "not is_missing(onset)"},
        "baseline": {"follow_up": {"days": truth.days}, "priors": {"preset": preset}},
        "sampling": {"min_ess": 1000, "max_iterations": 200_000},
    }
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        Path(folder, "study.yaml").write_text(json.dumps(study))
        result = homespread.fit(Path(folder, "study.yaml"), data=simulate(truth))
    found = {"mean": truth.serial_interval_mean, "warned": bool(raised), "off": False}
    for name in QUANTITIES:
        estimate, true = result.estimates.loc[name], getattr(truth, name)
        found["off"] |= not true / 2 < estimate["median"] < true * 2
        found[name] = estimate["lower"] <= true <= estimate["upper"]
    return found | {"converged": result.converged}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=2027, help="the preset was chosen on seed 1")
    parser.add_argument("--presets", nargs="+", default=["weak", "flat"])
    parser.add_argument("--cores", type=int)
    options = parser.parse_args()
    studies, rows = truths(options.studies, options.seed), []
    for preset in options.presets:
        with ProcessPoolExecutor(options.cores) as pool:
            found = pd.DataFrame(pool.map(partial(outcome, preset=preset), studies, chunksize=5))
        for least, most in ((2, 25), (2, 5), (5, 12), (12, 25)):
            some = found[found["mean"].between(least, most)]
            shares = some[["off", *QUANTITIES, "warned", "converged"]].mean()
            rows.append([f"`{preset}`", f"{least} to {most}", f"{len(some):,}"])
            rows[-1] += [f"{share:.1%}" for share in shares]
    header = ["Preset", "Serial interval, days", "Studies", "Off by a factor of two"]
    header += ["Attack rate covered", "Serial interval covered", "Warned", "Converged"]
    print(markdown(header, rows))


if __name__ == "__main__":
    main()
