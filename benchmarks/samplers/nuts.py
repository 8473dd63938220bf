"""NumPyro's NUTS on person-day arrays, for 10,000 draws, compilation included."""

from __future__ import annotations

import time
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
from homespread.prepare.analysis_set import AnalysisSet

from samplers.measurement import Measurement, Problem, Trial, Unavailable

LAGS = 14


def measure(problem: Problem) -> list[Measurement]:
    if not find_spec("numpyro"):
        raise Unavailable('NumPyro was not measured: pip install ".[benchmark]".')
    import jax
    import numpyro
    from numpyro.infer import MCMC, NUTS

    numpyro.enable_x64()
    start = time.process_time()
    sampler = NUTS(partial(_model, **_person_days(problem.model.data)))
    chain = MCMC(sampler, num_warmup=1000, num_samples=10_000, progress_bar=False)
    chain.run(jax.random.PRNGKey(1))
    draws = {name: np.asarray(x) for name, x in chain.get_samples(group_by_chain=True).items()}
    trial = Trial(draws, time.process_time() - start)
    return [Measurement(f"NumPyro {numpyro.__version__} NUTS", [trial])]


def _person_days(data: AnalysisSet) -> dict[str, Any]:
    """A row for each day of each person at risk, and a link to each case who could infect them."""
    days = [
        (j, d)
        for j in np.flatnonzero(data.at_risk)
        for d in range(data.first[j], min(data.last[j], data.onset[j]) + 1)
    ]
    links = [
        (row, i, d - data.onset[i])
        for row, (j, d) in enumerate(days)
        for i in range(data.start[data.household[j]], data.start[data.household[j] + 1])
        if 1 <= d - data.onset[i] <= LAGS
    ]
    (person, day), (row, source, lag) = np.array(days).T, np.array(links).T
    x = {
        f"{c.role}[{c.name}]": c.values[person if c.role == "susceptibility" else source]
        for c in data.covariates
    }
    return {"x": x, "ill": data.onset[person] == day, "row": row, "lag": lag}


def _model(x: dict[str, Any], ill: Any, row: Any, lag: Any) -> None:
    """The variant method.hhdynamics."""
    import jax.numpy as jnp
    from numpyro import distributions, factor, sample

    bounds = {"rate": 10, "community": 10, "weibull_shape": 10, "weibull_scale": 20}
    rate, community, shape, scale = (
        sample(name, distributions.Uniform(0, upper)) for name, upper in bounds.items()
    )
    effect = {"susceptibility": 0.0, "infectivity": 0.0}
    for name, values in x.items():
        effect[name.partition("[")[0]] += values * jnp.log(
            sample(name, distributions.LogNormal(0, 3))
        )
    mass = -jnp.diff(jnp.exp(-((jnp.arange(1, LAGS + 2) / scale) ** shape)))
    at_home = jnp.zeros(len(ill)).at[row].add(jnp.exp(effect["infectivity"]) * mass[lag - 1])
    hazard = jnp.exp(effect["susceptibility"]) * (community + rate * at_home)
    cases = hazard[np.flatnonzero(ill)]
    factor("onsets", jnp.log(-jnp.expm1(-cases)).sum() + cases.sum() - hazard.sum())
