"""The final-size likelihood against high-precision arithmetic, and against known special cases."""

import itertools
import math

import pytest
from homespread.errors import InputError
from hypothesis import given
from hypothesis import strategies as st
from oracles.slow_final_size import outcome, slow_log_likelihood
from scipy import integrate
from support.studies import analysis, log_likelihood_at

PERIODS = ["fixed", "exponential"]
FINAL_SIZE = {"likelihood": "final_size"}
CLOSED = FINAL_SIZE | {"community": {"form": "none"}}
BY_KIND = FINAL_SIZE | {"susceptibility": ["kind"], "infectivity": ["kind"]}

RATES = st.sampled_from([1e-6, 10.0]) | st.floats(-6, 1).map(lambda power: 10**power)
RATIOS = st.floats(-1, 1).map(lambda power: 10**power)
MOST_OF_EACH_KIND = {1: 37, 2: 9, 3: 4}


@st.composite
def kinds_and_outcomes(draw, name, index):
    kinds = "abc"[: draw(st.integers(1, 3))]
    members, ill = draw(st.lists(st.sampled_from("abc"), min_size=index, max_size=index)), []
    for kind in kinds:
        at_risk = draw(st.integers(1, MOST_OF_EACH_KIND[len(kinds)]))
        cases = draw(st.integers(0, at_risk))
        members += kind * at_risk
        ill += [1] * cases + [0] * (at_risk - cases)
    return outcome(name, ill, index, kind=members)


@pytest.mark.parametrize("period", PERIODS)
@pytest.mark.parametrize("design", ["case_ascertained", "cohort"])
@given(data=st.data())
def test_the_likelihood_equals_that_of_the_triangular_equations(tmp_path, design, period, data):
    enrolled = design == "case_ascertained"
    index = data.draw(st.integers(1, 3)) if enrolled else 0
    rows = data.draw(kinds_and_outcomes("drawn", index))
    rows += outcome("every kind", [1, 1, 1, 0], int(enrolled), kind="cabca")
    secondary = data.draw(st.sampled_from(["same", "none", "separate"] if enrolled else ["same"]))
    forms = ["constant", "frequency", "power_a", "power_b", "exponential"]
    forms += ["per_size"] * (enrolled and secondary != "separate")
    communities = [
        {"form": "constant"},
        {"form": "constant", "by": "kind"},
        {"form": "constant", "susceptibility": True},
        *[{"form": "none"}] * enrolled,
    ]
    baseline = FINAL_SIZE | {
        "susceptibility": data.draw(st.sampled_from([["kind"], []])),
        "infectivity": data.draw(st.sampled_from([["kind"], []])),
        "infectious_period": period,
        "secondary": secondary,
        "size": {"form": data.draw(st.sampled_from(forms))},
        "community": data.draw(st.sampled_from(communities)),
    }
    model = analysis(tmp_path, rows, design=design, baseline=baseline).model()
    values = {"effects": RATIOS, "size_exponent": st.floats(0, 0.1)}
    theta = {p.name: data.draw(values.get(p.group, RATES), p.name) for p in model.parameters}
    expected = slow_log_likelihood(rows, baseline, theta)
    assert log_likelihood_at(model, theta) == pytest.approx(expected, rel=1e-11, abs=1e-11)


@pytest.mark.parametrize("period", PERIODS)
@pytest.mark.parametrize("cases", [0, 1, 20, 39])
def test_the_largest_household_at_every_order_of_magnitude(tmp_path, period, cases):
    rows = outcome("a", [1] * cases + [0] * (39 - cases))
    baseline = CLOSED | {"infectious_period": period}
    model = analysis(tmp_path, rows, baseline=baseline).model()
    for theta in ({"rate": 10.0**power} for power in range(-6, 2)):
        expected = slow_log_likelihood(rows, baseline, theta)
        assert log_likelihood_at(model, theta) == pytest.approx(expected, rel=1e-11, abs=1e-11)


@pytest.mark.parametrize("period", PERIODS)
def test_cases_who_differ_only_in_their_risk_from_the_community(tmp_path, period):
    rows = outcome("a", [1] * 10 + [0, 0], 0, kind="ab" * 6)
    baseline = FINAL_SIZE | {"infectious_period": period, "community": {"by": "kind"}}
    model = analysis(tmp_path, rows, design="cohort", baseline=baseline).model()
    for values in itertools.product([1e-6, 0.1, 10], repeat=3):
        theta = dict(zip(model.names, values, strict=True))
        expected = slow_log_likelihood(rows, baseline, theta)
        assert log_likelihood_at(model, theta) == pytest.approx(expected, rel=1e-11)


