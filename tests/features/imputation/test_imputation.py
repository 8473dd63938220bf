"""Imputed likelihoods against a sum over every way to fill in the gaps."""

import itertools
import math

import numpy as np
import pytest
from homespread.errors import InputError
from oracles.slow_onsets import SlowOnsets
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
    "susceptibility[x]": 1.8,
    "infectivity[child]": 1.9,
    "infectivity[dosed]": 0.3,
}
IMPUTE = {"missing_covariates": "impute", "follow_up": {"from": "index_onset"}}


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


def statuses(row, members):
    """Someone with no status escaped, or fell ill on a day at risk that agrees with any onset."""
    if row["ill"] is not None:
        return [(1, {})]
    days = [d for d in range(1, row["last_day"] + 1) if row["onset"] in (None, d)]
    return [(1, {"ill": 0}), *((1, {"ill": 1, "onset": day}) for day in days)]


def test_a_missing_status_is_an_onset_on_any_day_at_risk_or_none(tmp_path):
    rows = [
        *household("a", [0, 2, None, None], last_day=5),
        *household("b", [0, None, 4, None], ill=[1, None, 1, 0], last_day=5),
        *household("c", [0, 2, None, None], ill=[1, None, None, 0], last_day=5),
        *household("d", [0, 9, None], ill=[1, None, 0], last_day=5),
    ]
    model = analysis(tmp_path, rows).model()
    assert model.data.uncertain.sum() == 3  # The onset on day 9 is an escape either way.
    expected = enumerated(rows, {}, each_member(statuses))
    assert log_likelihood_at(model, THETA) == pytest.approx(expected, rel=1e-10)


def test_someone_in_doubt_who_fell_ill_too_early_is_ignored(tmp_path):
    rows = household("a", [3, 1, 5, None, None], ill=[1, None, 1, 0, 0])
    data = analysis(tmp_path, rows).data()
    assert (data.counts["at_risk"], data.ignored.sum(), data.true_sizes[0]) == (3, 1, 5)


def test_a_measurement_takes_the_known_values_weighted_by_outcome(tmp_path):
    """The one case has a value, and two of the three who stayed well. Each gets one more."""
    rows = household("a", [0, 2, None], x=[0, 1.5, -1]) + household(
        "b", [0, None, None], x=[0, 2, None]
    )
    baseline = {"susceptibility": ["x"]}
    model = analysis(tmp_path, rows, baseline=baseline).model()
    assert not any("prevalence" in name for name in model.names)
    ill, well = {1.5: 2 / 3, -1: 1 / 6, 2: 1 / 6}, {1.5: 1 / 9, -1: 4 / 9, 2: 4 / 9}

    def values(row, members):
        if row["x"] is not None:
            return [(1, {})]
        return [((ill[x] + 3 * well[x]) / 4, {"x": x}) for x in ill]

    expected = enumerated(rows, baseline, each_member(values))
    assert log_likelihood_at(model, THETA) == pytest.approx(expected, rel=1e-10)


def test_many_values_are_stood_for_by_a_few_that_keep_their_mean_and_their_groups(tmp_path):
    ages = np.random.default_rng(1).integers(0, 80, 300).tolist()
    rows = [row for i, age in enumerate(ages) for row in household(i, [0, None], age=[30, age])]
    rows += household("gap", [0, 2, None], age=[30, 5, None])
    columns = {"child": "age < 18", "decades": "age / 10"}
    baseline = {"susceptibility": ["decades", "child"]}
    completions = analysis(tmp_path, rows, columns=columns, baseline=baseline).data().completions
    (decades, child), shares = completions.values[:, 0].T, completions.unknowns[0].shares[0]
    assert len(shares) <= 7
    assert (child == (decades < 1.8)).all()
    assert shares @ child == pytest.approx(np.mean(np.array(ages) < 18), abs=0.005)
    assert shares @ decades == pytest.approx(np.mean(ages) / 10, abs=0.05)


@pytest.mark.parametrize("likelihood", ["onsets", "final_size"])
def test_a_load_that_only_cases_have_loses_no_household(tmp_path, likelihood):
    rows = []
    for i in range(20):
        rows += household(i, [0, 2, None], load=[i / 4, None if i == 3 else i / 8, None])
    baseline = {"likelihood": likelihood, "infectivity": ["load"]}
    data = analysis(tmp_path, rows, symptoms=["load"], baseline=baseline).data()
    assert (data.counts["households"], data.gaps["covariates"]) == (20, 1)


def test_a_symptom_is_imputed_from_the_cases_alone(tmp_path):
    rows = household("a", [0, 2, None, None], ill=[1, 1, 0, None], load=[5, 6, 0, 0])
    rows += household("b", [0, 2, None, None], load=[7, None, 0, 0])
    study = analysis(tmp_path, rows, symptoms=["load"], baseline={"infectivity": ["load"]})
    assert sorted(study.data().completions.values.ravel()) == [5, 6, 7]


@pytest.mark.parametrize(("on_gaps", "imputed"), [("impute", 2), ("exclude", 0)])
def test_someone_who_may_not_yet_be_ill_takes_an_imputed_infectivity(tmp_path, on_gaps, imputed):
    rows = household("a", [0, 2, None], fever=[1, 0, None]) + household(
        "b", [0, None], fever=[0, None]
    )
    baseline = {
        "likelihood": "infections",
        "incubation": {"form": "gamma", "mean": 2, "sd": 1},
        "infectivity": ["fever"],
        "missing_covariates": on_gaps,
    }
    data = analysis(tmp_path, rows, baseline=baseline).data()
    assert (data.counts["households"], data.gaps["covariates"]) == (2, imputed)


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


def test_imputing_onsets_under_the_cohort_s_own_hazard_is_refused(tmp_path):
    rows = household("a", [5, 7, None], first_day=1, last_day=20)
    baseline = {"community": {"form": "cohort"}, "missing_onset": "impute"}
    with pytest.raises(InputError, match=r"line \d+.*onsets cannot be imputed"):
        analysis(tmp_path, rows, design="cohort", baseline=baseline)
