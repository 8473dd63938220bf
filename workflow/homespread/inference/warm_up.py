"""Tunes the chains' moves and their proposal to a posterior. No draw of this is kept."""

from __future__ import annotations

import math

import numpy as np

from homespread.arrays import Floats
from homespread.inference.langevin import langevin_along, learnt_axes
from homespread.inference.metropolis import Chain
from homespread.inference.proposal import fitted, one_for_each
from homespread.inference.walkers import Walkers

_FITTED_POINTS = 3000
_SCOUT_POWER, _SCOUT_MASS = 0.6, 0.2
"""Scouts sample a flattened posterior, in which minor modes and far tails are common. Their draws
count for this much each in the proposal, which therefore covers those regions well.
"""
_NEARLY_NORMAL = 0.62
"""If this share of the jumps are taken, the proposal is as good as it need be."""
_QUICK = 5
"""A proposal that gives an independent draw in so many iterations is not worth refining."""
_HASTY_STEPS = 6
_COMPONENTS, _CAREFUL_STEPS = (4, 6, 10, 16), 15
"""A hard posterior gets mixtures of so many components in turn, fitted in so many steps."""
_STAGE, _CROSSINGS = 400, 20
"""With hidden values, a stage of warm-up has so many draws, and the last so many independent."""
_MOVES_PER_LATENT_STEP = 6
"""So many moves of the parameters follow each update of the hidden values."""
_HELD_TIGHTLY = 0.25
"""If a smaller share of the jumps are taken, the hidden values hold the parameters tightly."""


def warm_up(walkers: Walkers, chains: int, most: int) -> int:
    """Tune the kernel, and say how far apart its draws are nearly independent.

    All but the first `chains` of the walkers are scouts. The proposal is refined for as long as
    that pays, or until each walker has run `most` iterations.
    """
    settling = walkers.advance(100, walkers.size, tuning=True)
    settled = walkers.drop_idle_fenced_chains(settling)[:, 50:, :-2]
    walkers.proposal = one_for_each(settled, walkers.nudge_steps)
    walkers.chains[chains:] = [s._replace(power=_SCOUT_POWER) for s in walkers.chains[chains:]]
    walkers.share_moves(0.4, 0.3)
    draws = round(300 * max(1, walkers.size**2 / 60))
    refit(walkers, walkers.advance(draws, 1, tuning=True)[:, draws // 3 :], 3)
    walkers.share_moves(0.8, 0.1)
    seen = walkers.advance(draws, 1, tuning=True)
    lag = thinning(seen[:chains, :, :-2])
    for components in _COMPONENTS:
        is_done = walkers.jumps_taken > _NEARLY_NORMAL or lag <= _QUICK
        refit(walkers, seen, components, careful=components > _COMPONENTS[0] and not is_done)
        if is_done or components == _COMPONENTS[-1] or walkers.iterations >= most:
            break
        draws *= 2
        last = walkers.advance(draws, 1, tuning=True)
        seen, lag = np.hstack([seen[:, ::2], last]), thinning(last[:chains, :, :-2])
    walkers.share_moves(*((0.8, 0.1) if walkers.jumps_taken > 0.03 else (0.2, 0.5)))
    return lag


def warm_up_hidden_values(walkers: Walkers, most: int) -> int:
    """Tune the kernel in ever longer stages, and say how far apart draws are independent.

    No stage starts once the chains have run `most` iterations.
    """
    size = walkers.size
    walkers.moves = walkers.moves._replace(per_latent_step=_MOVES_PER_LATENT_STEP)
    if not size:  # Every parameter is fixed, so only the hidden values move.
        walkers.share_moves(1.0, 0.0)
        walkers.advance(_STAGE, 1)
        return 1
    settled = walkers.advance(100, 1 + size // 4, tuning=True)[:, 50:, :-2]
    walkers.proposal = one_for_each(settled, walkers.nudge_steps)
    walkers.share_moves(0.3, 0.3)
    stride = math.ceil(size**2 / 60)
    refit(walkers, walkers.advance(150, stride, tuning=True)[:, 50:], 1)
    last = walkers.advance(100, stride, tuning=True)
    if uses_langevin := walkers.jumps_taken < _HELD_TIGHTLY:
        walkers.moves = walkers.moves._replace(per_latent_step=min(size, _MOVES_PER_LATENT_STEP))
        _aim_langevin_moves(walkers)
        walkers.advance(100, stride, tuning=True)
    while True:
        if uses_langevin:
            _aim_langevin_moves(walkers)
        last = walkers.advance(_STAGE, stride, tuning=True)
        refit(walkers, last, 2)
        walkers.share_moves(*((0.4, 0.15) if walkers.jumps_taken > 0.03 else (0.1, 0.3)))
        lags = np.array([thinning(last[:, :, [i]]) for i in range(size)])
        lag = int(lags.max())
        nudged = np.repeat(np.arange(size), np.ceil(20 * (lags / lag) ** 2).astype(int))
        walkers.moves = walkers.moves._replace(nudged=nudged)
        if lag * _CROSSINGS <= _STAGE or walkers.iterations >= most:
            return stride * lag
        stride *= 2


def _aim_langevin_moves(walkers: Walkers) -> None:
    widest = walkers.proposal.root[-1]
    axes = learnt_axes([chain.langevin for chain in walkers.chains], widest @ widest.T)
    walkers.chains = [
        chain._replace(langevin=langevin_along(axes, chain.langevin.step[0]))
        for chain in walkers.chains
    ]


def refit(walkers: Walkers, out: Floats, components: int, careful: bool = False) -> None:
    """Fit the proposal afresh to the points that `advance` returned."""
    points = out[:, :, :-2].reshape(-1, walkers.size)
    stride = max(1, len(points) // max(_FITTED_POINTS, 100 * walkers.size))
    mass = np.repeat([1 if c.power == 1 else _SCOUT_MASS for c in walkers.chains], out.shape[1])
    rounds, steps = _CAREFUL_STEPS if careful else _HASTY_STEPS, walkers.nudge_steps
    walkers.proposal = fitted(points[::stride], mass[::stride], components, steps, rounds)


def refine(walkers: Walkers, out: Floats, thin: int, scouts: list[Chain]) -> None:
    """Fit the largest mixture to the draws of a run that mixed badly, and to as many of scouts."""
    chains, iterations = walkers.chains, walkers.iterations
    walkers.chains = scouts
    scouted = walkers.advance(out.shape[1], math.ceil(thin / 2), tuning=True)
    walkers.chains, walkers.iterations = chains + scouts, iterations
    refit(walkers, np.vstack([out, scouted]), _COMPONENTS[-1], careful=True)
    walkers.chains = chains


def thinning(z: Floats) -> int:
    """Return the least lag at which no parameter's autocorrelation is above 0.2."""
    centred = np.ascontiguousarray((z - z.mean(axis=(0, 1))).transpose(2, 0, 1))
    variance = np.square(centred).mean(axis=(1, 2))
    lag = 1
    while lag < min(60, z.shape[1] // 2):
        products = np.einsum("pcd,pcd->p", centred[:, :, lag:], centred[:, :, :-lag])
        if (products / centred[0, :, lag:].size <= 0.2 * variance).all():
            break
        lag += 1 + lag // 4
    return lag
