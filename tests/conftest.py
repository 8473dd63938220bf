import os
import shutil
import sys
from pathlib import Path

import pytest
from filelock import FileLock
from homespread.process import start_lean
from hypothesis import HealthCheck, settings

start_lean()  # Before anything imports numpy.
sys.path.append(str(Path(__file__).resolve().parents[1]))  # The package `validation` lies there.

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=20,
    database=None,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.register_profile(
    "thorough", settings.get_profile("quick"), derandomize=False, max_examples=300
)
settings.load_profile("quick")


def pytest_sessionstart():
    """Collection imports the models, so this cannot wait for a fixture. It takes a file lock."""
    from homespread.compiling import ensure_compiled
    from homespread.study.likelihoods.catalogue import LIKELIHOODS

    for likelihood in LIKELIHOODS:
        ensure_compiled(likelihood)


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The tiny study after one whole run on one core. Tests only read it, so workers share it."""
    from support.workflow import Analysis

    own = tmp_path_factory.getbasetemp()
    root = own.parent if "PYTEST_XDIST_WORKER" in os.environ else own
    folder, done = root / "finished" / "my analysis", root / "finished.done"
    with FileLock(root / "finished.lock"):
        if not done.exists():
            shutil.rmtree(folder, ignore_errors=True)
            Analysis.create(folder).run()
            done.touch()
    return Analysis(folder)


@pytest.fixture
def resumed(finished, tmp_path):
    """A copy of the finished run, to be changed."""
    return finished.copy_to(tmp_path / "my analysis")


@pytest.fixture
def fresh(tmp_path):
    """The tiny study, not yet run."""
    from support.workflow import Analysis

    return Analysis.create(tmp_path / "another analysis")
