"""Defines and builds the figure of the kind `recovery_permutation`."""

from __future__ import annotations

from typing import Literal

from homespread.exhibits.shared.keys import OfRecovery
from homespread.exhibits.shared.permutations import scatter
from homespread.exhibits.shared.trials import SIMULATED
from homespread.report.sources import Sources
from homespread.report.style import Drawing


class RecoveryPermutation(OfRecovery):
    """This figure shows the permutation check of a recovery study's first five trials."""

    kind: Literal["recovery_permutation"]


def figure(item: RecoveryPermutation, sources: Sources) -> Drawing:
    """Plot the log-likelihood of shuffled against observed outcomes, for each recovery trial."""
    trials = sources.recovery(item.recovery)["trials"]
    checks = {f"Trial {i}": t["permutation"] for i, t in enumerate(trials, 1) if "permutation" in t}
    return scatter(sources, list(checks), list(checks.values()), [SIMULATED])


KEYS = RecoveryPermutation
