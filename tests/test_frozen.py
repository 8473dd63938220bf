"""The log-likelihoods and the estimates are those that `support/frozen.py` stored."""

import pytest
from support.frozen import errors_between, frozen, model_of, numbers_of
from support.real_data import real_study
from support.studies import Analysis
from support.workflow import ROOT

EXACT = {"abs": 1e-10, "rel": 0, "nan_ok": True}
RARE = 4
"""Among some 60 differences, one lies this many standard errors out once in 250 runs."""


def name_of(case):
    return f"{case['study']}-{case['variant']}"


@pytest.mark.slow
@pytest.mark.parametrize("case", frozen("random-studies"))
def test_a_random_study(tmp_path, case):
    found = numbers_of(model_of(tmp_path, case), case["theta"], case["state"])
    assert found == pytest.approx(case["numbers"], **EXACT)


@pytest.mark.parametrize("case", frozen("reference-variants"), ids=name_of)
def test_a_reference_variant(case):
    found = numbers_of(real_study(case["study"]).model(case["variant"]), case["theta"])
    assert found == pytest.approx(case["numbers"], **EXACT)


@pytest.mark.slow
@pytest.mark.parametrize(
    "case", [case for case in frozen("estimates") if case["variant"] == "baseline"], ids=name_of
)
def test_a_bundled_study(case):
    found = Analysis(ROOT / "data" / case["study"] / f"{case['study']}.yaml").fit().summary
    assert found["parameters"].keys() == case["parameters"].keys()
    for name, then in case["parameters"].items():
        assert then.get("fixed") or errors_between(found["parameters"][name], then) < RARE, name
