"""The average attack rates equal a direct calculation from the draws and the line list."""

import itertools
import math
import random

import homespread
import numpy as np
import pytest
from homespread.models import averages, kinds
from homespread.models.hazard import pair_design
from hypothesis import given, settings
from hypothesis import strategies as st
from support.studies import analysis, households, write_study

WEEKS = "day,level\n7,1\n14,5\n30,2\n"
SERIES = {"form": "series", "table": "weeks", "last_day": "day", "value": "level"}
SECTIONS = {
    "tables": {"weeks": WEEKS},
    "columns": {"protected": "since(dose)"},
    "symptoms": ["fever"],
}


def line_list():
    """Households of 1 to 5, each with an index case, and with follow-up that differs by person."""
    rng, rows = random.Random(3), []
    for household in range(40):
        start = rng.randint(1, 10)
        for member in range(1 + household % 5):
            ill = member == 0 or rng.random() < 0.4
            rows.append(
                {
                    "household": household,
                    "index": int(member == 0),
                    "ill": int(ill),
                    "onset": start + (member > 0) * rng.randint(0, 5) if ill else None,
                    "first_day": rng.randint(1, 2),
                    "last_day": start + rng.randint(5, 12),
                    "child": rng.randint(0, 1),
                    "titre": round(rng.gauss(0, 1), 2),
                    "arm": rng.choice("aabc"),
                    "fever": rng.randint(0, 1) if ill else 0,
                    "dose": rng.choice([None, rng.randint(1, 20)]),
                }
            )
    return rows


class Direct:
    """This computes the two averages one pair and one day at a time."""

    def __init__(self, rows, design, model):
        self.rows, self.design, self.model = rows, design, model
        self.has_days = model.get("likelihood") != "final_size"
        self.households = {
            h: list(own) for h, own in itertools.groupby(rows, lambda r: r["household"])
        }

    def housemates(self, row):
        return self.households[row["household"]]

    def days(self, row):
        if self.design == "cohort":
            return range(row["first_day"], row["last_day"] + 1)
        return range(self.housemates(row)[0]["onset"] + 1, row["last_day"] + 1)

    def at_risk(self, row):
        if self.design != "cohort" and row["index"]:
            return False
        return not (self.has_days and row["ill"] and row["onset"] < self.days(row)[0])

    def ratio(self, theta, role, row, day):
        product = 1
        for column in self.model.get(role, []):
            if column == "arm":
                product *= theta.get(f"{role}[arm={row['arm']}]", 1)
            else:
                switched = column == "protected" and row["dose"] is not None and day >= row["dose"]
                product *= theta[f"{role}[{column}]"] ** row.get(column, switched)
        return product

    def chance(self, theta, case, contact):
        n, form = len(self.housemates(case)), self.model["size"]["form"]
        g = theta.get("rate") or theta[f"rate[{n}]"]
        g *= {"frequency": 1 / n, "power_a": (3 / n) ** theta.get("size_exponent", 0)}.get(form, 1)
        middle = (self.days(contact).start + contact["last_day"]) / 2
        g *= self.ratio(theta, "infectivity", case, middle)
        g *= self.ratio(theta, "susceptibility", contact, middle)
        if not self.has_days:
            is_fixed = self.model["infectious_period"] == "fixed"
            return 1 - math.exp(-g) if is_fixed else g / (1 + g)
        if "recovery" in theta:
            return 1 - math.exp(-g / theta["recovery"])
        scale = theta.get("weibull_scale") or theta[f"weibull_scale[child={case['child']}]"]
        after = [math.exp(-((lag / scale) ** theta["weibull_shape"])) for lag in (1, 4)]
        return 1 - math.exp(-g * (after[0] - after[1]))

    def secondary(self, theta):
        donors = [row for row in self.rows if row["ill"] and self.at_risk(row)]
        chances = []
        for case in self.rows:
            illnesses = [case] if case["ill"] else [case | {"fever": d["fever"]} for d in donors]
            for contact in self.housemates(case):
                counts = self.design == "cohort" or (case["index"] and self.at_risk(contact))
                if contact is not case and counts:
                    chances.append(np.mean([self.chance(theta, i, contact) for i in illnesses]))
        return np.mean(chances)

    def curve(self, theta, day):
        form = self.model["community"]["form"]
        if form == "series":
            return 0.2 if day <= 7 else 1 if day <= 14 else 0.4
        earliest = min(row["onset"] for row in self.rows if row["ill"])
        return math.exp(theta.get("growth", 0) * (day - earliest))

    def community(self, theta):
        chances, is_scaled = [], self.model["community"].get("susceptibility")
        for row in filter(self.at_risk, self.rows):
            rate = theta.get("community") or theta[f"community[arm={row['arm']}]"]
            hazards = (
                self.curve(theta, day)
                * (self.ratio(theta, "susceptibility", row, day) if is_scaled else 1)
                for day in (self.days(row) if self.has_days else [0])
            )
            chances.append(1 - math.exp(-rate * sum(hazards)))
        return np.mean(chances)


