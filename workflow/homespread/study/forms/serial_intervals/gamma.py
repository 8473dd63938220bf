"""The gamma serial interval."""

from __future__ import annotations

import math

import numpy as np

from homespread.arrays import Floats
from homespread.study.forms.serial_interval import ShapeAndScaleForm
from homespread.study.forms.special import NEARLY_NORMAL, gamma_tails


class GammaInterval(ShapeAndScaleForm):
    """A serial interval with a gamma distribution, whose mean is its shape times its scale."""

    name = "gamma"
    narrow_shape = 30.0

    def scale_for(self, middle: float, shape: float) -> float:
        return middle / shape

    @staticmethod
    def fill_tails(
        theta: Floats, first: int, constants: Floats, x: Floats, log_x: Floats, tails: Floats
    ) -> None:
        groups = len(tails)
        shape = theta[first + groups]
        log_gamma = math.lgamma(shape) if 0 < shape < NEARLY_NORMAL else 0.0
        for group in range(groups):
            scale, tail = theta[first + group], 1.0
            for i in range(len(x)):
                y = x[i] / scale
                if tail == 0 or y == np.inf:
                    tail = 0.0
                else:
                    height = np.exp(shape * np.log(y) - y - log_gamma)
                    tail = gamma_tails(shape, y, height, 1e-15)[1]
                tails[group, i] = tail


FORM = GammaInterval()
