"""Real studies against the values of a separate implementation."""

import csv
import functools
import json
import os
import re

import pytest
from homespread.inference.profile import maximum_from
from support.studies import Analysis, draws_at, log_likelihood_at
from support.workflow import ROOT

STUDIES = {
    "hong-kong": 24,
    "hong-kong-npi": 4,
    "hong-kong-cohort": 5,
    "hong-kong-final-size": 13,
    "tecumseh": 4,
    "matsumoto": 3,
    "hong-kong-mixing": 7,
    "matsumoto-mixing": 3,
    "tecumseh-found": 2,
    "bnei-brak": 3,
    "uk-2020": 3,
}
"""Each study, with its number of variants in the reference that have a maximum likelihood."""

IMPUTING = {"hong-kong-npi": ["missing_onset.impute", "missing_covariates.impute"]}
"""The variants for which the reference has no values."""

SLOW = ("hong-kong-npi", "matsumoto", "matsumoto-mixing", "bnei-brak")

TOO_SLOW_TO_SAMPLE = {("matsumoto-mixing", "period.gamma"), ("bnei-brak", "period.gamma")}
"""Each of these takes minutes, so it is sampled only if HOMESPREAD_EVERY_FIT is set."""

BOUNDARY = 1e-5


@functools.cache
def load(shared, study):
    reference = json.loads((shared / "reference" / f"{study}.json").read_text())
    path = shared / "studies" / f"{study}.yaml"
    text = path.read_text(encoding="utf-8")
    if "likelihood: infections" in text:
        text, reference = _without_infections(text, reference)
    analysis = Analysis(path, text)
    return analysis, reference


def assert_endo_s_values_lie_in_our_intervals(summary):
    with (ROOT / "data/matsumoto-mixing/published.csv").open(encoding="utf-8") as file:
        published = {row["quantity"]: float(row["estimate"]) for row in csv.DictReader(file)}
    assert len(published) == 10
    for name, value in published.items():
        assert (
            summary["parameters"][name]["lower"] < value < summary["parameters"][name]["upper"]
        ), name


def _without_infections(text, reference):
    """Take out the likelihood `infections`, which homespread does not have, and its own keys."""
    text = re.sub(r"(?m)^ +(infections|incubation|generation_time\w*): {.*\n", "", text)
    text = re.sub(r"(?m)^ +\w+: {generation_time: .*\n", "", text)
    text = text.replace("  generation_time:\n", "").replace(
        "likelihood: infections", "likelihood: final_size"
    )
    return text, {name: values for name, values in reference.items() if "mle" in values}


@pytest.mark.parametrize("study", STUDIES)
def test_the_variants_are_those_of_the_reference(shared, study):
    analysis, reference = load(shared, study)
    variants = {v for v in analysis.study.variants if study != "uk-2020" or "final_size" in v}
    assert variants == {*reference, *IMPUTING.get(study, [])}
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
    model, maximum = (
        analysis.model(variant),
        pytest.approx(reference["max_log_likelihood"], abs=0.02),
    )
    print(variant)

    assert model.data.counts == reference["data"]
    assert {parameter.name for parameter in model.free} == set(reference["mle"])
    assert log_likelihood_at(model, reference["mle"] | model.settings.fixed) == maximum
    if (study, variant) in TOO_SLOW_TO_SAMPLE and not os.environ.get("HOMESPREAD_EVERY_FIT"):
        assert maximum_from(model, draws_at(model, reference["mle"])[0]).log_likelihood == maximum
        return

    summary = analysis.fit(variant).summary
    assert summary["converged"]
    assert summary["data"] == reference["data"]
    assert summary["n_parameters"] == reference["n_parameters"]
    assert summary["max_log_likelihood"] == maximum
    for name, mle in reference["mle"].items():
        if mle >= BOUNDARY:
            assert summary["parameters"][name]["mle"] == pytest.approx(mle, rel=0.01), name
    if (study, variant) == ("matsumoto-mixing", "baseline"):
        assert_endo_s_values_lie_in_our_intervals(summary)
    if "dic" in reference:
        assert summary["dic"] == pytest.approx(reference["dic"], abs=1)
    for name, expected in reference.get("posterior", {}).items():
        width = expected["upper"] - expected["lower"]
        middle, ends = (0.06, 0.2) if "least_ess" in reference else (0.03, 0.12)
        for key, share in (("median", middle), ("lower", ends), ("upper", ends)):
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
