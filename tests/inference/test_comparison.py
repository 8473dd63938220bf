"""Which models are nested, and which fits may be compared."""

import math

import pytest
from homespread.inference.comparison import (
    INSIDE,
    NOT_NESTED,
    ON_BOUNDARY,
    akaike_weights,
    information_criteria,
    nested,
    nested_test,
    same_data,
)
from homespread.study.settings import Settings
from scipy import stats
from support.studies import analysis, households

PAIR, BETA = {"pairs": {"p": "source(a)"}}, {"form": "beta", "a": 1, "b": 1}
FINAL_SIZE = {"likelihood": "final_size"}


def fixed(**values):
    return {"fixed": values}


def period(form):
    return FINAL_SIZE | {"infectious_period": form}


def accuracy(sensitivity):
    return FINAL_SIZE | {"tests": {"pcr": {"result": "pcr", "sensitivity": sensitivity}}}


def found_with(probability):
    return FINAL_SIZE | {"ascertainment": {"form": "any_case", "probability": probability}}


def size(form, **options):
    return {"size": {"form": form, **options}}


def community(form, **options):
    return {"community": {"form": form, **options}}


def interval(**options):
    return {"serial_interval": {"form": "weibull", **options}}


def prior(group, lower, upper):
    return {"priors": {group: {"form": "uniform", "lower": lower, "upper": upper}}}


A, AB = {"susceptibility": ["a"]}, {"susceptibility": ["b", "a"]}


@pytest.mark.parametrize(
    ("small", "large", "expected"),
    [
        (A, AB, INSIDE),
        (AB, A, NOT_NESTED),
        (A, {"infectivity": ["a", "b"]}, NOT_NESTED),
        ({}, size("per_size"), INSIDE),
        (size("frequency"), size("per_size"), INSIDE),
        (size("frequency"), size("per_size", pool_from=5), NOT_NESTED),
        (size("per_size", pool_from=4), size("per_size", pool_from=5), INSIDE),
        (size("per_size", pool_from=5), size("per_size", pool_from=4), NOT_NESTED),
        ({}, size("power_a"), ON_BOUNDARY),
        ({}, size("power_b"), ON_BOUNDARY),
        ({}, size("exponential") | prior("size_exponent", -5, 5), INSIDE),
        ({}, size("power_a") | prior("size_exponent", 0.5, 5), NOT_NESTED),
        (size("frequency"), size("power_a"), INSIDE),
        (size("frequency"), size("power_b"), NOT_NESTED),
        (community("none"), {}, ON_BOUNDARY),
        (community("none"), prior("community", 0.01, 1), NOT_NESTED),
        ({}, community("constant", by="a"), INSIDE),
        (community("constant", by="a"), community("exponential", by="b"), NOT_NESTED),
        ({}, community("exponential"), ON_BOUNDARY),
        ({}, A | community("constant", susceptibility=True), INSIDE),
        (A, AB | community("constant", susceptibility=True), NOT_NESTED),
        ({}, interval(by="a"), INSIDE),
        ({}, interval(by="a", origin=0), NOT_NESTED),
        ({}, A | {"priors": {"late_transmission": 0.1}}, NOT_NESTED),
        ({}, A | prior("rate", 0, 0.1), NOT_NESTED),
        ({}, A | prior("effects", 0, 1), ON_BOUNDARY),
        ({}, A | prior("effects", 2, 10), NOT_NESTED),
        (A, AB | size("power_a"), ON_BOUNDARY),
        ({}, PAIR, INSIDE),
        (PAIR, {"pairs": {"p": "source(b)", "q": "source(a)"}}, NOT_NESTED),
        (PAIR, PAIR | size("shared"), ON_BOUNDARY),
        (size("shared"), PAIR | size("shared"), INSIDE),
        ({}, PAIR | prior("pair[p]", 2, 10), NOT_NESTED),
        (A, AB | prior("susceptibility[a]", 1, 10), NOT_NESTED),
        (fixed(community=0.01), {}, INSIDE),
        (fixed(community=0), {}, ON_BOUNDARY),
        (fixed(community=11), {}, NOT_NESTED),
        (fixed(community=0.01), A | fixed(community=0.01), INSIDE),
        (fixed(community=0.01), A | fixed(community=0.02), NOT_NESTED),
        ({}, AB | fixed(community=0.01), NOT_NESTED),
        ({}, AB | {"fixed": {"susceptibility[a]": 1}}, INSIDE),
        ({}, AB | {"fixed": {"susceptibility[a]": 2}}, NOT_NESTED),
        (size("frequency") | fixed(rate=1), size("power_a") | fixed(rate=1), NOT_NESTED),
        (period("exponential"), period("gamma"), INSIDE),
        (period("fixed"), period("gamma"), NOT_NESTED),
        (period("exponential"), period("gamma") | prior("dispersion", 2, 9), NOT_NESTED),
        (accuracy(0.9), accuracy(BETA), INSIDE),
        (accuracy(1), accuracy(BETA), ON_BOUNDARY),
        (accuracy(0.9), A | accuracy(0.8), NOT_NESTED),
        (found_with(1), A | found_with(0.5), NOT_NESTED),
    ],
    ids=str,
)
def test_nesting(small, large, expected):
    settings = [
        Settings.model_validate(keys | {"priors": {"preset": "flat"} | keys.get("priors", {})})
        for keys in (small, large)
    ]
    names = [[name for name in each.possible_parameters if "…" not in name] for each in settings]
    assert nested(*settings, *names) is expected


