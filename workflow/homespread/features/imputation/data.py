"""Excludes the households that lack a covariate, in a model that does not impute them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from homespread.errors import quote
from homespread.prepare.analysis_set import INFECTOR_ROLES, AnalysisSet, Covariate
from homespread.prepare.covariates import Column
from homespread.prepare.flow import Flow
from homespread.prepare.reader import FeatureReader
from homespread.prepare.status import CaseStatus


class ImputationReader(FeatureReader):
    """Applies `missing_covariates: exclude`. Otherwise `unknowns.py` lists what could be."""

    def read(self, flow: Flow, status: CaseStatus, columns: Sequence[Column]) -> None:
        if self.settings.missing_covariates != "exclude":
            return
        for column in columns:
            whose = "a contact" if (status.index & ~status.exposed).any() else "a member"
            if column.role in INFECTOR_ROLES:
                whose = "a member" if (status.may_infect & ~status.case).any() else "a case"
            cure = 'To keep them, write under "baseline": missing_covariates: impute'
            reason = f"{quote(column.name)} is missing for {whose}"
            lacking = column.value.missing & column.needed(status)
            flow.exclude(lacking, reason, cure, "missing_covariates")

    def restated(self, data: AnalysisSet, keys: dict[str, Any]) -> list[Covariate]:
        """The simulated gaps are known to be what they seem, so they need raise no question."""
        keys |= self.settings.model_dump(include={"missing_status", "missing_covariates"})
        return []


READER = ImputationReader
