"""What each preset of priors predicts, before any data.

    python benchmarks/prior_predictions.py

The draws are from the priors of a household of four, followed for 14 days or for a season.
"""

from __future__ import annotations

import numpy as np
from common import markdown
from homespread.checks.synthetic import draw_from_prior
from homespread.models.likelihood import build_model
from homespread.prepare.analysis_set import NEVER, AnalysisSet
from homespread.study.settings import Settings

DRAWS = 20_000
ROWS = {
    "Secondary attack rate, %": ("secondary_attack_rate", 100, 14),
    "Serial interval mean, days": ("serial_interval_mean", 1, 14),
    "Serial interval SD, days": ("serial_interval_sd", 1, 14),
    "Infected from outside in 14 days, %": ("community_attack_rate", 100, 14),
    "Infected from outside in 150 days, %": ("community_attack_rate", 100, 150),
}


def predictions(preset: str, days: int) -> dict[str, np.ndarray]:
    """Return draws of each derived quantity under a preset."""
    nobody = np.zeros(4, bool)
    onset, first, last = np.array([1, 3, NEVER, NEVER]), np.ones(4, int), np.full(4, days)
    data = AnalysisSet(
        "cohort", "onsets", np.array([0, 4]), nobody, ~nobody, nobody, onset, first, last
    )
    model = build_model(data, Settings.model_validate({"priors": {"preset": preset}}))
    rng = np.random.default_rng(1)
    draws = np.vstack([draw_from_prior(model, rng) for _ in range(DRAWS)])
    return model.derived_parameters(draws) | model.derived(draws)


def described(values: np.ndarray) -> str:
    ends = (float(f"{end:.2g}") for end in np.quantile(values, [0.5, 0.025, 0.975]))
    return "{:g} ({:g} to {:g})".format(*ends)


def main() -> None:
    presets = ("weak", "flat")
    found = {(preset, days): predictions(preset, days) for preset in presets for days in (14, 150)}
    rows = [
        [label, *(described(scale * found[preset, days][name]) for preset in presets)]
        for label, (name, scale, days) in ROWS.items()
    ]
    print(markdown(["Median (95% range)", *(f"`{preset}`" for preset in presets)], rows))


if __name__ == "__main__":
    main()