def models(likelihood):
    columns = ["child", "titre", "arm", *["protected"] * (likelihood == "onsets")]
    forms = [{"form": "constant"}, {"form": "constant", "by": "arm"}]
    own = {"infectious_period": st.sampled_from(["fixed", "exponential"])}
    if likelihood == "onsets":
        forms += [{"form": "exponential"}, SERIES]
        weibull = {"form": "weibull", "origin": 0, "lags": [1, 3]}
        intervals = [weibull, weibull | {"by": "child"}, {"form": "exponential"}]
        own = {"serial_interval": st.sampled_from(intervals)}
    sizes = st.sampled_from(["constant", "frequency", "power_a", "per_size"])
    return st.fixed_dictionaries(
        {
            "likelihood": st.just(likelihood),
            "size": sizes.map(lambda form: {"form": form}),
            "susceptibility": st.lists(st.sampled_from(columns), unique=True),
            "infectivity": st.lists(st.sampled_from([*columns, "fever"]), unique=True, max_size=3),
            "community": st.tuples(st.sampled_from(forms), st.booleans()).map(
                lambda pair: pair[0] | {"susceptibility": pair[1]}
            ),
            **own,
        }
    )


def some_draws(model, seed):
    scales = {"community": 0.02, "growth": 0.1, "weibull_scale": 3, "prevalence": 0.3}
    scale = [scales.get(parameter.group, 1) for parameter in model.parameters]
    return np.random.default_rng(seed).uniform(0.3, 1.6, (2, len(scale))) * scale


@pytest.mark.parametrize("design", ["case_ascertained", "cohort"])
@pytest.mark.parametrize("likelihood", ["onsets", "final_size"])
@settings(max_examples=15)
@given(st.data())
def test_every_likelihood_and_design(tmp_path, likelihood, design, data):
    baseline, rows = data.draw(models(likelihood)), line_list()
    model = analysis(tmp_path, rows, design=design, baseline=baseline, **SECTIONS).model()
    draws, direct = some_draws(model, data.draw(st.integers(0, 99))), Direct(rows, design, baseline)
    found = model.derived(draws)
    for i, draw in enumerate(draws):
        theta = dict(zip(model.names, draw, strict=True))
        assert found["average_secondary_attack_rate"][i] == pytest.approx(direct.secondary(theta))
        assert found["average_community_attack_rate"][i] == pytest.approx(direct.community(theta))


BY_CHILD = {
    "likelihood": "final_size",
    "size": {"form": "constant"},
    "infectious_period": "fixed",
    "susceptibility": ["child"],
    "infectivity": ["child"],
    "community": {"form": "constant", "susceptibility": True},
}


@pytest.mark.parametrize("is_shared", [False, True], ids=["own", "household's"])
def test_a_missing_covariate_counts_by_its_prevalence(tmp_path, is_shared):
    rows = [row for row in line_list() if row["household"] < 14]
    unknowns = [[row] for row in rows if row["household"] == 2]
    if is_shared:
        rows = [row | {"child": row["household"] % 2} for row in rows]
        unknowns = [[row for row in rows if row["household"] == h] for h in (2, 3)]
    for row in itertools.chain(*unknowns):
        row["child"] = None
    columns = {"child": "household_max(child)"} if is_shared else {}
    baseline = BY_CHILD | {"missing_covariates": "impute"}
    model = analysis(tmp_path, rows, design="cohort", baseline=baseline, columns=columns).model()
    draws = some_draws(model, 1)
    found, theta = model.derived(draws), dict(zip(model.names, draws[0], strict=True))
    ((name, share),) = ((n, v) for n, v in theta.items() if n.startswith("prevalence"))
    is_child = share if name.endswith(("true]", "1]")) else 1 - share
    expected = np.zeros(2)
    for values in itertools.product([0, 1], repeat=len(unknowns)):
        for people, value in zip(unknowns, values, strict=True):
            for row in people:
                row["child"] = value
        direct = Direct(rows, "cohort", baseline)
        weight = math.prod(is_child if value else 1 - is_child for value in values)
        expected += weight * np.array([direct.secondary(theta), direct.community(theta)])
    assert [values[0] for values in list(found.values())[:2]] == pytest.approx(expected)


