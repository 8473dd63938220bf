"""Observed against simulated risk, where the simulated numbers of cases are binomial."""

import math

import numpy as np
import pytest
from homespread.exhibits.risk_by_group import risk_by_group
from homespread.models.likelihood import build_model
from homespread.prepare.build import analysis_set
from homespread.study.expressions import column_expression
from scipy import stats
from support.studies import analysis, draws_at, household

REPLICATES = 4000


def test_in_households_of_two_each_group_has_its_binomial_range(tmp_path):
    kinds = [(0, 2)] * 6 + [(0, None)] * 54 + [(1, 1)] * 10 + [(1, None)] * 30 + [(1, 0)] * 3
    people = [
        row
        for number, (child, onset) in enumerate(kinds)
        for row in household(f"h{number}", [0, onset], child=child)
    ]
    baseline = {
        "susceptibility": ["child"],
        "community": {"form": "none"},
        "serial_interval": {"form": "fixed", "probabilities": [0.5, 0.5]},
    }
    study = analysis(tmp_path, people, baseline=baseline)
    variant = study.study.variants["baseline"]
    extras = {"child": column_expression("child", study.study.place(variant))}
    model = build_model(analysis_set(study.tables(), variant, extras), variant.settings)
    draws = draws_at(model, {"rate": 0.2, "susceptibility[child]": 3}, REPLICATES)

    everyone, adults, children = risk_by_group(model, draws, ["child"], np.random.default_rng(1))

    assert (everyone["people"], everyone["cases"]) == (100, 16)  # Co-primary cases are given.
    for row, count, observed, hazard in [(adults, 60, 0.1, 0.2), (children, 40, 0.25, 0.6)]:
        assert (row["people"], row["risk"]) == (count, observed)
        cases = stats.binom(count, 1 - math.exp(-hazard))
        error = cases.std() / math.sqrt(REPLICATES)
        assert row["expected"] * count == pytest.approx(cases.mean(), abs=4.2 * error)
        for key, share in [("lower", 0.025), ("median", 0.5), ("upper", 0.975)]:
            slack = 4.2 * math.sqrt(share * (1 - share) / REPLICATES)
            assert cases.ppf(share - slack) <= round(row[key] * count) <= cases.ppf(share + slack)
