"""The commands work on any system, with readable output when piped. `.ci/wine` runs this file."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support.workflow import tiny_people

TUTORIAL = Path(__file__).parents[1] / "docs" / "tutorial"
STUDY = """\
title: Étude β
synthetic: true
design: case_ascertained
data:
  people: {path: 'R&D\\people.csv'}
columns: {index: member == 0, child: age <= 18}
case_definitions: {ill: ill == 1}
baseline: {follow_up: {days: 10}, susceptibility: [child]}
sensitivity:
  size:
    "a/b (50%) & é": {size: {form: frequency}}
sampling: {min_ess: 200, max_r_hat: 1.05, simulations: 20, permutations: 20}
report:
  tables: {rates: {kind: comparison, variants: [size]}}
  figures: {densities: {kind: posteriors}}
"""

pytestmark = pytest.mark.slow


def homespread(folder, *arguments):
    """Run the installed command through pipes, and return all that it printed."""
    variables = {k: v for k, v in os.environ.items() if k not in ("PYTHONUTF8", "PYTHONIOENCODING")}
    command = [sys.executable, "-m", "homespread", *arguments]
    process = subprocess.run(command, cwd=folder, env=variables, capture_output=True, check=False)
    text = (process.stdout + process.stderr).decode("utf-8")
    assert process.returncode == 0, text
    return text


@pytest.fixture
def folder(tmp_path):
    (tables := tmp_path / "my étude β" / "R&D").mkdir(parents=True)
    (tables / "people.csv").write_text("\n".join(tiny_people()), encoding="utf-8")
    (tables.parent / "study.yaml").write_text(STUDY, encoding="utf-8")
    return tables.parent


def test_init_writes_a_study_that_check_accepts(folder):
    shutil.copy(TUTORIAL / "synthetic.csv", folder / "my data.csv")
    quote = '"' if sys.platform == "win32" else "'"
    assert f"check {quote}my data.yaml{quote}" in homespread(folder, "init", "my data.csv")
    study = folder / "my data.yaml"
    study.write_text(study.read_text("utf-8").replace("days: TODO", "days: 14"), "utf-8")
    assert "ready to run" in homespread(folder, "check", "my data.yaml")


def test_fit_prints_its_symbols(folder):
    text = homespread(folder, "fit", "study.yaml")
    assert "Transmission rate β" in text
    assert "–" in text
    assert "?" not in text


def test_run_builds_the_supplement_and_then_has_nothing_to_do(folder):
    assert "supplement.html" in homespread(folder, "run", "study.yaml")
    results = folder / "results" / "study"
    assert "Étude β" in (results / "supplement.html").read_text("utf-8")
    assert (results / "figures" / "densities.png").is_file()
    variants = [json.loads(p.read_bytes())["variant"] for p in results.glob("fits/*/summary.json")]
    assert sorted(variants) == ["baseline", "size.a/b (50%) & é"]
    assert "Nothing to be done" in homespread(folder, "run", "study.yaml")

    before = (results / "tables" / "rates.csv").read_bytes()
    homespread(folder, "run", "study.yaml", "--", "--forcerun", "fit", "--config", "batch=2")
    assert (results / "tables" / "rates.csv").read_bytes() == before
