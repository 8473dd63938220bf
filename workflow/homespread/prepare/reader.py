"""Defines the points at which a feature takes part in preparing an analysis set."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date
from typing import Any

import numpy as np

from homespread.arrays import Bools, Ints
from homespread.prepare.analysis_set import AnalysisSet, Covariate
from homespread.prepare.covariates import Column
from homespread.prepare.flow import Flow
from homespread.prepare.read import dates
from homespread.prepare.status import CaseStatus
from homespread.prepare.tables import Tables
from homespread.study.expressions import Expression
from homespread.study.study import Study
from homespread.study.variants import Variant

SIMULATED_START = dates.day_number(date(2000, 1, 1))
"""A simulated study that has dates starts on this day, so that it gives no real one away."""


class FeatureReader:
    """Reads one feature's data for one variant. `build.prepare` calls these methods in order."""

    def __init__(self, study: Study, variant: Variant) -> None:
        self.study, self.variant, self.settings = study, variant, variant.settings

    def with_people(self, tables: Tables) -> Tables:
        """Return the tables, with rows for any people whom the feature adds."""
        return tables

    def conditions(self) -> list[Expression]:
        """List its conditions on a person, so that all faults in them are told at once."""
        return []

    def columns(self) -> list[Expression]:
        """List its other expressions over the people, for the same reason."""
        return []

    def choose_households(self, flow: Flow) -> None:
        """Exclude any households that it cannot use, before anyone's status is read."""

    def with_status(self, flow: Flow, status: CaseStatus) -> CaseStatus:
        """Return what is known of each person's infection, with what the feature adds."""
        return status

    def check_covariates(self, flow: Flow, columns: Sequence[Column]) -> None:
        """Refuse any covariate that cannot go with the feature."""

    def read(self, flow: Flow, status: CaseStatus, columns: Sequence[Column]) -> None:
        """Evaluate its columns, and exclude the households that lack what it needs."""

    def check(self, flow: Flow, status: CaseStatus, at_risk: Bools) -> None:
        """Refuse or warn of its data, now that it is known who is at risk."""

    def sort_keys(self) -> list[np.ndarray]:
        """Return its values by row of the table, so that the rows' order can change nothing."""
        return []

    def added_to(self, data: AnalysisSet, rows: Ints) -> AnalysisSet:
        """Return the analysis set, whose people come from these rows, with the feature's data."""
        return data

    def restated(self, data: AnalysisSet, keys: dict[str, Any]) -> list[Covariate]:
        """Give the columns that `homespread simulate` must write, and put its `keys` on those."""
        return []
