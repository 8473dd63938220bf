"""Tries what the `report` and `recovery` sections name against the models, before any is fitted."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from homespread.analysis import Analysis
from homespread.errors import InputError, placed, quote, suggestion, unknown
from homespread.exhibits.shared.keys import Descriptive
from homespread.exhibits.shared.known import FitNames, Known
from homespread.exhibits.shared.replicates import described
from homespread.notices import Concern, Notice
from homespread.prepare.analysis_set import FLAG, AnalysisSet
from homespread.prepare.audit import description
from homespread.report.contents import Entry, contents
from homespread.report.labels import combined
from homespread.report.methods.wording import rule_names, tidy
from homespread.study.report import FROM_CHECKS

if TYPE_CHECKING:
    from homespread.models.model import Model

_MOST_LEVELS = 200
_ABOUT_VALUES = (
    *(Concern.MISSING_CODE, Concern.SIMILAR_VALUES, Concern.ABSENT_VALUE, Concern.ERROR_CELLS),
    *(Concern.UNDEFINED_RESULT, Concern.TWO_DIGIT_YEARS, Concern.SWAPPED_DATES),
)


class ReportValidation(Known):
    """This learns each variant's quantities and levels, and then checks the report against them."""

    def __init__(self, analysis: Analysis) -> None:
        super().__init__(analysis)
        self.notices: list[Notice] = []
        """These warnings are about the data as the report's own tables read them."""
        self.columns: list[description.ColumnReading] = []
        self._labelled: set[str] = set()

    def learn(self, model: Model) -> FitNames:
        """Note the levels that a model's columns have, and return the names of its quantities."""
        self._add_levels(model.data)
        parameters, derived = model.quantity_names()
        drawn = [*parameters, *{"rate_over_recovery"} & set(derived)]
        return FitNames(model.names, drawn, [*parameters, *derived])

    def _add_levels(self, data: AnalysisSet) -> None:
        for column in (*data.covariates, *data.extras.values()):
            levels: Iterable[str] = column.levels or FLAG
            if column.role == "report" and not column.levels:
                numbers = np.unique(column.values[~np.isnan(column.values)])[:_MOST_LEVELS]
                levels = [*FLAG, *(f"{number:.15g}" for number in numbers)]
            self._labelled |= {column.name, *(f"{column.name}={level}" for level in levels)}
        for missing in data.completions.unknowns if data.completions else ():
            parts = [part for name in missing.classes for part in name.split(",")]
            self._labelled |= {*parts, *(part.rpartition("=")[0] for part in parts)}

    def faults(self) -> list[InputError]:
        """Return a fault for each table, figure or recovery study that could not be built."""
        faults = []
        for entry in contents(self.study).values():
            try:
                with placed(entry.place(self.study)):
                    self._check_entry(entry)
            except InputError as fault:
                faults.append(fault)
        for name, recovery in self.study.experiments.items():
            known = self.names[recovery.variant].sampled
            place = self.study.experiment_place(name, "values")
            wrong = [key for key in recovery.values or () if key not in known]
            faults += [InputError(unknown("parameter", key, known), place) for key in wrong]
        known = [*self.of(self.study.variants), *FROM_CHECKS]
        place = self.study.document.place("report", "headline")
        wrong = [name for name in self.study.file.report.headline if name not in known]
        return faults + [InputError(unknown("quantity", name, known), place) for name in wrong]

    def _check_entry(self, entry: Entry) -> None:
        item, expressions = entry.item, entry.expressions(self.study)
        if item.texts():
            prepared = described(item, self.analysis, expressions)
            self._add_levels(prepared.data)
            self.notices += [n for n in prepared.data.notices if n.concern in _ABOUT_VALUES]
            self.columns += description.columns(prepared.evidence)
        is_listed = entry.name in getattr(self.study.file.report, entry.section)
        if is_listed and isinstance(item, Descriptive):
            item.analysed(self.analysis, expressions)
        item.check_names(self)

    def unused_labels(self) -> list[Notice]:
        """Warn of each label or description that names nothing which the supplement can show."""
        study, report = self.study, self.study.file.report
        rules = rule_names(study)
        labelled = {*self._labelled, *self.of(study.variants), *study.variants, "log_posterior"}
        labelled |= {*study.file.sensitivity, *rules}
        unused = [
            ("label", key, labelled)
            for key in report.labels
            if key not in labelled and not set(combined(key)) <= labelled
        ]
        unused += [
            ("description", key, rules) for key in report.descriptions if tidy(key) not in rules
        ]
        return [
            Notice(
                Concern.UNUSED_LABEL,
                f"Nothing in the supplement is named {quote(name)}, so its {kind} is unused.",
                str(study.document.place("report", f"{kind}s", name)),
                f"Correct it or remove it. {suggestion(name, sorted(known))}".strip(),
                name,
            )
            for kind, name, known in unused
        ]
