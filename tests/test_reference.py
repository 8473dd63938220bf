"""Real studies against the values of a separate implementation."""

import csv
import functools
import json
import os

import pytest
from homespread.inference.fit import fit_model
from homespread.inference.profile import maximum_from
from homespread.models.likelihood import log_likelihoods
from homespread.pipeline.plan import StudyPlan
from homespread.pipeline.worker import Worker
from homespread.study.schema import Config, Sampling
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
    "hong-kong-swabs": 0,
}
"""Each study, with its number of variants in the reference that have a maximum likelihood."""

IMPUTING = {"hong-kong-npi": ["missing_onset.impute", "missing_covariates.impute"]}
"""The variants for which the reference has no values."""

SLOW = ("hong-kong-npi", "matsumoto", "matsumoto-mixing", "bnei-brak")

TOO_SLOW_TO_SAMPLE = {("matsumoto-mixing", "period.gamma"), ("bnei-brak", "period.gamma")}
"""Each of these takes minutes, so it is sampled only if HOMESPREAD_EVERY_FIT is set."""

BOUNDARY = 1e-5

HIDDEN = {
    ("uk-2020", "baseline"): True,
    ("uk-2020", "households.all"): False,
    ("uk-2020", "generation_time.gamma"): False,
    ("uk-2020", "untested.impute"): True,
    ("uk-2020", "untested.exclude"): False,
    ("hong-kong-swabs", "baseline"): True,
    ("hong-kong-swabs", "swabs.exact"): False,
    ("hong-kong-mixing", "likelihood.infections"): True,
}
"""Each variant with hidden times, and whether it is always sampled, to a tenth of the usual ESS.

HOMESPREAD_EVERY_FIT samples them all with the default settings, which takes about 25 CPU minutes.
"""


@functools.cache
def load(shared, study):
    reference = json.loads((shared / "reference" / f"{study}.json").read_text())
    return Analysis(shared / "studies" / f"{study}.yaml"), reference


def with_a_maximum(references):
    return [(name, values) for name, values in references.items() if "mle" in values]


def assert_the_posterior_matches(summary, reference):
    for name, expected in reference.get("posterior", {}).items():
        width = expected["upper"] - expected["lower"]
        middle, ends = (0.06, 0.2) if "least_ess" in reference else (0.03, 0.12)
        for key, share in (("median", middle), ("lower", ends), ("upper", ends)):
            found = summary["parameters"][name][key]
            assert found == pytest.approx(expected[key], abs=share * width), (name, key)


def assert_endo_s_values_lie_in_our_intervals(summary):
    with (ROOT / "data/matsumoto-mixing/published.csv").open(encoding="utf-8") as file:
        published = {row["quantity"]: float(row["estimate"]) for row in csv.DictReader(file)}
    assert len(published) == 10
    for name, value in published.items():
        assert (
            summary["parameters"][name]["lower"] < value < summary["parameters"][name]["upper"]
        ), name


@pytest.mark.parametrize("study", STUDIES)
def test_the_variants_are_those_of_the_reference(shared, study):
    analysis, reference = load(shared, study)
    assert set(analysis.study.variants) == {*reference, *IMPUTING.get(study, [])}
    assert len(with_a_maximum(reference)) == STUDIES[study]
    assert len(reference) == STUDIES[study] + sum(name == study for name, _ in HIDDEN)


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
    variant, reference = with_a_maximum(references)[position]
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
    assert_the_posterior_matches(summary, reference)


@pytest.mark.slow
@pytest.mark.parametrize(("study", "variant"), HIDDEN)
def test_a_variant_with_hidden_times_matches_the_reference(shared, study, variant):
    analysis, references = load(shared, study)
    model, reference, sampling = analysis.model(variant), references[variant], Sampling()
    assert model.data.counts == reference["data"]
    assert {parameter.name for parameter in model.free} == set(reference["posterior"])
    if not os.environ.get("HOMESPREAD_EVERY_FIT"):
        if not HIDDEN[study, variant]:
            return
        sampling = Sampling(min_ess=400, chains=2)
    summary = fit_model(model, sampling, study, variant).summary
    print(json.dumps({key: summary[key] for key in ("sampler", "parameters", "hidden")}))
    assert summary["converged"]
    assert summary["n_parameters"] == reference["n_parameters"]
    assert (summary["max_log_likelihood"], summary["dic"], summary["tests"]) == (None, None, {})
    assert_the_posterior_matches(summary, reference)
    if (study, variant) == ("uk-2020", "baseline"):
        with (ROOT / "data/uk-2020/published.csv").open(encoding="utf-8") as file:
            hart = {
                row["quantity"]: {"median": float(row["estimate"])}
                | {end: float(row[end]) for end in ("lower", "upper")}
                for row in csv.DictReader(file)
            }
        assert len(hart) == 4
        ours = {"parameters": summary["parameters"] | summary["derived"]}
        assert_the_posterior_matches(ours, reference | {"posterior": hart})


@pytest.mark.parametrize(
    ("bundled", "own", "study"),
    [("uk-2020", "baseline", "uk-2020"), ("hong-kong-npi", "swabs.dated", "hong-kong-swabs")],
)
def test_a_bundled_analysis_of_hidden_times_is_the_reference_s(
    shared, tmp_path, bundled, own, study
):
    config = Config(results=str(tmp_path), mirror=str(shared / "data"))
    worker = Worker(StudyPlan.load(str(ROOT / "data" / bundled / f"{bundled}.yaml"), config))
    ours, theirs = worker.model(own), load(shared, study)[0].model()
    assert ours.parameters == theirs.parameters
    assert ours.data.outcome_digest() == theirs.data.outcome_digest()
    guess = ours.prior.held
    assert log_likelihoods(ours.terms, guess) == pytest.approx(log_likelihoods(theirs.terms, guess))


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
