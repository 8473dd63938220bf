"""Imputed likelihoods against a sum over every way to fill in the gaps."""

import itertools
import math

import numpy as np
import pytest
from support.slow_onsets import SlowOnsets
from support.studies import analysis, draws_at, household, log_likelihood_at

THETA = {
    "rate": 0.4,
    "community": 0.03,
    "growth": 0.1,
    "weibull_scale": 2.5,
    "weibull_shape": 1.7,
    "coprimary": 0.12,
    "susceptibility[child]": 2.1,
    "susceptibility[older]": 0.6,
    "susceptibility[crowded]": 1.7,
    "susceptibility[dosed]": 0.2,
    "susceptibility[colour=blue]": 1.5,
    "susceptibility[colour=green]": 0.7,
    "infectivity[child]": 1.9,
    "infectivity[dosed]": 0.3,
}
IMPUTE = {"missing_onset": "impute", "missing_covariates": "impute"}


def enumerated(rows, baseline, completions, design="case_ascertained"):
    """`completions` takes a household's rows, and yields (chance, filled-in rows)."""
    total = 0.0
    earliest = min(row["onset"] for row in rows if row["onset"] is not None)
    for _, members in itertools.groupby(rows, lambda row: row["household"]):
        likelihood = 0.0
        for chance, filled in completions(list(members)):
            slow = SlowOnsets(filled, baseline, design, {"dosed": "dose_day"})
            slow.earliest_onset = earliest
            assert len(slow.households) == 1
            likelihood += chance * math.exp(slow.log_likelihood(THETA))
        total += math.log(likelihood)
    return total


def each_member(*rules):
    """Completions from rules that each give a member's (chance, changes), independently."""

    def completions(members):
        slots = [(i, rule) for i in range(len(members)) for rule in rules]
        for chosen in itertools.product(*(rule(members[i], members) for i, rule in slots)):
            filled = [dict(row) for row in members]
            for (i, _), (_, changes) in zip(slots, chosen, strict=True):
                filled[i] |= changes
            yield math.prod(chance for chance, _ in chosen), filled

    return completions


def onsets_from_index(row, members):
    if row["index"]:
        return [(1, {})]
    day_zero, unknown = members[0]["onset"], row["ill"] and row["onset"] is None
    days = range(day_zero, row["last_day"] + 1) if unknown else [row["onset"]]
    return [(0.12 if day == day_zero else 0.88, {"onset": day}) for day in days]


def onsets_in_window(row, members):
    unknown = row["ill"] and row["onset"] is None
    days = range(row["first_day"], row["last_day"] + 1) if unknown else [row["onset"]]
    return [(1, {"onset": day}) for day in days]


def categories(column, chances):
    """A contact's value has these chances, whether it is known or not."""

    def rule(row, members):
        if row["index"]:
            return [(1, {})]
        return [(p, {column: v}) for v, p in chances.items() if row[column] in (None, v)]

    return rule


def undated(**columns):
    """Households b and c differ only in their dates, and d has two unknown onsets."""
    days = {"recruitment": 1, "first_day": 2} | columns
    later = {"recruitment": 4, "first_day": 5} | columns
    return [
        *household("a", [0, 2, None], last_day=5, **days),
        *household("b", [0, None, None], ill=[1, 1, 0], last_day=5, **days),
        *household("c", [3, None, None], ill=[1, 1, 0], last_day=8, **later),
        *household("d", [0, None, None, 3], ill=1, last_day=[5, 3, 4, 5], **days),
    ]


@pytest.mark.parametrize("community", ["constant", "exponential"])
def test_unknown_onsets_from_index_onset(tmp_path, community):
    rows = undated() + household("e", [1, 1, None], last_day=4)
    baseline = IMPUTE | {"community": {"form": community}}
    model = analysis(tmp_path, rows, baseline=baseline).model()
    expected = enumerated(rows, baseline, each_member(onsets_from_index))
    assert log_likelihood_at(model, THETA) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("design", ["case_ascertained", "cohort"])
def test_unknown_onsets_from_recruitment_or_in_a_cohort(tmp_path, design):
    rows, baseline = undated(), IMPUTE | {"follow_up": {"from": "recruitment"}}
    model = analysis(tmp_path, rows, design=design, baseline=baseline).model()
    expected = enumerated(rows, baseline, each_member(onsets_in_window), design)
    assert "coprimary" not in model.names
    assert log_likelihood_at(model, THETA) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("role", ["susceptibility", "infectivity"])
def test_one_switch_day_falls_differently_in_households_with_different_dates(tmp_path, role):
    rows, baseline = undated(dose_day=4), IMPUTE | {role: ["dosed"]}
    columns = {"dosed": "since(dose_day)"}
    model = analysis(tmp_path, rows, columns=columns, baseline=baseline).model()
    expected = enumerated(rows, baseline, each_member(onsets_from_index))
    assert log_likelihood_at(model, THETA) == pytest.approx(expected, rel=1e-10)