def test_where_the_plain_recursion_cancels(tmp_path):
    """In double precision the triangular equations give −27.79."""
    baseline = CLOSED | {"infectious_period": "exponential"}
    model = analysis(tmp_path, outcome("a", [1] * 30 + [0] * 9), baseline=baseline).model()
    assert log_likelihood_at(model, {"rate": 0.02}) == pytest.approx(-28.4791357847, abs=1e-10)


@pytest.mark.parametrize("period", PERIODS)
def test_households_that_are_alike_in_whole_or_in_their_cases(tmp_path, period):
    """They share work, so each has a twin, and others that differ only in size or in escapes."""
    shapes = itertools.product(["ab", "ba"], ["", "a", "b", "ab"], [0, 1], range(2))
    rows = [
        row
        for i, (cases, escapes, ill, _) in enumerate(shapes)
        for row in outcome(f"h{i}", [ill] + [0] * len(escapes), kind=cases + escapes)
    ]
    baseline = BY_KIND | {"infectious_period": period, "size": {"form": "frequency"}}
    model = analysis(tmp_path, rows, baseline=baseline).model()
    theta = dict(zip(model.names, [0.7, 1.9, 0.4, 0.05], strict=True))
    expected = slow_log_likelihood(rows, baseline, theta)
    assert log_likelihood_at(model, theta) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("period", PERIODS)
@pytest.mark.parametrize("cases", range(6))
def test_without_secondary_transmission_the_size_is_binomial_given_the_period(
    tmp_path, period, cases
):
    def binomial(duration):
        risk = 1 - math.exp(-0.4 * duration)
        return risk**cases * (1 - risk) ** (5 - cases)

    mixture = integrate.quad(lambda t: binomial(t) * math.exp(-t), 0, math.inf, epsabs=1e-13)[0]
    baseline = CLOSED | {"infectious_period": period, "secondary": "none"}
    rows = outcome("a", [1] * cases + [0] * (5 - cases))
    found = log_likelihood_at(analysis(tmp_path, rows, baseline=baseline).model(), {"rate": 0.4})
    assert math.exp(found) == pytest.approx(binomial(1) if period == "fixed" else mixture, rel=1e-7)


@pytest.mark.parametrize("period", PERIODS)
def test_a_missing_covariate_is_summed_out(tmp_path, period):
    def rows(child):
        known = outcome("a", [1, 0, 0], child=[1, 1, 0, 0])
        return known + outcome("b", [1, 0], child=[0, child, 1])

    baseline = FINAL_SIZE | {"infectious_period": period, "missing_covariates": "impute"}
    baseline |= {"susceptibility": ["child"], "infectivity": ["child"]}
    model = analysis(tmp_path, rows(None), baseline=baseline).model()
    theta = {"rate": 0.3, "community": 0.1, "susceptibility[child]": 2, "infectivity[child]": 3}
    (prevalence,) = set(model.names) - set(theta)
    summed = sum(math.exp(slow_log_likelihood(rows(child), baseline, theta)) for child in (0, 1))
    expected = math.log(summed * 0.5**5)  # Each of the five contacts' values has the chance ½.
    assert log_likelihood_at(model, theta | {prevalence: 0.5}) == pytest.approx(expected)


def test_a_case_with_no_possible_source(tmp_path):
    rows = outcome("a", [0, 0], 0) + outcome("b", [0, 1], 0)
    with pytest.raises(InputError, match=r"people\.csv, line 5: .*no community risk, and no index"):
        analysis(tmp_path, rows, design="cohort", baseline=CLOSED).fit()


def test_a_household_with_too_many_states(tmp_path):
    rows = outcome("a", [0], age=[1, 2]) + outcome("b", [1] * 10, age=range(11))
    with pytest.raises(InputError, match=r"line 4: .*states.* 1,000,000, and there are 1,048,576"):
        analysis(tmp_path, rows, baseline=CLOSED | {"infectivity": ["age"]}).model()


def test_a_household_with_too_many_members(tmp_path):
    rows = outcome("a", [0]) + outcome("b", [0] * 40)
    with pytest.raises(InputError, match=r"people\.csv, line 4: .*members.* 40, and there are 41"):
        analysis(tmp_path, rows, baseline=CLOSED).model()


def test_a_separate_rate_needs_index_cases(tmp_path):
    baseline = FINAL_SIZE | {"secondary": "separate"}
    with pytest.raises(InputError, match=r"study\.yaml, line \d+: .*index cases"):
        analysis(tmp_path, outcome("a", [1, 0], 0), design="cohort", baseline=baseline).model()
