import os
import shutil

import pytest
from filelock import FileLock
from support.workflow import Analysis


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The tiny study after one whole run on one core. Tests only read it, so workers share it."""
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
    return Analysis.create(tmp_path / "another analysis")
