"""One model's generation time, and the quantities that follow from it and the incubation period."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from homespread.arrays import Floats
from homespread.models.model import Band, band_of
from homespread.models.parameters import ParameterList
from homespread.models.priors import prior_quantile
from homespread.study.forms.duration import BEFORE_ONSET, GENERATION_MEAN, GENERATION_SD
from homespread.study.settings import Settings

_NODES, _POINTS = 48, 100


class GenerationTimes:
    """The generation time of each group of infectors. `levels` names the groups, if any."""

    def __init__(
        self, settings: Settings, levels: Sequence[str], parameters: ParameterList
    ) -> None:
        self._form, self._incubation = settings.generation_time.chosen, settings.incubation
        self.suffixes = [f"[{settings.generation_time.by}={level}]" for level in levels] or [""]
        self.first_mean = len(parameters)
        """The groups' means stand from here on in θ, and then the SD that they share."""
        named = [(GENERATION_MEAN.key + suffix, GENERATION_MEAN) for suffix in self.suffixes]
        for name, group in [*named, (GENERATION_SD.key, GENERATION_SD)]:
            parameters.add(name, group.key, prior_quantile(settings.prior_of(name), 0.5), 0.4)

    def _groups(self, draws: Floats) -> Iterator[tuple[str, Floats, Floats]]:
        """Yield each group's suffix, with the draws of its mean and of its SD."""
        sd = draws[:, self.first_mean + len(self.suffixes)]
        for group, suffix in enumerate(self.suffixes):
            yield suffix, draws[:, self.first_mean + group], sd

    def _at(self, function: str, x: Floats, mean: Floats, sd: Floats) -> Floats:
        """Return scipy's `pdf` or `cdf`, by draw and time."""
        if not len(mean):  # Listing a model's quantities takes no draws, and need import nothing.
            return np.zeros((0, len(x)))
        family, shape, scale = self._form.in_scipy(mean[:, None], sd[:, None])
        values: Floats = getattr(family, function)(x, shape, scale=scale)
        return values

    def serial_intervals(self, draws: Floats) -> dict[str, Floats]:
        """Return the mean and the SD of the time from an infector's onset to the infectee's.

        That is the generation time, plus one incubation period, less another, all independent.
        """
        found = {}
        for suffix, mean, sd in self._groups(draws):
            if self._incubation:
                found[f"serial_interval_mean{suffix}"] = mean
                found[f"serial_interval_sd{suffix}"] = np.sqrt(sd**2 + 2 * self._incubation.sd**2)
        return found

    def shares_before_onset(self, draws: Floats) -> dict[str, Floats]:
        """Return the chance that a generation time is shorter than the infector's incubation."""
        if (incubation := self._incubation) is None:
            return {}
        nodes, weights = np.polynomial.legendre.leggauss(_NODES)
        periods: Any = nodes
        if len(draws):
            family, shape, scale = incubation.chosen.in_scipy(incubation.mean, incubation.sd)
            periods = family.ppf((nodes + 1) / 2, shape, scale=scale)
        return {
            BEFORE_ONSET + suffix: self._at("cdf", periods, mean, sd) @ weights / 2
            for suffix, mean, sd in self._groups(draws)
        }

    def bands(self, draws: Floats) -> dict[str, Band]:
        """Return each group's density, at times that reach past nearly all of every group's."""
        longest = max(np.median(mean + 3.5 * sd) for _, mean, sd in self._groups(draws))
        times = (np.ceil(longest) * np.arange(1, _POINTS + 1) / _POINTS).round(6)
        return {
            suffix: band_of(times, self._at("pdf", times, mean, sd))
            for suffix, mean, sd in self._groups(draws)
        }

    def mostly_after(self, draws: Floats, days: float) -> list[str]:
        """Name the means of the groups for which many draws put most transmission after so long."""
        return [
            GENERATION_MEAN.key + suffix
            for suffix, mean, sd in self._groups(draws)
            if days < np.inf and (self._at("cdf", np.array([days]), mean, sd) < 0.5).mean() > 0.025
        ]