def test_only_fits_of_the_same_outcomes_are_tested(tmp_path):
    rows = households((5, [0, 2]), (5, [0, None]), (2, [0, 3, None]), (6, [0, None, None]))
    levels = {
        "sized": size("per_size"),
        "shorter": size("per_size") | {"follow_up": {"days": 5}},
        "same_day": interval(origin=0, lags=[0, 14]),
        "cohort": community("cohort", smooth=False),
    }
    sampling = {"min_ess": 20, "max_iterations": 100}
    study = analysis(tmp_path, rows, sensitivity={"a": levels}, sampling=sampling)
    baseline, sized, *others = (study.fit(name).summary for name in study.study.variants)
    statistic = 2 * (sized["max_log_likelihood"] - baseline["max_log_likelihood"])
    expected = {
        "statistic": statistic,
        "df": 1,
        "p": stats.chi2.sf(statistic, 1),
        "boundary": False,
    }
    assert nested_test(sized, baseline) == pytest.approx(expected, rel=1e-5)
    assert [same_data(baseline, other) for other in others] == [False] * 3
    assert [nested_test(baseline, other) for other in others] == [None] * 3


def test_models_with_the_cohort_s_own_hazard_are_compared_under_the_defaults(tmp_path):
    kinds = [*((1, [day, day + 2, None]) for day in range(20, 80, 6)), (4, [50, None])]
    study = analysis(
        tmp_path,
        households(*kinds, (60, [None] * 3), first_day=1, last_day=100),
        design="cohort",
        baseline=community("cohort"),
        sensitivity={"size": {"power": size("power_a")}},
        sampling={"min_ess": 20, "max_iterations": 100},
    )
    assert nested_test(*(study.fit(name).summary for name in study.study.variants))["df"] == 1


def test_groups_are_not_nested_in_a_trend_though_a_trend_is_in_groups(tmp_path):
    rows = households((9, [0, 2]), (21, [0, None]))
    for i, row in enumerate(rows):
        row |= {"code": i // 2 % 3, "a": i // 2 % 2, "b": int(i % 10 < 4)}
    more, grouped = {"susceptibility": ["code", "a", "b"]}, {"references": {"code": 0}}
    study = analysis(
        tmp_path,
        rows,
        baseline={"likelihood": "final_size", "susceptibility": ["code"]} | community("none"),
        sensitivity={"x": {"grouped": grouped, "more": more, "both": more | grouped}},
        sampling={"min_ess": 20, "max_iterations": 100},
    )
    trend, groups, longer, both = (study.fit(name).summary for name in study.study.variants)
    assert nested_test(trend, groups)["df"] == 1
    assert nested_test(groups, both)["df"] == 2
    assert nested_test(groups, longer) is None
    assert nested_test(trend, groups | {"max_log_likelihood": -1000}) is None


def test_information_criteria_by_hand():
    assert information_criteria(-100, 3, 28) == {"aic": 206, "aicc": 207}
    assert information_criteria(-100, 3, 4)["aicc"] is None
    assert akaike_weights([5000, 5000 + 2 * math.log(3)]) == pytest.approx([0.75, 0.25])
