"""A model with hidden values whose posterior is known. As a program, it prints its draws' moments.

Each hidden x_i is Normal(μ, 1), and each y_i is Normal(x_i, 1). Under a flat prior, μ given the
y_i is Normal(mean of y, 2 / n).
"""

import json
from typing import NamedTuple

import numpy as np
from homespread.inference.sampler import runs
from homespread.inference.target import Target
from homespread.models.jit.dispatch import kernels_of, register_kernels
from homespread.models.jit.kernel import inner_kernel
from homespread.models.jit.llvm import unpacked
from homespread.models.parameters import Parameter
from homespread.models.priors import prior_terms
from homespread.study.prior import Prior
from homespread.study.schema import Sampling

OBSERVED = np.array([1.0, 4.0, 2.5, 0.5, 3.0, 2.0, 5.0, 2.0])


class NormalMeans(NamedTuple):
    y: np.ndarray
    x: np.ndarray


@inner_kernel
def complete(terms, theta):
    total = 0.0
    for i in range(len(terms.y)):
        total -= ((terms.x[i] - theta[0]) ** 2 + (terms.y[i] - terms.x[i]) ** 2) / 2
    return total


def complete_log_likelihood(terms, theta):
    return complete(unpacked(terms), theta)


def walk_each_hidden_value(terms, theta, state, rng):
    """The move is a random walk, so it is right only if each chain gets its own state back."""
    terms = unpacked(terms)
    for i in range(len(state)):
        terms.x[i] = state[i]
    before = complete(terms, theta)
    for i in range(len(state)):
        centre, new = (theta[0] + terms.y[i]) / 2, state[i] + rng.standard_normal()
        if (new - centre) ** 2 - (state[i] - centre) ** 2 < rng.standard_exponential():
            state[i] = new
        terms.x[i] = state[i]
    return complete(terms, theta) - before


if __name__ == "__main__":
    register_kernels(NormalMeans, complete_log_likelihood, walk_each_hidden_value)
    prior = prior_terms([Parameter("mu", "mu", Prior(form="uniform", lower=-50, upper=50), 0.0)])
    terms, far = NormalMeans(OBSERVED, OBSERVED.copy()), np.linspace(-9, 9, 64)[:, None]
    target = Target(
        prior,
        kernels_of(terms, is_latent=True),
        np.zeros(1),
        np.ones(1),
        far,
        lambda mu, _: OBSERVED + mu,
        is_latent=True,
    )
    draws = next(runs(target, Sampling(min_ess=8000), np.random.default_rng(1))).z
    print(json.dumps({"means": draws.mean(axis=(1, 2)).tolist(), "variance": draws.var()}))
