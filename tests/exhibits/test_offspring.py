"""Offspring distributions by hand."""

import math

import pytest
from homespread.exhibits.offspring import offspring
from support.studies import analysis, draws_at, households


def distributions(folder, **settings):
    rows = households((3, [0, 1]), (1, [0, 1, None, None, None, None]), (2, [0]))
    model = analysis(folder, rows, baseline={"likelihood": "final_size", **settings}).model()
    return offspring(model, draws_at(model, {"rate": 0.5, "secondary_rate": 0.2, "community": 1}))


def test_a_fixed_period_gives_a_poisson_at_the_mean_size_of_households_with_contacts(tmp_path):
    found = distributions(tmp_path)["Any case"]
    assert found["mean"]["median"] == 1.5
    poisson = [math.exp(-1.5) * 1.5**k / math.factorial(k) for k in range(11)]
    assert found["median"] == pytest.approx(poisson)


def test_an_exponential_period_gives_a_geometric_for_each_rate(tmp_path):
    found = distributions(
        tmp_path, infectious_period="exponential", secondary="separate", size={"form": "frequency"}
    )
    for who, mean in {"Index case": 0.5, "Contact": 0.2}.items():
        geometric = [mean**k / (1 + mean) ** (k + 1) for k in range(11)]
        assert found[who]["median"] == pytest.approx(geometric)
