"""A mixture of multivariate t distributions, fitted to draws, from which to propose.

One t serves a posterior that is nearly normal. A mixture also follows a rate that fades
to zero, a curved ridge, or a peak beside a ridge.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from homespread.arrays import Floats
from homespread.models.jit.kernel import inner_kernel

FREEDOM = 12
"""Each t has this many degrees of freedom. An even number makes a χ² variate cheap to draw."""
_WIDE_SHARE, _WIDE_SCALE = 0.03, 3.0
"""One wide component guards against tails that the draws did not reach."""


class Proposal(NamedTuple):
    """A mixture of multivariate t distributions, laid out for the kernels."""

    cumulative: Floats
    """This is the running total of the components' weights."""
    mean: Floats
    root: Floats
    """This is each component's lower Cholesky factor."""
    inverse_root: Floats
    height: Floats
    """This is each component's weight over its determinant, relative to the greatest."""


def mixture(weights: Floats, means: Floats, covariances: Floats) -> Proposal:
    weights = weights / weights.sum()
    root = np.linalg.cholesky(covariances)
    log_height = np.log(weights) - np.log(np.diagonal(root, axis1=1, axis2=2)).sum(axis=1)
    height = np.exp(log_height - log_height.max())
    inverse = np.ascontiguousarray(np.linalg.inv(root))
    return Proposal(np.cumsum(weights), np.ascontiguousarray(means), root, inverse, height)


def one_for_each(walks: Floats, steps: Floats) -> Proposal:
    """Fit one component to each walker's own draws, however far apart the walkers are."""
    covariances = [
        _covariance(walk) + np.diag((step / 4) ** 2)
        for walk, step in zip(walks, steps, strict=True)
    ]
    return mixture(np.ones(len(walks)), walks.mean(axis=1), np.array(covariances))


def fitted(points: Floats, mass: Floats, components: int, steps: Floats, rounds: int) -> Proposal:
    """Fit a mixture to points of some mass each, by so many rounds of expectation–maximisation."""
    size = points.shape[1]
    floor = np.diag((steps.min(axis=0) / 100) ** 2 + 1e-9 * points.var(axis=0) + 1e-300)
    overall = _covariance(points) + floor
    share = _split(points, min(components, 1 + len(points) // (40 * size)))
    columns = np.ascontiguousarray(points.T)
    space = np.empty((2, len(share), *columns.shape))  # New arrays in each round would be slow.
    for step in range(rounds if len(share) > 1 else 1):
        members = share.sum(axis=1)
        share, members = share[members > 2] * mass, members[members > 2]
        counts = share.sum(axis=1)
        means = share @ points / counts[:, None]
        centred, work = space[:, : len(share)]
        np.subtract(columns, means[:, :, None], out=centred)
        np.multiply(centred, share[:, None], out=work)
        own = work @ centred.transpose(0, 2, 1) / counts[:, None, None]
        # A component with few points leans on their variances alone, so as not to go flat.
        lean = (size / (size + members))[:, None, None]
        covariances = (1 - lean) * own + lean * own * np.eye(size) + floor + 1e-4 * overall
        if step < rounds - 1:
            parts = mixture(counts, means, covariances)
            np.matmul(parts.inverse_root, centred, out=work)
            distance = np.einsum("kdn,kdn->kn", work, work)
            log_share = np.log(parts.height + 1e-300)[:, None] - distance / 2
            share = np.exp(log_share - log_share.max(axis=0))
            share /= share.sum(axis=0)
    # Rare regions are proposed a little more often than they were seen.
    weights = (1 - _WIDE_SHARE) * (0.95 * counts / counts.sum() + 0.05 / len(counts))
    return mixture(
        np.append(weights, _WIDE_SHARE),
        np.vstack([means, points.mean(axis=0)]),
        np.concatenate([covariances, [_WIDE_SCALE * overall]]),
    )


def _covariance(points: Floats) -> Floats:
    centred = points - points.mean(axis=0)
    return centred.T @ centred / len(points)


def _split(points: Floats, count: int) -> Floats:
    """Guess the components, by cutting the widest cluster across its longest axis in turn."""
    clusters = [np.ones(len(points), bool)]
    axes = [np.linalg.eigh(_covariance(points))]
    while len(clusters) < count:
        widest = int(np.argmax([a[0][-1] * c.sum() for a, c in zip(axes, clusters, strict=True)]))
        cluster, along = clusters[widest], points @ axes[widest][1][:, -1]
        below = along < along[cluster].mean()
        halves = [cluster & below, cluster & ~below]
        if min(half.sum() for half in halves) <= 2:
            break
        clusters[widest : widest + 1] = halves
        axes[widest : widest + 1] = [np.linalg.eigh(_covariance(points[half])) for half in halves]
    return np.array(clusters, float)


@inner_kernel
def pick_component(proposal: Proposal, rng: np.random.Generator) -> int:
    uniform, component = rng.random(), 0
    while component < len(proposal.cumulative) - 1 and uniform > proposal.cumulative[component]:
        component += 1
    return component


@inner_kernel
def t_scale(rng: np.random.Generator) -> float:
    """Draw the factor that turns normal variates into t variates."""
    product = 1.0
    for _ in range(FREEDOM // 2):
        product *= 1 - rng.random()
    return math.sqrt(FREEDOM / (-2 * math.log(product)))


@inner_kernel
def log_proposal_density(z: Floats, proposal: Proposal, scratch: Floats) -> float:
    """Return the mixture's log density at z, up to a constant."""
    size, total = len(z), 0.0
    for component in range(len(proposal.height)):
        distance = 0.0
        for i in range(size):
            scratch[i] = z[i] - proposal.mean[component, i]
            whitened = 0.0
            for j in range(i + 1):
                whitened += proposal.inverse_root[component, i, j] * scratch[j]
            distance += whitened * whitened
        total += proposal.height[component] * math.sqrt(FREEDOM / (FREEDOM + distance)) ** (
            FREEDOM + size
        )
    return np.log(total)
