import pytest
from support.workflow import Analysis


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The tiny study after one whole run on one core. Tests only read it."""
    analysis = Analysis.create(tmp_path_factory.mktemp("finished") / "my analysis")
    analysis.run()
    return analysis


@pytest.fixture
def resumed(finished, tmp_path):
    """A copy of the finished run, to be changed."""
    return finished.copy_to(tmp_path / "my analysis")


@pytest.fixture
def fresh(tmp_path):
    """The tiny study, not yet run."""
    return Analysis.create(tmp_path / "another analysis")
