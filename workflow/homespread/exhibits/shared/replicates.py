"""Prepares the people and the draws that several exhibits' analyses start from."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from homespread.arrays import Floats
from homespread.seeds import stream
from homespread.study.exhibit import Exhibit, Expressions
from homespread.study.likelihoods.catalogue import WITHOUT_DAYS
from homespread.study.settings import Settings

if TYPE_CHECKING:
    from homespread.analysis import Analysis
    from homespread.models.model import Model
    from homespread.prepare.build import Prepared


def described(item: Exhibit, analysis: Analysis, expressions: Expressions) -> Prepared:
    """Prepare the people that an item is about, with the columns that describe them."""
    from homespread.prepare.build import prepare

    variant = analysis.study.variants[item.shown(analysis.study)[0]]
    if getattr(item, "households", None) == "included":
        # These are the only rules that apply without days or covariates.
        rules = variant.settings.model_dump(include={"case_definition", "include", "ascertainment"})
        on_status = "not_ill" if variant.settings.missing_status == "not_ill" else "impute"
        rules |= {"missing_status": on_status, "follow_up": {"from": "index_onset"}}
        variant = replace(variant, settings=Settings(likelihood=WITHOUT_DAYS.name, **rules))
    return prepare(analysis.tables(variant.name), variant, expressions)


def replicate_draws(
    analysis: Analysis, variant: str, model: Model
) -> tuple[Floats, np.random.Generator]:
    """Return a posterior draw for each replicate, and the random stream to simulate with."""
    from homespread.checks.simulation import some_draws

    sampling = analysis.study.sampling
    rng = stream("replicates", sampling.seed, model.settings.model_dump())
    return some_draws(analysis.draws(variant, model), sampling.simulations, rng), rng
