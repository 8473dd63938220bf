from pathlib import Path

import pytest
from homespread.process import start_lean
from hypothesis import HealthCheck, settings

start_lean()  # Before anything imports numpy.
SHARED = Path(__file__).resolve().parents[2] / "shared"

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
    from homespread.pipeline.kernels import ensure_compiled
    from homespread.study.likelihoods.catalogue import LIKELIHOODS

    for likelihood in LIKELIHOODS:
        ensure_compiled(likelihood)


@pytest.fixture(scope="session")
def shared():
    """The folder of real data and reference values, which lies beside the repository."""
    if not SHARED.is_dir():
        pytest.skip("the real data and reference values in ../shared are absent")
    return SHARED
