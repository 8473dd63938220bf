"""Real studies against the values of a separate implementation."""

import functools
import json

import pytest
from support.studies import Analysis, log_likelihood_at

STUDIES = {
    "hong-kong": 24,
    "hong-kong-npi": 4,
    "hong-kong-cohort": 5,
    "hong-kong-final-size": 13,
    "tecumseh": 4,
    "matsumoto": 3,
}
"""Each study, with its number of variants in the reference."""

IMPUTING = {"hong-kong-npi": ["missing_onset.impute", "missing_covariates.impute"]}
"""The variants for which the reference has no values."""

SLOW = ("hong-kong-npi", "matsumoto")

BOUNDARY = 1e-5


@functools.cache
def load(shared, study):
    reference = json.loads((shared / "reference" / f"{study}.json").read_text())
    return Analysis(shared / "studies" / f"{study}.yaml"), reference


@pytest.mark.parametrize("study", STUDIES)
def test_the_variants_are_those_of_the_reference(shared, study):
    analysis, reference = load(shared, study)
    assert set(analysis.study.variants) == {*reference, *IMPUTING.get(study, [])}
    assert len(reference) == STUDIES[study]


# Variants go by position, since their names are not known where the shared folder is absent.
@pytest.mark.parametrize(
    ("study", "position"),
    [
        pytest.param(study, i, marks=[pytest.mark.slow] * (study in SLOW))
        for study, count in STUDIES.items()
        for i in range(count)
    ],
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


@pytest.mark.slow
@pytest.mark.parametrize(
    ("variant", "excluding", "added"),
    [
        ("missing_onset.impute", "case_definition.pcr", set()),
        ("missing_covariates.impute", "baseline", {"prevalence"}),
    ],
)
def test_an_imputing_variant_keeps_more_households_and_converges(shared, variant, excluding, added):
    analysis, references = load(shared, "hong-kong-npi")
    summary, reference = analysis.fit(variant).summary, references[excluding]
    assert summary["converged"]
    assert summary["imputed"]
    assert summary["data"]["households"] > reference["data"]["households"]
    own = set(analysis.model(variant).names) - set(reference["mle"])
    assert {name.partition("[")[0] for name in own} == added
