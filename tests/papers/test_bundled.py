"""The bundled studies, as `snakemake` sees them."""

import re
import subprocess
import sys
from pathlib import Path

import pytest
from homespread.pipeline.configuration import bundled_studies
from support.studies import Analysis
from support.workflow import ROOT, succeeded

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("study", bundled_studies(), ids=lambda path: Path(path).stem)
def test_the_baseline_converges(study):
    assert Analysis(study).fit().summary["converged"]


def test_one_table_needs_only_its_own_jobs(tmp_path):
    """From another folder, so as to write nothing in the clone."""
    (tmp_path / "config.yaml").write_text(
        f"studies: ['{ROOT}/data/cauchemez-2009/cauchemez-2009.yaml']"
    )
    command = [
        sys.executable,
        "-m",
        "snakemake",
        "-s",
        ROOT / "Snakefile",
        "--dry-run",
        "results/cauchemez-2009/tables/SM2.csv",
    ]
    process = succeeded(subprocess.run(command, cwd=tmp_path, capture_output=True, text=True))
    rules = re.findall(r"^(?:local)?rule (\w+):$", process.stdout + process.stderr, re.MULTILINE)
    assert sorted(rules) == sorted(["compile", "prepare", "table", *["fit", "check"] * 5])
