"""Has homespread's workflow fit the variants, and reads what it made."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from homespread.inference.results import Draws, Summary, read_summary
from homespread.layout import DRAWS
from homespread.pipeline.plan import StudyPlan
from homespread.pipeline.resolved import ResolvedStudy
from homespread.pipeline.steps import Step
from homespread.pipeline.worker import Worker
from homespread.study.schema import Config, Sampling
from homespread.study.study import study_from
from homespread.study.yaml_file import parse_yaml

if TYPE_CHECKING:
    from homespread.models.model import Model


def configuration(variants: Mapping[Path, Sequence[str]], out: Path, mirror: Path | None) -> Config:
    """Ask for some variants of each study file, with the default sampler and with no checks."""
    return Config(
        studies=tuple(map(str, variants)),
        only=tuple(dict.fromkeys(name for names in variants.values() for name in names)),
        results=str(out),
        mirror=mirror and str(mirror),
        sampling=Sampling(checked=()),
    )


def log_likelihood_at(model: Model, values: Mapping[str, float]) -> float:
    """Return a model's log-likelihood at the values of its parameters, which go by name."""
    from homespread.models.likelihood import log_likelihoods  # Its kernels must be compiled first.

    theta = np.array([[float(values[name]) for name in model.names]])
    return float(log_likelihoods(model.terms, theta)[0])


@dataclass(frozen=True)
class StoredFit:
    """This is one variant's fit in the results folder."""

    plan: StudyPlan
    variant: str

    @property
    def is_current(self) -> bool:
        """Say whether the files are whole, and come from the present code, data and settings."""
        return self.plan.is_current(Step("fit", self.variant))

    def summary(self) -> Summary:
        return read_summary(self.plan.layout.fit(self.variant))

    def draws(self) -> Draws:
        return Draws.read(self.plan.layout.fit(self.variant) / DRAWS)

    def model(self, edits: Mapping[str, str]) -> Model:
        """Build the variant's model, after replacing some text of the study file."""
        path, text = self.plan.study.path, self.plan.study.document.text
        for old, new in edits.items():
            text = text.replace(old, new)
        study = study_from(parse_yaml(text, str(path)), path)
        return Worker(StudyPlan(ResolvedStudy(study, self.plan.config))).model(self.variant)
