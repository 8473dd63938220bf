"""The statistics that Cauchemez et al. print follow from their own figures, by our code."""

import pytest
from homespread.inference.comparison import likelihood_ratio_test, nested_test
from homespread.models.priors import prior_quantile
from support.replicas import CAUCHEMEZ, study_file
from support.studies import Analysis

MAXIMA = {  # The row "max LL" of Tables SM1 to SM5 and SM9.
    "baseline": -296.52,
    "susceptibility.none": -304.33,
    "susceptibility.child": -298.86,
    "susceptibility.older_adult": -300.42,
    "community.by_age": -296.51,
    "community.growing": -296.05,
    "serial_interval.by_age": -296.04,
    "infectivity.age": -294.53,
    "infectivity.cough": -295.76,
    "infectivity.fever": -296.40,
    "infectivity.runny_nose": -295.06,
    "infectivity.sore_throat": -296.46,
    "infectivity.diarrhea": -296.44,
}


@pytest.fixture(scope="module")
def study():
    return Analysis(study_file(CAUCHEMEZ))


def as_published(study, variant):
    """A fit's summary, with our model's parameters and the paper's log-likelihood."""
    model = study.model(variant)
    return {
        "n_parameters": len(model.names),
        "redundant": 0,
        "prevalences": 0,
        "references": {},
        "comparable": model.data.outcome_digest(),
        "parameters": dict.fromkeys(model.names),
        "settings": model.settings.model_dump(mode="json", by_alias=True),
        "max_log_likelihood": MAXIMA[variant],
    }


@pytest.mark.parametrize(
    ("variant", "against", "printed"),
    [
        ("susceptibility.older_adult", "susceptibility.none", "0.005"),
        ("susceptibility.older_adult", "baseline", "0.005"),
        ("susceptibility.child", "baseline", "0.031"),
        ("community.by_age", "baseline", "0.89"),
        ("community.growing", "baseline", "0.33"),
        ("serial_interval.by_age", "baseline", "0.33"),
        ("infectivity.age", "baseline", "0.137"),
        ("infectivity.cough", "baseline", "0.218"),
        ("infectivity.fever", "baseline", "0.624"),
        ("infectivity.runny_nose", "baseline", "0.087"),
        ("infectivity.sore_throat", "baseline", "0.729"),
        ("infectivity.diarrhea", "baseline", "0.689"),
    ],
)
def test_a_p_value_from_the_papers_log_likelihoods(study, variant, against, printed):
    """The degrees of freedom and the nesting are those that the package finds."""
    p = nested_test(as_published(study, variant), as_published(study, against))["p"]
    assert f"{p:.{len(printed) - 2}f}" == printed


def test_the_p_for_age_in_section_3_3_is_a_tenth_of_that_printed():
    assert round(likelihood_ratio_test(-303.28, -296.51, df=2)["p"], 3) == 0.001


@pytest.mark.parametrize(
    ("variant", "printed"),
    [
        ("effect_prior.variance_1", [0.14, 7.10]),
        ("effect_prior_between.variance_2", [0.06, 15.99]),
        ("baseline", [0.03, 29.81]),
        ("effect_prior_between.variance_4", [0.02, 50.40]),
        ("effect_prior.variance_5", [0.01, 80.05]),
    ],
)
def test_the_percentiles_of_the_priors_of_sm8(study, variant, printed):
    prior = study.study.variants[variant].settings.priors.effects
    assert [round(prior_quantile(prior, share), 2) for share in (0.025, 0.975)] == printed
