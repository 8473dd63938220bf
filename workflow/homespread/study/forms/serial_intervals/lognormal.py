"""The lognormal serial interval."""

from __future__ import annotations

import math

import numpy as np

from homespread.arrays import Floats
from homespread.study.forms.serial_interval import SCALE, SHAPE, ShapeAndScaleForm
from homespread.study.prior import Factor


class LognormalInterval(ShapeAndScaleForm):
    """A serial interval whose logarithm is normal. The scale is its median, and the shape 1/σ."""

    name = "lognormal"
    rescales = {SHAPE.key: Factor(0.55, -0.15), SCALE.key: Factor(3.3, 0.2)}

    @staticmethod
    def fill_tails(
        theta: Floats, first: int, constants: Floats, x: Floats, log_x: Floats, tails: Floats
    ) -> None:
        groups = len(tails)
        steepness = theta[first + groups] / np.sqrt(2.0)
        for group in range(groups):
            log_scale = np.log(theta[first + group])
            for i in range(len(x)):
                tails[group, i] = math.erfc(steepness * (log_x[i] - log_scale)) / 2


FORM = LognormalInterval()
