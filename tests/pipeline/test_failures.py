"""One failed fit does not stop the others, and the run ends by naming it."""

import re
from pathlib import Path

import pytest
from support.workflow import fitted, refused

pytestmark = pytest.mark.slow

# With no community risk and only a lag of one day, most onsets have no possible source.
IMPOSSIBLE = "{community: {form: none}, serial_interval: {form: fixed, probabilities: [1]}}"
CAUSE = "the model cannot explain the onset"


@pytest.fixture(scope="module")
def failed(finished, tmp_path_factory):
    """A run with one impossible variant and one new sound one, and what it printed."""
    analysis = finished.copy_to(tmp_path_factory.mktemp("failed") / "my analysis")
    levels = f"    impossible: {IMPOSSIBLE}\n    sound: {{size: {{form: power_b}}}}\n"
    analysis.edit("sampling:", f"  source:\n{levels}sampling:")
    return analysis, analysis.command("run", "--cores", 1, "--only", "source")


def test_the_other_fits_finish(failed):
    analysis, _ = failed
    assert analysis.summary("source.sound")["converged"]
    assert not list(analysis.results.glob("fits/source.impossible/*"))


def test_the_run_ends_with_the_fit_its_cause_and_its_log(failed):
    _, process = failed
    account = refused(process).rpartition("\nFailed: ")[2]
    assert "source.impossible" in account.splitlines()[0]
    assert "source.sound" not in account
    assert CAUSE in account
    log = Path(re.search(r"Log: (.+)", account)[1])
    assert CAUSE in log.read_text("utf-8")


def test_nothing_follows_the_account_but_how_to_resume(failed):
    _, process = failed
    assert "same command" in process.stderr.strip().splitlines()[-1]


def test_the_mended_variant_alone_is_fitted_on_resuming(failed, tmp_path):
    analysis = failed[0].copy_to(tmp_path / "mended")
    analysis.edit(IMPOSSIBLE, "{size: {form: exponential}}")
    assert fitted(analysis.run(cores=2)) == {"source.impossible"}