def test_a_text_value_and_an_onset_that_are_both_unknown(tmp_path):
    rows = [
        *household("a", [0, 2, None, None], colour=["red", "blue", "red", "green"], last_day=4),
        *household("b", [0, None, None], ill=[1, 1, 0], colour=["red", None, None], last_day=4),
        *household("c", [0, 1, None], colour=[None, "red", None], last_day=4),
    ]
    baseline = IMPUTE | {"susceptibility": ["colour"]}
    model = analysis(tmp_path, rows, baseline=baseline).model()
    theta = THETA | {"prevalence[colour=blue]": 0.3, "prevalence[colour=green]": 0.1}
    colours = categories("colour", {"red": 0.6, "blue": 0.3, "green": 0.1})
    expected = enumerated(rows, baseline, each_member(onsets_from_index, colours))
    assert log_likelihood_at(model, theta) == pytest.approx(expected, rel=1e-10)


def test_two_covariates_from_one_raw_value_are_imputed_together(tmp_path):
    """Nobody is both a child and older. Index cases have prevalences of their own."""
    rows = [
        *household("a", [0, 2, None, None], age=[8, 30, 70, 35]),
        *household("b", [0, 3, None], age=[40, None, None]),
        *household("c", [0, 1, 4], age=[None, 5, None]),
        *household("d", [0, None], age=[45, 33]),
    ]
    columns = {"child": "age <= 18", "older": "age > 50"}
    baseline = {
        "missing_covariates": "impute",
        "susceptibility": ["child", "older"],
        "infectivity": ["child"],
    }
    model = analysis(tmp_path, rows, columns=columns, baseline=baseline).model()
    theta = THETA | {
        "prevalence[child=true,older=false]": 0.3,
        "prevalence[child=false,older=true]": 0.2,
        "index_prevalence[child=true,older=false]": 0.55,
        "index_prevalence[child=false,older=true]": 0.05,
    }

    def ages(row, members):
        chances = (0.55, 0.4, 0.05) if row["index"] else (0.3, 0.5, 0.2)
        known = None if row["age"] is None else (row["age"] > 18) + (row["age"] > 50)
        return [
            (chance, {"child": group == 0, "older": group == 2})
            for group, chance in enumerate(chances)
            if known in (None, group)
        ]

    expected = enumerated(rows, baseline, each_member(ages))
    assert log_likelihood_at(model, theta) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("definition", ["rooms < 3", "of_index(rooms) < 3"])
def test_a_value_that_the_household_shares_is_imputed_once(tmp_path, definition):
    rows = [
        *household("a", [0, 2, None], rooms=2),
        *household("b", [0, None, None], rooms=4),
        *household("c", [0, None], rooms=5),
        *household("d", [0, 1, None, 4], rooms=None),
    ]
    baseline = {"missing_covariates": "impute", "susceptibility": ["crowded"]}
    model = analysis(tmp_path, rows, columns={"crowded": definition}, baseline=baseline).model()

    def completions(members):
        rooms = members[0]["rooms"]
        for crowded in [False, True] if rooms is None else [rooms < 3]:
            yield 0.3 if crowded else 0.7, [row | {"crowded": crowded} for row in members]

    found = log_likelihood_at(model, THETA | {"prevalence[crowded=true]": 0.3})
    assert found == pytest.approx(enumerated(rows, baseline, completions), rel=1e-10)


def test_an_imputed_fit_reports_no_dic_and_no_test(tmp_path):
    rows = undated() + household("e", [0, 2, None], child=[0, 1, 1])
    summary = (
        analysis(
            tmp_path,
            rows,
            columns={"child": "fill(child, 0) == 1"},
            baseline=IMPUTE | {"susceptibility": ["child"]},
            sampling={"min_ess": 50, "max_iterations": 200},
        )
        .fit()
        .summary
    )
    assert (summary["dic"], summary["tests"], summary["comparable"]) == (None, {}, None)


def test_a_simulated_case_transmits_by_their_own_imputed_value(tmp_path):
    """Nobody's infectivity is read before they fall ill, so it must not be left unfilled."""
    people = household("a", [0, None, None], child=[0, None, 1], masked=[0, None, 1])
    people += household("b", [0, 2, None], child=[1, 0, 1], masked=[1, 1, 0])
    baseline = {
        "susceptibility": ["child"],
        "infectivity": ["child", "masked"],
        "missing_covariates": "impute",
    }
    model = analysis(tmp_path, people, baseline=baseline).model()
    values = dict.fromkeys(model.names, 0.5) | {"community": 50}
    (outbreaks,) = model.simulate(draws_at(model, values), np.random.default_rng(1))
    completed = outbreaks.analysis_set(model.data, model.redrawn, 0).completions.values[:, 0]
    assert sorted(completed.tolist()) == [[0, 0, 1], [1, 1, 1]]
