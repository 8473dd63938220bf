"""The R package SIRmcmc, at its default step sizes, for 60,000 iterations.

It follows everyone over the same days. That changes no term of the likelihood if all join
before the first case and stay to the end, since the cohort's hazard is 0 until then.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from samplers.measurement import Measurement, Problem, Trial, Unavailable
from samplers.rscript import sample

NAMES = {"alpha": "community", "beta": "rate", "gamma": "recovery"}
WARM_UP = 2000


def measure(problem: Problem) -> list[Measurement]:
    data = problem.model.data
    if data.first.max() > data.onset.min() or np.ptp(data.last):
        raise Unavailable("SIRmcmc was not measured: it needs one follow-up for everyone.")
    onset = np.where(data.case, data.onset + 1, np.nan)
    people = pd.DataFrame({"household": data.household + 1, "onset": onset, "last": data.last + 1})
    chain, version, seconds = sample("SIRmcmc", people, problem.scratch)
    draws = {ours: chain[theirs].to_numpy()[None, WARM_UP:] for theirs, ours in NAMES.items()}
    return [Measurement(f"SIRmcmc {version}", [Trial(draws, seconds)])]
