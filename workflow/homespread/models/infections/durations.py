"""The kernels of the generation time and the incubation period, whichever form each has."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from homespread.arrays import Floats
from homespread.models.jit.kernel import allow_in_kernels, choice_of, inner_kernel, shared_kernel
from homespread.models.parameters import ABSENT
from homespread.study.forms.catalogue import DURATIONS
from homespread.study.forms.special import normal_tail
from homespread.study.model_keys import Duration, Incubation

allow_in_kernels(normal_tail)
_constants = choice_of([form.constants for form in DURATIONS.values()])
_evaluate = choice_of([form.evaluate for form in DURATIONS.values()])
_draw = choice_of([form.draw for form in DURATIONS.values()])


class Durations(NamedTuple):
    """Some distributions of one form, such as the generation time of each group of infectors."""

    form: int
    """This is the form's place in `DURATIONS`."""
    position: int
    """The means stand from here on in θ, and then the SD. It is `ABSENT` if they are known."""
    constants: Floats
    """Each group's constants are a row of this, as of the last update."""


def estimated(settings: Duration, position: int, groups: int) -> Durations:
    """Lay out distributions whose means and SD are parameters."""
    return Durations(list(DURATIONS).index(settings.form), position, np.zeros((groups, 3)))


def known(settings: Incubation | None) -> Durations:
    """Lay out the incubation period. A model that reads no onset may have none."""
    if settings is None:
        return Durations(0, ABSENT, np.zeros((0, 3)))
    constants = settings.chosen.constants(settings.mean, settings.sd)
    return Durations(list(DURATIONS).index(settings.form), ABSENT, np.array([constants]))


@inner_kernel
def update_durations(theta: Floats, durations: Durations) -> None:
    """Work out each group's constants at θ."""
    constants, groups = durations.constants, len(durations.constants)
    for group in range(groups):
        mean, sd = theta[durations.position + group], theta[durations.position + groups]
        constants[group, 0], constants[group, 1], constants[group, 2] = _shared_constants(
            durations.form, mean, sd
        )


@shared_kernel
def _shared_constants(form: int, mean: float, sd: float) -> tuple[float, float, float]:
    found: tuple[float, float, float] = _constants(form, mean, sd)
    return found


@shared_kernel
def _shared_evaluate(
    form: int, x: float, a: float, b: float, c: float, wanted: int
) -> tuple[float, float, float]:
    found: tuple[float, float, float] = _evaluate(form, x, np.log(x), a, b, c, wanted)
    return found


@shared_kernel
def _shared_draw(form: int, a: float, b: float, rng: np.random.Generator) -> float:
    return float(_draw(form, a, b, rng))


@inner_kernel
def at_time(durations: Durations, group: int, x: float, wanted: int) -> tuple[float, float, float]:
    """Return the shares below and above any x, and the density at x, as far as `wanted`."""
    if x <= 0:
        return 0.0, 1.0, 0.0
    if x == np.inf:
        return 1.0, 0.0, 0.0
    own = durations.constants
    return _shared_evaluate(durations.form, x, own[group, 0], own[group, 1], own[group, 2], wanted)


@inner_kernel
def at_logged_time(
    durations: Durations, group: int, x: float, log_x: float, wanted: int
) -> tuple[float, float, float]:
    """Return `at_time` for a finite x > 0 whose logarithm is known, for use in a tight loop."""
    own = durations.constants
    found: tuple[float, float, float] = _evaluate(
        durations.form, x, log_x, own[group, 0], own[group, 1], own[group, 2], wanted
    )
    return found


@inner_kernel
def draw_duration(durations: Durations, group: int, rng: np.random.Generator) -> float:
    """Draw one length of time."""
    own = durations.constants
    return _shared_draw(durations.form, own[group, 0], own[group, 1], rng)
