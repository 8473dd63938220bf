import sys
from pathlib import Path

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
