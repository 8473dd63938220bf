"""Prints the median seconds of a repeated fit and of a repeated simulation, and the fit's ESS.

`revision.py` runs this under each version, with the path of a study.
"""

from __future__ import annotations

import statistics
import sys
import timeit
import warnings

import homespread
from common import least_ess

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    study = sys.argv[1]
    summary = homespread.fit(study).summary
    found = summary["parameters"].items()
    values = {name: own["median"] for name, own in found if not name.startswith("serial_interval")}
    for call in (lambda: homespread.fit(study), lambda: homespread.simulate(study, values)):
        print(statistics.median(timeit.repeat(call, number=1, repeat=10)[1:]))
    print(least_ess(summary))
