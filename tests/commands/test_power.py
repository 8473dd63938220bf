"""`homespread power`."""

import csv

import pytest
from homespread.commands.power import power_plan
from homespread.errors import InputError
from support.rendered import worker_for
from support.studies import households, write_study
from support.workflow import build_in_process, refused, succeeded

VALUES = ("rate=0.1", "community=0.002", "susceptibility[child]=3")


@pytest.mark.slow
def test_power_rises_and_intervals_narrow_with_the_root_of_the_size(fresh):
    values = [word for value in VALUES for word in ("--set", value)]
    options = ("--households", "50,800", "--days", "3,10", "--replicates", 30)
    text = succeeded(fresh.command("power", *values, *options)).stdout

    with (fresh.results / "tables" / "power.csv").open(encoding="utf-8-sig") as file:
        rows = {
            (r["Households"], r["Days"]): r
            for r in csv.DictReader(file)
            if r[""].startswith("Relative susceptibility: child")
        }
    small, large = rows["50", "10"], rows["800", "10"]
    assert large["True value"] == "3.00"
    assert large["Power"] == "100%"
    assert int(small["Power"][:-1]) < 100
    assert 2.5 < float(small["Interval width"]) / float(large["Interval width"]) < 8
    assert abs(float(large["Bias"])) < 0.3
    assert large["Interval width"] in text
    assert (fresh.results / "figures" / "power.png").is_file()
    assert not (fresh.results / "fits").exists()


@pytest.mark.slow
def test_values_that_are_not_set_come_from_the_pilot(resumed):
    succeeded(resumed.command("power", "--households", 100, "--replicates", 2))
    ratio = resumed.summary()["parameters"]["susceptibility[child]"]["median"]
    assert f",{ratio:#.3g}," in (resumed.results / "tables/power.csv").read_text("utf-8")


@pytest.mark.parametrize(
    ("option", "value", "named"),
    [("--households", "0", "--households"), ("--set", "rat=1", 'Did you mean "rate"?')],
)
def test_a_bad_option_is_refused(fresh, option, value, named):
    assert named in refused(fresh.command("power", option, value))


def test_final_sizes_are_refused_a_follow_up_before_anything_runs(tmp_path):
    rows = households((5, [0, 2]), (15, [0, None]))
    study = write_study(tmp_path, rows, baseline={"likelihood": "final_size"})
    with pytest.raises(InputError, match=r"--days.*final sizes have no days"):
        power_plan(worker_for(study, tmp_path / "results"), {"days": [7]})


def test_a_design_with_no_usable_trial_is_named(tmp_path):
    power = {"households": [40], "days": [9], "replicates": 1}
    sampling = {"min_ess": 1000, "max_iterations": 100, "checked": []}
    report = {"tables": {"power": {"kind": "power"}}}
    rows = households((5, [0, 2]), (15, [0, None]))
    study = write_study(tmp_path, rows, power=power, sampling=sampling, report=report)
    table = build_in_process(study, tmp_path / "results") / "tables/power.csv"
    assert "No trial was fitted and converged with 40 households for 9 days." in table.read_text(
        "utf-8"
    )
