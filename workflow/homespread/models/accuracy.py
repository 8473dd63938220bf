"""The sensitivity and specificity of a study's tests, each of which is known or a parameter."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.models.parameters import ABSENT, ParameterList
from homespread.models.priors import prior_quantile
from homespread.study.detection import ACCURACIES
from homespread.study.prior import Prior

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
