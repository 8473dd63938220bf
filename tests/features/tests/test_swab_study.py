"""A study of dated swabs, through the commands."""

import csv
from collections import Counter
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from homespread.prepare.analysis_set import UNKNOWN
from homespread.prepare.read.dates import day_number
from homespread.simulation.outcomes import simulate_once
from homespread.simulation.study import write_simulated_study
from support import studies
from support.rendered import worker_for
from support.swabs import swab_study
from support.workflow import build_in_process, succeeded

VALUES = {"rate": 0.5, "generation_time_mean": 3.5, "generation_time_sd": 2}
VALUES |= {"symptomatic_share": 0.5, "other_illness": 0.01}
START = day_number(date(2000, 1, 1))


def evidence_by_household(data):
    """All that the likelihood reads, in the user's days and in no order."""
    dating, swabs, homes = data.dating, data.dating.swabs, Counter()
    onset = np.where(dating.illness < UNKNOWN, dating.illness, np.inf)
    days = np.transpose([onset, dating.after, dating.before, dating.end]) + data.origin
    for start, stop in zip(data.start[:-1], data.start[1:], strict=True):
        people = []
        for person in range(start, stop):
            own = swabs.where(swabs.person == person)
            results = sorted(zip(own.day + data.origin, own.positive, strict=True))
            status = data.at_risk[person], data.case[person] and not len(swabs.day)
            people.append((*days[person], *status, *results))
        homes[tuple(sorted(people))] += 1
    return homes


@pytest.mark.parametrize(
    "baseline", [{}, {"tests": None, "primary": "index", "cases_found_by": "test"}], ids=list
)
def test_a_simulated_study_reads_back_with_the_evidence_that_was_simulated(tmp_path, baseline):
    worker = worker_for(swab_study(tmp_path, **baseline).study, tmp_path / "results")
    model = worker.model("baseline")
    values = {name: VALUES[name] for name in model.names}
    simulated, _ = simulate_once(model, studies.draws_at(model, values), 7)

    written = write_simulated_study(worker, "baseline", values, 7, 1, tmp_path / "new.csv")

    read = studies.Analysis(written).model()
    assert read.names == model.names
    assert read.dating.found_by_onset == simulated.dating.found_by_onset
    assert evidence_by_household(read.data) == evidence_by_household(
        replace(simulated, origin=START)
    )
    assert evidence_by_household(read.data) != evidence_by_household(
        replace(model.data, origin=START)
    )


@pytest.mark.slow
def test_the_bytes_owe_nothing_to_the_cores_the_process_or_the_order_of_the_rows(tmp_path):
    alone, together = swab_study(tmp_path / "alone"), swab_study(tmp_path / "together")
    build_in_process(alone.study, alone.results.parent)
    together.run(cores=2)
    patterns = ("fits/*/*", "checks/*/*", "tables/*.csv")
    assert together.contents(*patterns) == alone.contents(*patterns)

    shuffled = swab_study(tmp_path / "shuffled", shuffled=True)
    succeeded(shuffled.command("fit"))
    assert shuffled.contents("fits/*/draws.csv.gz") == alone.contents("fits/*/draws.csv.gz")


@pytest.mark.slow
def test_daily_swabs_give_the_generation_time_more_sharply_than_one_late_visit(tmp_path):
    study = swab_study(tmp_path)
    study.edit('"max_iterations": 400', '"max_iterations": 4000')
    values = [f"--set={name}={value}" for name, value in VALUES.items()]
    schedules = ("--schedule", "daily", "--schedule", "late=10")
    succeeded(study.command("power", *values, *schedules, "--households", 30, "--replicates", 4))
    with (study.results / "tables/power.csv").open(encoding="utf-8-sig") as file:
        widths = {
            row["Tests"]: float(row["Interval width"])
            for row in csv.DictReader(file)
            if row[""].startswith("Generation time mean")
        }
    assert widths["daily"] < widths["late"]
    assert (study.results / "figures/power.png").is_file()
