"""The compiled onsets likelihood against a slow one, on random small studies."""

import math

import numpy as np
import pytest
from homespread.errors import InputError
from homespread.study.forms.community_risks.cohort import cohort_hazard
from hypothesis import given
from hypothesis import strategies as st
from oracles.slow_onsets import SlowOnsets
from support.studies import analysis, draws_at, household, households, log_likelihood_at

COLUMNS = {"flag": "coin == 1", "dosed": "since(dose_day)", "masked": "since(mask_day)"}
SINCE = {"dosed": "dose_day", "masked": "mask_day"}
COVARIATES = st.lists(st.sampled_from(["flag", "colour", "x", *SINCE]), unique=True, max_size=5)
BY = st.sampled_from([{}, {"by": "colour"}])
SIZES = st.sampled_from(
    [
        *({"form": form} for form in ("constant", "frequency", "power_a", "power_b")),
        {"form": "exponential"},
        {"form": "per_size"},
        {"form": "per_size", "pool_from": 4},
    ]
)
WEIBULLS = st.sampled_from(
    [
        {},
        {"origin": 0},
        {"lags": [1, 3]},
        {"lags": [2, 5]},
        {"origin": 0, "lags": [0, 4]},
        {"origin": 0, "lags": [2, 14]},
    ]
)
INTERVALS = st.one_of(
    st.builds(lambda lags, by: {"form": "weibull"} | lags | by, WEIBULLS, BY),
    st.sampled_from([{"form": "exponential"}, {"form": "fixed", "probabilities": [0.2, 0, 0.7]}]),
)
RANGES = {
    "weibull_scale": (2, 8),
    "weibull_shape": (0.4, 2.5),
    "size_exponent": (-1, 2),
    "growth": (-0.2, 0.3),
    "effects": (0.2, 3),
}

# With this household in it, every covariate varies among cases and among people at risk.
VARIED = household(
    "varied",
    [3, 6, 7, None, None],
    recruitment=3,
    first_day=4,
    last_day=14,
    coin=[0, 1, 0, 1, 0],
    colour=["red", "blue", "green", "red", "red"],
    x=[0.5, -1, 2, 0, 1.5],
    dose_day=[5, None, None, 6, None],
    mask_day=[None, 7, 5, None, None],
)


def random_household(rng, name):
    """Days are close together, so that ties, edges and empty windows are common."""
    start, size = rng.randint(0, 8), rng.choice([1, 2, 2, 3, 3, 4, 6])
    recruitment, rows = start + rng.choice([0, 0, 1, 2]), []
    for member in range(size):
        index = rng.random() < (0.95 if member == 0 else 0.12)
        delay = rng.choice([0, 0, 1, 3] if index else [-1, 0, 0, 1, 2, 3, 3, 4, 5, 6, 8, 11])
        row = {
            "household": name,
            "index": int(index),
            "ill": int(rng.random() < 0.5),
            "onset": start + delay,
            "recruitment": recruitment,
            "first_day": start + rng.choice([-1, 0, 1, 3]),
            "last_day": start + rng.choice([-1, 0, 1, 3, 5, 7, 7, 10]),
            "coin": rng.randint(0, 1),
            "colour": rng.choice(["red", "blue", "green"]),
            "x": rng.choice([-1.5, 0, 0.25, 1, 2]),
            "dose_day": rng.choice([None, start + rng.randint(-1, 8)]),
            "mask_day": rng.choice([None, 8]),
        }
        if rng.random() < 0.08:
            row[rng.choice(["onset", "coin", "colour", "x"])] = None
        rows.append(row)
    return rows


def random_rows(rng):
    rows = list(VARIED)
    for number in range(rng.randint(1, 8)):
        members = random_household(rng, f"h{number}")
        for copy in range(rng.choice([1, 1, 3])):  # The fast likelihood merges like with like.
            rows += [row | {"household": f"h{number}-{copy}"} for row in members]
    rng.shuffle(rows)
    return [row | {"flag": row["coin"]} for row in rows]


