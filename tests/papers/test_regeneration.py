"""The committed replicas are what their scripts make, and have the sizes that were published."""

import os
import subprocess
import sys

import pandas as pd
import pytest
from support.replicas import DATA, study_file
from support.studies import Analysis
from support.workflow import ROOT, succeeded

PAPERS = ("cauchemez-2009", "gordon-2018", "petrie-2017", "dahlgren-2021", "van-boven-2007")


@pytest.mark.slow
def test_one_command_regenerates_every_replica_byte_for_byte(tmp_path):
    succeeded(
        subprocess.run(
            [sys.executable, DATA / "replicas", tmp_path],
            cwd=tmp_path,
            env=os.environ | {"PYTHONPATH": str(ROOT / "workflow")},
            capture_output=True,
            encoding="utf-8",
            check=False,
        )
    )
    written = {path.relative_to(tmp_path).as_posix() for path in tmp_path.glob("*/*.csv")}
    assert written == {
        f"{paper}/{name}.csv" for paper in PAPERS for name in ("people", "simulated")
    }
    changed = [n for n in written if (tmp_path / n).read_bytes() != (DATA / n).read_bytes()]
    assert changed == []


@pytest.mark.parametrize(
    ("paper", "households", "contacts"),
    [
        ("cauchemez-2009", 216, 600),
        ("gordon-2018", 133, 536),
        ("petrie-2017", 328, 1441),
        ("van-boven-2007", 25, 56),
    ],
)
def test_a_replica_has_the_published_size_and_is_marked_synthetic(paper, households, contacts):
    study = Analysis(study_file(paper))
    data = study.data()
    assert (len(data.sizes), (~data.index).sum()) == (households, contacts)
    assert study.study.file.synthetic


def test_dahlgrens_seasons_have_the_published_sizes():
    people = pd.read_csv(DATA / "dahlgren-2021" / "people.csv")
    assert people["season"].value_counts().to_dict() == {"2013-14": 1044, "2014-15": 1063}
