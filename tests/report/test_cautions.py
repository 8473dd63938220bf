"""A derived quantity carries the flags of the parameters from which it is computed."""

import math

import pytest
from homespread.report.flags import why_cautious, why_inestimable
from homespread.report.labels import Labels
from support.rendered import footnote, table_of
from support.studies import analysis, draws_at, household, households

QUICK = {"min_ess": 400, "checked": []}
BY_SIZE = ["rate[2]", "rate[3]", "rate[4+]", "community"]


def summary(parameters, cautions=(), inestimable=()):
    flags = {"cautions": dict(cautions), "inestimable": dict(inestimable)}
    sound = {"transmission_seen": True, "modes": [], "better_fit": None}
    return {"parameters": parameters} | flags | sound


@pytest.mark.parametrize(
    ("flagged", "carriers"),
    [
        ("rate[2]", {"secondary_attack_rate", "secondary_attack_rate[2]", "rate_at_size[2]"}),
        ("rate[4+]", {"secondary_attack_rate", "secondary_attack_rate[6]", "rate_at_size[4]"}),
        ("community", {"community_attack_rate"}),
    ],
)
def test_a_flag_reaches_what_is_computed_from_its_parameter_and_nothing_else(flagged, carriers):
    names = ["secondary_attack_rate", "community_attack_rate", "rate_at_size[2]", "rate_at_size[4]"]
    names += [f"secondary_attack_rate[{n}]" for n in (2, 3, 6)]
    shaped = summary(BY_SIZE, cautions={flagged: "mostly_prior"})
    confounded = summary(BY_SIZE, inestimable={flagged: "confounded"})
    assert {name for name in names if why_cautious(shaped, name)} == carriers
    assert {name for name in names if why_inestimable(confounded, name)} == carriers


def test_the_attack_rate_is_sound_where_only_the_ratio_of_the_rates_is_identified():
    ridge = summary(["rate", "recovery"], {"rate": "upper_bound"}, {"rate": "ridge"})
    assert why_inestimable(ridge, "rate_at_size[2]") == "ridge"
    assert not why_inestimable(ridge, "secondary_attack_rate")
    assert not why_cautious(ridge, "secondary_attack_rate")


def test_the_attack_rate_is_in_doubt_where_transmission_may_outlast_follow_up():
    late = summary(["rate"], {"serial_interval_mean": "beyond_follow_up"})
    assert why_cautious(late, "secondary_attack_rate") == "beyond_follow_up"


def test_an_attack_rate_that_differs_by_infector_is_that_of_the_reference_and_says_so(tmp_path):
    rows = [
        row
        for i in range(60)
        for row in household(
            f"h{i}", [0, [1, 2, 3, None][i % 4]], age=["child", "adult"][i % 3 > 0]
        )
    ]
    baseline = {
        "infectivity": ["age"],
        "references": {"age": "child"},
        "serial_interval": {"form": "weibull", "origin": 0, "by": "age"},
    }
    study = analysis(tmp_path, rows, baseline=baseline, sampling=QUICK)
    model = study.model()
    values = dict.fromkeys(model.names, 1.0) | {"rate": 0.5, "weibull_scale[age=child]": 4}
    found = model.derived(draws_at(model, values))["secondary_attack_rate"]
    assert found == pytest.approx(1 - math.exp(-0.5 * math.exp(-1 / 4)))
    label = Labels(study.study).parameter("secondary_attack_rate", study.fit().summary)
    assert label == "Secondary attack rate (infector: age child)"


def test_an_imputed_fit_is_compared_and_only_its_permutation_check_leaves_anyone_out(tmp_path):
    people = households((20, [0, 2]), (10, [0, 3]), (40, [0, None]))
    people[1]["onset"] = None
    wanted = ["acquired_at_home", "dic", "loo", "permutation"]
    item = {"kind": "comparison", "rows": wanted, "variants": ["baseline"]}
    sampling = {"min_ess": 400, "simulations": 0, "permutations": 100}
    rows = table_of(tmp_path, people, item, sampling=sampling)
    at_home, dic, loo, shuffled = (row[1] for row in rows[1:5])
    assert "[" not in at_home
    assert float(dic) == pytest.approx(float(loo), abs=3)
    assert "imputed values are left out" in footnote(rows, shuffled)
