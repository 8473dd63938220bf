"""Under `--sdm conda` the jobs run in an environment whose Python may not be the launcher's."""

import subprocess
import sys

import pytest
from homespread.files import read_json
from homespread.pipeline import software
from homespread.pipeline.software import Software
from homespread.study.data_rules import data_key
from homespread.study.study import load_study
from ruamel.yaml import YAML
from support.workflow import ROOT, copy_of_source, succeeded

PINS = (ROOT / "envs" / "requirements.txt").read_text().splitlines()


def test_the_environment_file_holds_the_pins_themselves():
    environment = YAML(typ="safe").load(ROOT / "envs" / "environment.yaml")
    assert environment["channels"] == ["conda-forge"]
    python = f"python={software.CONDA_PYTHON}"
    assert environment["dependencies"] == [python, "pip", {"pip": PINS}], "run `make lock`"


def test_fingerprints_follow_the_environment_s_libraries_and_not_the_launcher_s(monkeypatch):
    pinned = Software.now(pinned=True)
    monkeypatch.setattr(software, "_installed_versions", lambda _: dict.fromkeys(pinned.libraries))
    assert Software.now(pinned=True) == pinned
    assert Software.now().digest("fit") != pinned.digest("fit")
    assert f"numpy=={pinned.libraries['numpy']} ; python_full_version < '3.12'" in PINS


@pytest.mark.slow
def test_a_job_sees_none_of_the_libraries_that_lie_beside_the_launcher_s_package(tmp_path):
    packages = copy_of_source(tmp_path) / "workflow"
    (packages / "numpy.py").write_text("raise SystemExit('built for another Python')")
    program = [sys.executable, "-P", packages / "homespread/pipeline/run_job.py", "--pinned"]
    study, name = ROOT / "data/tecumseh/tecumseh.yaml", "baseline"
    key = data_key(load_study(study), name)
    arguments = ["prepare", f"--study={study}", f"--name={key}", "--results=out", "--log=l"]
    succeeded(subprocess.run([*program, *arguments], cwd=tmp_path, capture_output=True, text=True))
    record = read_json(tmp_path / f"out/tecumseh/.work/fingerprints/prepare/{key}.json")
    assert record["libraries"] == Software.now(pinned=True).libraries_of("prepare")
