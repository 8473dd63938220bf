"""Holds the numbers that a reshaping of the code must not change, and writes them afresh.

They are homespread's own, so they show that nothing has moved, and not that it is right. Each
random study is stored whole, since a new key changes what a seed draws. After a change that is
meant to move them, run `PYTHONPATH=.:tests python -m support.frozen RESULTS`, where RESULTS holds a
run of the bundled studies.
"""

import gzip
import json
import math
import sys
import tempfile
from pathlib import Path

import numpy as np
from homespread.errors import InputError
from homespread.models.jit.dispatch import log_likelihoods
from support.random_line_lists import swabs_of
from support.random_studies import SERIES, random_study, values_for
from support.real_data import real_study
from support.studies import analysis, draws_at

from validation.catalogue import STUDIES, references

FOLDER = Path(__file__).resolve().parents[1] / "frozen"


def frozen(name):
    return json.loads(gzip.decompress((FOLDER / f"{name}.json.gz").read_bytes()))


def model_of(folder, case):
    series = [{"until": day, "level": level} for day, level in SERIES]
    tables = {"activity": series, "swabs": swabs_of(case["rows"])}
    return analysis(folder, case["rows"], tables=tables, **case["study"]).model(case["variant"])


def numbers_of(model, theta, state=None):
    """The log-likelihood at θ and at any hidden values, and all that is derived from θ."""
    draws = draws_at(model, theta)
    found = {name: float(value[0]) for name, value in model.derived(draws).items()}
    found["log_likelihood"] = float(log_likelihoods((model.summed_out() or model).terms, draws)[0])
    if state:
        complete = model.complete_log_likelihoods(draws, np.array(state))
        found["log_likelihood"] = float(complete.sum())
    return found


def _random_studies():
    for seed in range(400):
        case = dict(zip(("study", "rows", "variant"), random_study(seed), strict=True))
        try:
            with tempfile.TemporaryDirectory() as folder:
                model = model_of(Path(folder), case)
            model.check_cases_have_sources()
            theta, state = values_for(model, seed), None
            if model.settings.descriptor.dates_infections:
                rng = np.random.default_rng(seed)
                times = list(model.hidden_draws(draws_at(model, theta, 3), rng))[-1].times
                state = np.append(times, model.terms.homes.classes.chosen).tolist()
            numbers = numbers_of(model, theta, state)
        except InputError:
            continue
        yield case | {"theta": theta, "state": state, "numbers": numbers}


def _reference_variants():
    for study in STUDIES:
        for variant, reference in references(study).items():
            model = real_study(study).model(variant)
            medians = {name: q["median"] for name, q in reference.get("posterior", {}).items()}
            theta = medians | reference.get("mle", {}) | model.settings.fixed
            numbers = numbers_of(model, theta)
            yield {"study": study, "variant": variant, "theta": theta, "numbers": numbers}


def _estimates(results):
    for path in sorted(results.glob("*/fits/*/summary.json")):
        parameters = json.loads(path.read_text("utf-8"))["parameters"]
        yield {"study": path.parents[2].name, "variant": path.parent.name, "parameters": parameters}


def errors_between(one, other):
    """Count the Monte Carlo standard errors between two fits' medians of a parameter."""
    variances = [(1.25 * (p["upper"] - p["lower"]) / 3.92) ** 2 / p["ess"] for p in (one, other)]
    return abs(one["median"] - other["median"]) / math.sqrt(sum(variances))


if __name__ == "__main__":
    for name, cases in {
        "random-studies": _random_studies(),
        "reference-variants": _reference_variants(),
        "estimates": _estimates(Path(sys.argv[1])),
    }.items():
        text = json.dumps(list(cases))
        (FOLDER / f"{name}.json.gz").write_bytes(gzip.compress(text.encode(), mtime=0))
