"""A simulated study holds no real date or name, and says that it is private."""

import re
import sys
from datetime import date, timedelta

import pytest
from homespread.simulation.outcomes import simulate_once
from homespread.simulation.study import write_simulated_study
from support.cases import line_list
from support.rendered import worker_for
from support.studies import Analysis, draws_at, log_likelihood_at, write_study


def cohort(folder, community, later=0):
    """A cohort with dates in every role that a simulated study keeps, all so many days later."""
    start = date(2024, 1, 1) + timedelta(later)
    rows = [
        row
        | {
            "onset": row["onset"] and row["onset"] + timedelta(later),
            "first_day": start - timedelta(i % 5),
            "last_day": start + timedelta(110),
            "jab": start + timedelta(i % 90) if row["vaccinated"] else None,
            "born": start - timedelta(365 * row["age"] + i),
        }
        for i, row in enumerate(line_list())
    ]
    cut = start - timedelta(7000)
    baseline = {
        "susceptibility": ["protected"],
        "community": community,
        "pairs": {
            "older": "source(born) < contact(born)",
            "young": f'source(born) > date("{cut}") and contact(age) > 30',
        },
    }
    weeks = [{"end": start + timedelta(7 * w), "level": 1 + w % 6} for w in range(-2, 20)]
    folder.mkdir()
    return write_study(
        folder,
        [{key: value for key, value in row.items() if key != "index"} for row in rows],
        {"flu": weeks} if "table" in community else {},
        design="cohort",
        columns={"protected": "since(jab)"},
        baseline=baseline | {"priors": {"preset": "weak"}},
    )


def simulated(study):
    """The study's worker and true values, and the files that `simulate` writes, by name."""
    worker = worker_for(study, study.parent / "results")
    values = {p.name: p.guess * 1.3 for p in worker.model("baseline").parameters}
    write_simulated_study(worker, "baseline", values, 7, 1, study.parent / "out/new.csv")
    return worker, values, {path.name: path for path in (study.parent / "out").iterdir()}


SERIES = {"form": "series", "table": "flu", "last_day": "end", "value": "level"}


@pytest.mark.parametrize(
    "community", [SERIES, {"form": "exponential"}, {"form": "cohort"}], ids=lambda c: c["form"]
)
def test_the_files_owe_nothing_to_the_real_calendar_and_keep_the_likelihood(tmp_path, community):
    worker, values, files = simulated(cohort(tmp_path / "real", community))
    *_, of_a_later_study = simulated(cohort(tmp_path / "later", community, later=403))
    for name, path in files.items():
        assert path.read_bytes() == of_a_later_study[name].read_bytes()
    assert not re.search(r"202[34]-|H0\d\d", "".join(p.read_text("utf-8") for p in files.values()))

    model = worker.model("baseline")
    unshifted = worker.model("baseline", simulate_once(model, draws_at(model, values), 7)[0])
    read = Analysis(files["new.yaml"]).model()
    assert read.data.dated
    assert log_likelihood_at(read, values) == pytest.approx(log_likelihood_at(unshifted, values))


def test_each_file_is_private_and_says_so(tmp_path):
    *_, files = simulated(cohort(tmp_path / "real", SERIES))
    assert len(files) == 3
    for path in files.values():
        assert "private" in path.read_text("utf-8").splitlines()[0]
        assert sys.platform == "win32" or path.stat().st_mode & 0o777 == 0o600
