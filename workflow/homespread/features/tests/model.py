"""The sensitivity and specificity of a study's tests, each of which is known or a parameter."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.features.tests.spec import ACCURACIES
from homespread.models.parameters import ABSENT, Parameter, ParameterList
from homespread.models.peaks import Changes, Peaks
from homespread.models.priors import prior_quantile
from homespread.study.prior import COMMUNITY_RATE, RATE, Prior

SENSITIVITY, SPECIFICITY = range(len(ACCURACIES))


class Accuracies:
    """The accuracies of one model's tests. Its arrays go by test, and then by accuracy."""

    def __init__(self, parameters: ParameterList) -> None:
        settings = parameters.settings
        self.known = np.full((len(settings.tests), len(ACCURACIES)), np.nan)
        self.position = np.full(self.known.shape, ABSENT)
        """An accuracy that is a parameter stands at this position in θ."""
        for row, (test_name, test) in enumerate(settings.tests.items()):
            for column, (group, given) in enumerate(test.accuracies.items()):
                name = f"{group}[{test_name}]"
                if isinstance(given, Prior):
                    # Searches start where the test is better than chance, even under a flat prior.
                    prior = settings.prior_of(name)
                    spread = 0.5 if prior.form == "beta" else 0.1
                    guess = prior_quantile(prior, 0.85)
                    self.position[row, column] = parameters.add(name, group, guess, spread)
                self.known[row, column] = (
                    settings.fixed.get(name, np.nan) if isinstance(given, Prior) else given
                )

    def draw_positives(
        self,
        results: Mapping[str, Floats],
        infected: Bools,
        draws: Floats,
        rng: np.random.Generator,
    ) -> dict[str, Bools]:
        """Test again those who have a result, given who is infected by draw and person."""
        accuracy = np.where(self.position == ABSENT, self.known, draws[:, self.position])
        positive = {}
        for row, (name, result) in enumerate(results.items()):
            sensitivity, specificity = accuracy[:, row, :, None].transpose(1, 0, 2)
            chance = np.where(infected, sensitivity, 1 - specificity)
            positive[name] = (rng.random(infected.shape) < chance) & ~np.isnan(result)
        return positive


@dataclass(frozen=True)
class TestsPeaks(Peaks):
    """The further peaks that imperfect tests give a likelihood."""

    parameters: Sequence[Parameter]
    accuracies: Accuracies
    results: Mapping[str, Floats]

    def of_false_positives(self) -> list[Changes]:
        """Either nobody is infected, or the tests work backwards and the negative people are."""
        if not (self.accuracies.known[:, SPECIFICITY] != 1).any():
            return []
        rates = (RATE.key, COMMUNITY_RATE.key)
        nobody = {i: 1e-3 for i, p in enumerate(self.parameters) if p.group in rates}
        for result, position in zip(self.results.values(), self.accuracies.position, strict=True):
            if position[SPECIFICITY] != ABSENT:
                nobody[position[SPECIFICITY]] = np.clip(1 - np.nanmean(result), 0.001, 0.999)
        estimated = self.accuracies.position[self.accuracies.position != ABSENT].tolist()
        return [nobody, *([dict.fromkeys(estimated, 0.1)] if estimated else [])]
