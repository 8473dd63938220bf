"""Measures how often the timing check rejects a right serial interval, and one twice as long.

Each synthetic study has 200 households of 2 to 6, followed for 14 days after the index case's
onset. The interval is fixed in both fits, which estimate the rate and the community risk.
"""

from __future__ import annotations

import argparse

import numpy as np
from homespread.arrays import Floats, runs, starts
from homespread.checks.simulation import simulated_counts, some_draws
from homespread.checks.timing import TimingCounter
from homespread.inference.fit import sample_posterior
from homespread.models.likelihood import build_model
from homespread.prepare.analysis_set import NEVER, AnalysisSet
from homespread.study.schema import Sampling
from homespread.study.settings import Settings
from scipy import stats

HOUSEHOLDS, DAYS, MEAN, SHAPE = 200, 14, 3.0, 2.0
TRUTH = {"rate": 0.12, "community": 0.002}
SAMPLING = Sampling(chains=2, min_ess=200, max_r_hat=1.05)
REPLICATES = 400


def fixed_interval(mean: float) -> Settings:
    """Return a model whose serial interval is a Weibull of this mean, rounded up to whole days."""
    law = stats.weibull_min(SHAPE, scale=(mean - 0.5) / stats.weibull_min(SHAPE).mean())
    interval = {"form": "fixed", "probabilities": np.diff(law.cdf(np.arange(30))).tolist()}
    return Settings.model_validate({"serial_interval": interval})


def roster(rng: np.random.Generator) -> AnalysisSet:
    sizes = rng.choice([2, 3, 4, 5, 6], HOUSEHOLDS, p=[0.15, 0.3, 0.3, 0.15, 0.1])
    index = runs(sizes)[1] == 0
    return AnalysisSet(
        design="case_ascertained",
        likelihood="onsets",
        start=starts(sizes),
        index=index,
        at_risk=~index,
        coprimary=np.zeros(len(index), bool),
        onset=np.where(index, 0, NEVER),
        first=np.full(len(index), 1),
        last=np.full(len(index), DAYS),
    )


def p_value(data: AnalysisSet, settings: Settings, rng: np.random.Generator) -> float:
    model = build_model(data, settings)
    draws = sample_posterior(model, SAMPLING, rng).draws.pooled(model.names)
    counter = TimingCounter(model)
    (counts,) = simulated_counts(model, some_draws(draws, REPLICATES, rng), [counter], rng)
    return counter.result(counts)["p"]


def p_values(studies: int, seed: int = 1) -> dict[str, Floats]:
    """Return each study's p-value under the right interval, an estimated one and a doubled one."""
    rng, right = np.random.default_rng(seed), fixed_interval(MEAN)
    fits = {"right": right, "estimated": Settings(), "doubled": fixed_interval(2 * MEAN)}
    found = []
    for _ in range(studies):
        truth = build_model(roster(rng), right)
        (outbreaks,) = truth.simulate(np.array([[TRUTH[name] for name in truth.names]]), rng)
        data = outbreaks.analysis_set(truth.data, truth.redrawn, 0)
        found.append([p_value(data, settings, rng) for settings in fits.values()])
    return dict(zip(fits, np.array(found).T, strict=True))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--studies", type=int, default=1000)
    for name, values in p_values(parser.parse_args().studies).items():
        print(f"{name}: rejected at the 5% level in {(values < 0.05).mean():.1%}")