@st.composite
def baselines(draw, rule, form):
    community = {"form": form}
    if form != "none":
        community |= draw(BY) | {"susceptibility": draw(st.booleans())}
    if form == "series":
        community |= {"table": "weeks", "last_day": "ends", "value": "visits"}
    if form == "cohort":
        community["smooth"] = False
    baseline = {
        "size": draw(SIZES),
        "susceptibility": draw(COVARIATES),
        "infectivity": draw(COVARIATES),
        "community": community,
        "serial_interval": draw(INTERVALS),
        "missing_onset": "exclude",
        "missing_covariates": "exclude",
    }
    if rule:
        days = draw(st.sampled_from([{}, {"days": 4}, {"days": 7}]))
        baseline["follow_up"] = {"from": rule} | days
    return baseline


@pytest.mark.parametrize("community", ["constant", "none", "exponential", "series", "cohort"])
@pytest.mark.parametrize("rule", ["index_onset", "recruitment", None], ids=lambda r: r or "cohort")
@given(data=st.data(), rng=st.randoms(use_true_random=True))
def test_the_likelihood_equals_the_slow_one(tmp_path, rule, community, data, rng):
    design = "case_ascertained" if rule else "cohort"
    rows, baseline = random_rows(rng), data.draw(baselines(rule, community))
    series = [(end, rng.randint(1, 50)) for end in (-5, 1, 4, 5, 9, 16, 21, 30)]
    slow = SlowOnsets(rows, baseline, design, SINCE, series)
    tables = {"weeks": [{"ends": end, "visits": visits} for end, visits in series]}
    study = analysis(
        tmp_path, rows, tables=tables, design=design, columns=COLUMNS, baseline=baseline
    )
    onsets = [person.onset for person in slow.at_risk if person.onset is not None]
    if community == "cohort" and 1 in map(slow.share_ill, onsets):
        with pytest.raises(InputError, match="hazard is infinite"):
            study.model()
        return

    model = study.model()
    assert model.data.counts == slow.counts
    for _ in range(2):  # The second shows that nothing is left over from the first.
        theta = {p.name: rng.uniform(*RANGES.get(p.group, (0.01, 0.9))) for p in model.parameters}
        expected = [slow.household_log_likelihood(theta, name) for name in model.data.identifiers]
        by_household = model.household_log_likelihoods(draws_at(model, theta))[0]
        assert by_household.tolist() == pytest.approx(expected, rel=1e-9)
        assert log_likelihood_at(model, theta) == pytest.approx(sum(expected), rel=1e-9)


def test_both_likelihoods_by_hand(tmp_path):
    rows = household("a", [0, 2, None], last_day=3)
    baseline = {"serial_interval": {"form": "fixed", "probabilities": [0.5, 0.3]}}
    theta = {"rate": 0.4, "community": 0.01}
    case = -(0.01 + 0.4 * 0.5) + math.log(1 - math.exp(-(0.01 + 0.4 * 0.3)))
    escape = -(3 * 0.01 + 0.4 * (0.5 + 0.3) + 0.4 * 0.5)
    model = analysis(tmp_path, rows, baseline=baseline).model()
    assert log_likelihood_at(model, theta) == pytest.approx(case + escape, rel=1e-12)
    assert SlowOnsets(rows, baseline).log_likelihood(theta) == pytest.approx(case + escape)


@pytest.mark.parametrize(
    ("form", "growth"), [("constant", 0), ("exponential", 0.1), ("exponential", -0.1)]
)
def test_households_more_than_a_year_apart(tmp_path, form, growth):
    rows = household("a", [0, 2, None]) + household("b", [400, 402, None], last_day=407)
    baseline = {"community": {"form": form}}
    theta = {"rate": 0.2, "weibull_scale": 3, "weibull_shape": 2, "growth": growth}
    theta["community"] = 1e-19 if growth > 0 else 0.01
    model = analysis(tmp_path, rows, baseline=baseline).model()
    expected = SlowOnsets(rows, baseline).log_likelihood(theta)
    assert log_likelihood_at(model, theta) == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize("rate", [1e-200, 1e-9, 0.1249, 0.1251, 50])
