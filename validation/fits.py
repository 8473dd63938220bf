"""Has homespread's workflow fit the variants, and reads what it made."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from homespread.inference.results import Draws, Summary, read_summary
from homespread.layout import DRAWS, SUMMARY
from homespread.pipeline.launch import launch
from homespread.pipeline.plan import StudyPlan
from homespread.pipeline.steps import Step
from homespread.pipeline.worker import Worker
from homespread.study.schema import Config
from homespread.study.study import Study, study_from
from homespread.study.yaml_file import parse_yaml

if TYPE_CHECKING:
    from homespread.models.model import Model


def log_likelihood_at(model: Model, values: Mapping[str, float]) -> float:
    """Return a model's log-likelihood at the values of its parameters, which go by name."""
    from homespread.models.likelihood import log_likelihoods  # Its kernels must be compiled first.

    theta = np.array([[float(values[name]) for name in model.names]])
    return float(log_likelihoods(model.terms, theta)[0])


def edited(study: Study, edits: Mapping[str, str]) -> str:
    """Return a study file's text, with each key of `edits` replaced by its value."""
    text = study.document.text
    for old, new in edits.items():
        text = text.replace(old, new)
    return text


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
        path, text = self.plan.study.path, edited(self.plan.study, edits)
        study = study_from(parse_yaml(text, str(path)), path)
        return Worker(StudyPlan(study, self.plan.config)).model(self.variant)


def run_workflow(config: Config, fits: Iterable[StoredFit], cores: str | None) -> bool:
    """Have the workflow bring these fits up to date and no others, and say whether it could."""
    targets = [str(fit.plan.layout.fit(fit.variant).absolute() / SUMMARY) for fit in fits]
    return launch(config, cores, [*targets, "--quiet", "rules", "host", "reason"]) == 0
