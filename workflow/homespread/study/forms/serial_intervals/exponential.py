"""The serial interval of cases who recover at a constant rate (Dahlgren et al. 2021)."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from homespread.arrays import Floats
from homespread.study.forms.form import NewParameter
from homespread.study.forms.serial_interval import SerialIntervalForm, SerialIntervalKeys
from homespread.study.prior import RATE, Factor, PriorGroup, lognormal, uniform_up_to
from homespread.study.quantity import Quantity, Scale, Subject

RECOVERY = PriorGroup("recovery", uniform_up_to(10), lognormal(0.17, 0.8))
RIDGE_RECOVERY = 5.0
"""Above this recovery rate under 1% of transmission is after lag 1, so only β/γ matters."""


class ExponentialRecovery(SerialIntervalForm):
    """A serial interval with the tail T(x) = exp(−γ x) / γ, for the recovery rate γ."""

    name = "exponential"
    priors = (RECOVERY,)
    quantities = (
        Quantity(RECOVERY.key, "recovery", Scale.RATE),
        Quantity("rate_over_recovery", "recovery", subject=Subject.TRANSMISSION),
    )
    rescales = {RATE.key: Factor(0.17, 0.8)}  # β is a daily rate here, so it scales as γ does.

    def parameters(
        self, interval: SerialIntervalKeys, suffixes: Sequence[str]
    ) -> list[NewParameter]:
        return [NewParameter("recovery", RECOVERY, 0.3)]

    @staticmethod
    def fill_tails(
        theta: Floats, first: int, constants: Floats, x: Floats, log_x: Floats, tails: Floats
    ) -> None:
        recovery = theta[first]
        slow = recovery * x[len(x) - 1] < 1  # T − 1/γ then keeps more digits than T does.
        for i in range(len(x)):
            decay = -recovery * x[i]
            tails[0, i] = (np.expm1(decay) if slow else np.exp(decay)) / recovery

    def mean_and_sd(
        self,
        interval: SerialIntervalKeys,
        own: Floats,
        group: int,
        tail: Callable[[Floats], Floats],
    ) -> tuple[Floats, Floats]:
        """Return the moments of the geometric distribution, which is what f becomes."""
        stop = -np.expm1(-own[:, 0])
        return 1 / stop, np.sqrt(1 - stop) / stop

    def derived(self, draws: Mapping[str, Floats]) -> dict[str, Floats]:
        return {"rate_over_recovery": draws["rate"] / draws["recovery"]} if "rate" in draws else {}

    def on_a_ridge(self, draws: Mapping[str, Floats]) -> tuple[PriorGroup, ...]:
        return (RATE, RECOVERY) if np.quantile(draws["recovery"], 0.975) > RIDGE_RECOVERY else ()


FORM = ExponentialRecovery()
