"""How right the defaults are, on synthetic studies with a known secondary attack rate.

    python benchmarks/defaults.py [onsets] [final_size] [infections] [community] [clean]

The first three fit messy studies, with nothing set but the answers to the questions that they meet.
`community` tries final sizes in small households, and `clean` counts needless questions.
"""

from __future__ import annotations

import argparse
import json
import tempfile
import warnings
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import Any

import homespread
import numpy as np
import pandas as pd
from common import markdown
from messy import Plan, simulate

STUDIES, MESSY = 200, ("onsets", "final_size", "infections")
CLEAN = ("onsets", "final_size")
SAMPLING = {"min_ess": 400, "max_iterations": 100_000}
"""Monte Carlo error averages out over the studies, so each needs no more than this."""


def messy_plan(likelihood: str, rng: np.random.Generator) -> Plan:
    """Draw a truth, and how much of each kind goes wrong in one study."""
    is_cut = rng.random() < 0.7
    return Plan(
        likelihood,
        rate=rng.uniform(0.12, 0.45),
        community=rng.uniform(0, 6e-4),
        wait=rng.uniform(2.5, 4),
        enrolment=70 if is_cut else 420,
        is_cut=is_cut,
        most_delay=int(rng.integers(4)) if likelihood == "onsets" else 0,
        lost_onsets=rng.uniform(0, 0.25),
        lost_statuses=rng.uniform(0, 0.25),
        lost_categories=(rng.uniform(0, 0.25), rng.uniform(0, 0.05)),
        lost_numbers=(rng.uniform(0, 0.25), rng.uniform(0, 0.05)),
    )


def true_answers(plan: Plan) -> dict[str, dict[str, Any]]:
    """Return what the study's author would write, by the text that a question offers."""
    until = plan.enrolment if plan.is_cut else "complete"
    return {
        "until:": {"follow_up": {"days": plan.days, "until": until}},
        "cases_found_by:": {"cases_found_by": "onset"},
        "primary:": {"primary": "index"},
        "missing_status:": {"missing_status": "impute"},
    }


def outcome(plan: Plan, seed: list[int], model: dict[str, Any]) -> dict[str, Any]:
    """Simulate and fit one study, and answer each question that it meets."""
    (people, truth), study = simulate(plan, np.random.default_rng(seed)), plan.study_file()
    study["baseline"] |= model
    study["sampling"], answers, asked = SAMPLING, true_answers(plan), False
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        while True:
            (path := Path(folder, "study.yaml")).write_text(json.dumps(study))
            try:
                result = homespread.fit(path, data=people)
                break
            except homespread.InputError as question:
                if not (offered := [text for text in answers if text in str(question)]):
                    raise
                for text in offered:
                    study["baseline"] |= answers.pop(text)
                asked = True
    estimate = result.estimates.loc["average_secondary_attack_rate"]
    return {
        "truth": truth,
        "estimate": estimate["median"],
        "covered": estimate["lower"] <= truth <= estimate["upper"],
        "asked": asked,
        "converged": result.converged,
    }


def row(name: str, plans: list[Plan], options: argparse.Namespace, **model: Any) -> list[str]:
    """Fit some studies, and sum them up."""
    seeds = [[options.seed, number] for number in range(len(plans))]
    with ProcessPoolExecutor(options.cores) as pool:
        found = pd.DataFrame(pool.map(outcome, plans, seeds, [model] * len(plans)))
    errors = (found["estimate"] - found["truth"]) / found["truth"].mean()
    cells = [name, str(len(found)), *(f"{found[key].mean():.1%}" for key in ("truth", "estimate"))]
    cells.append(f"{errors.mean():+.1%} ± {errors.sem():.1%}".replace("-", "−"))
    cells += [str(found[key].sum()) for key in ("covered", "asked", "converged")]
    print(" | ".join(cells), flush=True)
    return cells


def community(options: argparse.Namespace) -> list[list[str]]:
    """Fit final sizes in households of two or three, under three ways to treat the community."""
    small = Plan("final_size", sizes=(2, 3), rate=0.186, per_decade=1, vaccinated=1)
    season = {"form": "lognormal", "log_mean": -3.1, "log_variance": 2}
    models = {
        "the default": {},
        "a cohort's prior": {"priors": {"community": season}},
        "`community: none`": {"community": {"form": "none"}},
    }
    return [
        row(
            f"{share:.0%} infected outside, {name}",
            [replace(small, community=share / small.days)] * (options.studies or 100),
            options,
            susceptibility=[],
            **model,
        )
        for share in (0, 0.01, 0.02)
        for name, model in models.items()
    ]


def clean(options: argparse.Namespace) -> list[list[str]]:
    """Fit finished studies of 100 households, which enrolled for ten times their follow-up."""
    plans = [Plan(name, households=100, days=14, enrolment=140) for name in CLEAN]
    return [
        row(
            f"`{plan.likelihood}`, clean",
            [plan] * (options.studies or STUDIES),
            options,
        )
        for plan in plans
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", default=[*MESSY, "community", "clean"])
    parser.add_argument("--studies", type=int, help="so many in each row")
    parser.add_argument("--seed", type=int, default=2027)
    parser.add_argument("--cores", type=int)
    options, rows = parser.parse_args(), []
    for part in options.parts:
        if part in MESSY:
            rng = np.random.default_rng(options.seed)
            plans = [messy_plan(part, rng) for _ in range(options.studies or STUDIES)]
            rows.append(row(f"`{part}`, messy", plans, options))
        else:
            rows += {"community": community, "clean": clean}[part](options)
    header = ["", "Studies", "Truth", "Estimate", "Bias ± SE", "Covered", "Asked", "Converged"]
    print(markdown(header, rows))


if __name__ == "__main__":
    main()
