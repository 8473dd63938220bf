"""Real studies against the values of a separate implementation, and of outside packages."""

import functools
import json
import math

import pytest
from support.studies import Analysis, log_likelihood_at

STUDIES = {"hong-kong": 24}
"""Each study, with its number of variants."""

BOUNDARY = 1e-5


@functools.cache
def load(shared, study):
    reference = json.loads((shared / "reference" / f"{study}.json").read_text())
    return Analysis(shared / "studies" / f"{study}.yaml"), reference


@pytest.mark.parametrize("study", STUDIES)
def test_the_variants_are_those_of_the_reference(shared, study):
    analysis, reference = load(shared, study)
    assert set(analysis.study.variants) == set(reference)
    assert len(reference) == STUDIES[study]


# Variants go by position, since their names are not known where the shared folder is absent.
@pytest.mark.parametrize(
    ("study", "position"), [(study, i) for study, count in STUDIES.items() for i in range(count)]
)
def test_a_variant_matches_the_reference(shared, study, position):
    analysis, references = load(shared, study)
    variant, reference = list(references.items())[position]
    summary, model = analysis.fit(variant).summary, analysis.model(variant)
    print(variant)

    assert summary["converged"]
    assert summary["data"] == reference["data"]
    assert summary["n_parameters"] == reference["n_parameters"]
    assert set(model.names) == set(reference["mle"])
    maximum = pytest.approx(reference["max_log_likelihood"], abs=0.02)
    assert summary["max_log_likelihood"] == maximum
    assert log_likelihood_at(model, reference["mle"]) == maximum
    for name, mle in reference["mle"].items():
        if mle >= BOUNDARY:
            assert summary["parameters"][name]["mle"] == pytest.approx(mle, rel=0.01), name
    if "dic" in reference:
        assert summary["dic"] == pytest.approx(reference["dic"], abs=1)
    for name, expected in reference.get("posterior", {}).items():
        width = expected["upper"] - expected["lower"]
        for key, share in (("median", 0.03), ("lower", 0.12), ("upper", 0.12)):
            found = summary["parameters"][name][key]
            assert found == pytest.approx(expected[key], abs=share * width), (name, key)


def test_the_log_likelihood_is_that_of_hhdynamics(shared):
    model = load(shared, "hong-kong")[0].model("method.hhdynamics")
    values = {
        "rate": 0.06,
        "community": 0.002,
        "infectivity[antiviral]": math.exp(-0.3),
        "susceptibility[child]": math.exp(0.7),
        "susceptibility[older_adult]": math.exp(-0.5),
        "weibull_shape": 2.5,
        "weibull_scale": 3.8,
    }
    assert log_likelihood_at(model, values) == pytest.approx(-474.30771804, abs=1e-8)