def test_working_in_small_pieces_changes_nothing(tmp_path, monkeypatch):
    model = analysis(tmp_path, line_list(), design="cohort", baseline=BY_CHILD).model()
    draws = np.vstack([some_draws(model, seed) for seed in range(10)])
    whole = model.derived(draws)
    monkeypatch.setattr(averages, "_AT_ONCE", 20)
    for name, values in model.derived(draws).items():
        assert values == pytest.approx(whole[name])


def test_a_fit_reports_the_quantiles_of_its_own_draws(tmp_path):
    rows, sampling = line_list(), {"min_ess": 100, "chains": 2}
    result = homespread.fit(write_study(tmp_path, rows, baseline=BY_CHILD, sampling=sampling))
    direct, draws = Direct(rows, "case_ascertained", BY_CHILD), result.draws
    draws = draws.value_counts(list(result.summary["parameters"])).reset_index(name="copies")
    values = np.repeat([direct.secondary(d) for d in draws.to_dict("records")], draws["copies"])
    found = result.estimates.loc["average_secondary_attack_rate", ["median", "lower", "upper"]]
    assert found.tolist() == pytest.approx(np.quantile(values, [0.5, 0.025, 0.975]), rel=1e-5)
    cases = sum(row["ill"] for row in rows if not row["index"])
    assert result.summary["observed_attack_rate"]["estimate"] == pytest.approx(cases / 80)


@pytest.mark.parametrize("role", ["susceptibility", "infectivity"])
@pytest.mark.parametrize("ratio", [1.001, 1.5, 0.1])
def test_a_few_nodes_stand_for_a_continuous_covariate(tmp_path, monkeypatch, role, ratio):
    rng = np.random.default_rng(1)
    rows = households((300, [0, 2, None]), (900, [0, None, None]), last_day=9)
    for row in rows:
        row |= {"x": round(rng.uniform(-2, 3), 5), "child": rng.integers(2)}
    baseline = {role: ["x", "child"], "community": {"susceptibility": True}}
    model = analysis(tmp_path, rows, baseline=baseline).model()
    draws = model.prior.held * rng.lognormal(0, 0.3, (5, len(model.names)))
    draws[:, model.names.index(f"{role}[x]")] = ratio
    used, rows_of = [], kinds.Kinds.rows
    monkeypatch.setattr(
        kinds.Kinds, "rows", lambda own, *a: used.append(own.nodes is not None) or rows_of(own, *a)
    )
    by_nodes = model.derived(draws)
    assert any(used)
    monkeypatch.setattr(kinds, "_nodes_needed", lambda _: 10**6)
    for name, by_everyone in model.derived(draws).items():
        assert by_nodes[name] == pytest.approx(by_everyone, rel=1e-11), name


@pytest.mark.parametrize("scaled", [False, True])
@pytest.mark.parametrize("role", ["susceptibility", "infectivity"])
def test_no_ratio_is_found_for_everyone_in_every_draw(tmp_path, monkeypatch, role, scaled):
    rng = np.random.default_rng(1)
    rows = households((300, [0, 2, None]), (900, [0, None, None]), last_day=9)
    for row in rows:
        row["x"] = round(rng.uniform(-2, 3), 5)
    baseline = {role: ["x"], "community": {"susceptibility": scaled}}
    model = analysis(tmp_path, rows, baseline=baseline).model()
    draws = model.prior.held * rng.lognormal(0, 0.1, (5, len(model.names)))
    lengths, values = [], pair_design.block_values
    monkeypatch.setattr(
        pair_design,
        "block_values",
        lambda draws, block: lengths.append(len(block.value)) or values(draws, block),
    )
    model.derived(draws)
    assert 0 < max(lengths) < 100
