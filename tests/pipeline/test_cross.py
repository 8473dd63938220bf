"""A large cross runs in batches, with the results that single jobs would give."""

import csv
import json

import pytest
from homespread.exhibits.cross import Estimate, across
from support.workflow import Analysis, fitted, refused, succeeded

AXES = """\
  prior:
    narrow: {priors: {effects: {form: lognormal, log_variance: 1}}}
    wide: {priors: {effects: {form: lognormal, log_variance: 5}}}
    wider: {priors: {effects: {form: lognormal, log_variance: 7}}}
  community:
    scaled: {community: {form: constant, susceptibility: true}}
    by_age: {community: {form: constant, by: child}}
cross: [[size, prior, community]]
"""
LAST = "size.power+prior.wide+community.by_age"


@pytest.fixture(scope="module")
def crossed(tmp_path_factory):
    analysis = Analysis.create(tmp_path_factory.mktemp("cross"))
    analysis.edit("sampling:", f"{AXES}sampling:")
    analysis.edit(
        "  tables:\n",
        "  figures:\n    curve: {kind: specification_curve}\n  tables:\n    grid: {kind: cross}\n",
    )
    assert analysis.planned().count("batch") == 2
    assert len(fitted(analysis.run(cores=2))) == 3 * 4 * 3
    return analysis


@pytest.mark.slow
def test_batches(crossed, tmp_path):
    """One test, so that one worker makes the run."""
    summaries = list(map(json.loads, crossed.contents("fits/*/summary.json").values()))
    ratios = [summary["parameters"]["susceptibility[child]"] for summary in summaries]
    with (crossed.results / "tables" / "grid.csv").open(encoding="utf-8-sig") as file:
        row = next(
            row for row in csv.reader(file) if row[0].startswith("Relative susceptibility: child")
        )
    assert row[1] == "36"
    assert f"–{max(ratio['median'] for ratio in ratios):.2f}" in row[2]
    assert (
        row[3].split()[0]
        == f"{100 * sum(r['lower'] > 1 or r['upper'] < 1 for r in ratios) / 36:.0f}%"
    )

    alone = crossed.copy_to(tmp_path / "alone")
    succeeded(alone.command("fit", LAST))
    assert alone.contents() == crossed.contents()

    resumed = crossed.copy_to(tmp_path / "resumed")
    assert resumed.run() == set()
    (resumed.results / "fits" / LAST / "draws.csv.gz").unlink()
    assert resumed.refits(cores=2) == set()
    assert resumed.contents() == crossed.contents()

    impossible = "{community: {form: none}, serial_interval: {form: fixed, probabilities: [1]}}"
    resumed.edit("{community: {form: constant, susceptibility: true}}", impossible)
    resumed.edit("by: child}", "by: child, susceptibility: true}")
    assert "cannot explain" in refused(resumed.command("run"))
    assert resumed.summary(LAST)["settings"]["community"]["susceptibility"]


def test_the_choice_that_moves_an_estimate_most_by_hand():
    estimates = [
        Estimate({}, 1.0, 0.5, 2),
        Estimate({"a": "x"}, 2.0, 1.1, 3),
        Estimate({"b": "y"}, 1.1, 0.5, 2),
        Estimate({"a": "x", "b": "y"}, 8.8, 2, 20),
    ]
    found = across(estimates, ["b", "a"])
    assert (found["axis"], found["factor"]) == ("a", pytest.approx((2 * 8) ** 0.5))
    assert (found["lower"], found["upper"], found["excludes_1"]) == (1, 8.8, 0.5)
    assert found["deciding"] == {"variant": ("a", "x"), "with": (2, 2), "without": (0, 2)}