def test_extreme_rates_neither_underflow_nor_lose_digits(tmp_path, rate):
    rows = [r for i in range(20) for r in household(f"h{i}", [0, 1], x=[0, i / 1000], last_day=1)]
    baseline = {
        "susceptibility": ["x"],
        "community": {"form": "none"},
        "serial_interval": {"form": "fixed", "probabilities": [1]},
    }
    theta = {"rate": rate, "susceptibility[x]": 1.01}
    model = analysis(tmp_path, rows, baseline=baseline).model()
    expected = SlowOnsets(rows, baseline).log_likelihood(theta)
    assert log_likelihood_at(model, theta) == pytest.approx(expected, rel=1e-13)


def test_per_size_has_a_rate_only_where_someone_was_exposed(tmp_path):
    rows = households((1, [0]), (1, [0, 2]), (1, [0, 0, 0]), (1, [0, 3, None, None]))
    rows += household("big", [0] + [None] * 6)
    model = analysis(
        tmp_path, rows, baseline={"size": {"form": "per_size", "pool_from": 5}}
    ).model()
    assert [name for name in model.names if "rate" in name] == ["rate[2]", "rate[4]", "rate[5+]"]


def test_a_text_column_is_set_against_its_most_frequent_level(tmp_path):
    rows = household("a", [0, 2, None, None, 3], colour=["green", "blue", "green", "green", "red"])
    model = analysis(tmp_path, rows, baseline={"susceptibility": ["colour"]}).model()
    ratios = {name for name in model.names if "colour" in name}
    assert ratios == {"susceptibility[colour=blue]", "susceptibility[colour=red]"}


def test_the_smoothed_cohort_hazard_is_positive_on_every_day_with_a_case(tmp_path):
    onsets = [1, *[30] * 10, *[31] * 10, 200]
    rows = households(*((1, [day, None]) for day in onsets), first_day=0, last_day=200)
    smooth = cohort_hazard(analysis(tmp_path, rows, design="cohort").data(), smooth=True)
    assert (smooth[onsets] > 0).all()
    assert (smooth >= 0).all()
    assert smooth.sum() == pytest.approx(-math.log(1 / 2))


def test_derived_quantities_by_hand(tmp_path):
    rows = households((2, [2, 4]), (1, [3, None, None]), first_day=1, last_day=10)
    rows += household("v", [None, 5], first_day=1, last_day=10, vaccinated=1)
    sections = {"design": "cohort", "columns": {"vaccinated": "fill(vaccinated, 0) == 1"}}
    baseline = {
        "size": {"form": "frequency"},
        "susceptibility": ["vaccinated"],
        "serial_interval": {"form": "exponential"},
    }
    levels = {"community": {"cohort": {"community": {"form": "cohort", "smooth": False}}}}
    study = analysis(tmp_path, rows, baseline=baseline, sensitivity=levels, **sections)
    theta = {"rate": 0.3, "recovery": 0.4, "community": 0.02, "susceptibility[vaccinated]": 0.35}
    derived, dahlgren = (
        model.derived(draws_at(model, theta)) for model in map(study.model, study.study.variants)
    )
    for n in (2, 3):
        assert derived[f"secondary_attack_rate[{n}]"] == pytest.approx(1 - np.exp(-0.3 / (n * 0.4)))
    assert derived["effectiveness[vaccinated]"] == pytest.approx(0.65)
    assert derived["community_attack_rate"] == pytest.approx(1 - np.exp(-0.02 * 10))
    assert dahlgren["community_attack_rate"] == pytest.approx(1 - (1 - 6 / 9) ** 0.02)
