"""The attack rates from each group to each group, against a direct average over the pairs."""

import itertools
import math
import random
from collections import defaultdict

import pytest
from homespread.exhibits.attack_matrix import attack_matrix
from homespread.models.likelihood import build_model
from homespread.prepare.build import analysis_set
from homespread.report.contents import contents
from oracles.slow_rates import Rates
from support.studies import analysis, draws_at, household

THETA = {"rate": 0.5, "size_exponent": 0.7, "pair[down]": 3, "susceptibility[age]": 1.5}
THETA |= {"community": 0.1, "dispersion": 0.4, "weibull_shape": 2, "weibull_scale": 3}


@pytest.mark.parametrize(
    ("likelihood", "chance"),
    [
        ("onsets", lambda rate: -math.expm1(-rate)),
        ("final_size", lambda rate: 1 - (1 + rate / 0.4) ** -0.4),
    ],
)
def test_each_cell_is_the_mean_over_its_pairs(tmp_path, likelihood, chance):
    rng, homes = random.Random(1), []
    for name in range(30):
        kinds = rng.choices("abc", k=rng.randint(2, 5))
        columns = {"kind": kinds, "child": [int(kind == "b") for kind in kinds], "stated": 6}
        homes.append(
            household(name, [0, 2, None, None, None][: len(kinds)], age=rng.random(), **columns)
        )
    baseline = {"likelihood": likelihood, "size": {"form": "shared"}, "infectious_period": "gamma"}
    baseline |= {
        "pairs": {"down": 'between(kind == "a", child)'},
        "members": "stated",
        "susceptibility": ["age"],
    }
    study = analysis(tmp_path, [row for rows in homes for row in rows], baseline=baseline)
    entry = next(each for each in contents(study.study).values() if each.name == "attack-matrix")
    variant = study.study.variants["baseline"]
    model = build_model(
        analysis_set(study.tables(), variant, entry.expressions(study.study)), variant.settings
    )
    risks = defaultdict(list)
    for rows in homes:
        for source, contact in itertools.permutations(rows, 2):
            rate = Rates(rows, baseline, THETA).between(source, contact) * 1.5 ** contact["age"]
            risks[source["kind"], contact["kind"]] += [chance(rate)] * (not contact["index"])

    found = attack_matrix(model, draws_at(model, THETA))

    assert found["groups"] == [{"kind": kind} for kind in "abc"]
    for (row, source), (column, contact) in itertools.product(enumerate("abc"), repeat=2):
        cell, own = found["cells"][row][column], risks[source, contact]
        assert (cell["pairs"], cell["median"]) == pytest.approx(
            (len(own), sum(own) / len(own)), rel=1e-5
        )
