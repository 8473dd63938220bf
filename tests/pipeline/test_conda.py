"""Under `--sdm conda` the jobs run in an environment whose Python may not be the launcher's."""

import subprocess
import sys

import pytest
from homespread.pipeline import software
from homespread.pipeline.software import Software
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
    arguments = ["resolve", f"--file={ROOT}/data/tecumseh/tecumseh.yaml", "--results=.", "--log=l"]
    succeeded(subprocess.run([*program, *arguments], cwd=tmp_path, capture_output=True, text=True))
    assert '"pinned": true' in (tmp_path / "tecumseh/.work/study.json").read_text()
