"""Tries what the `report` and `recovery` sections name against the models, before any is fitted."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from homespread.errors import InputError, Place, placed, quote, suggestion, unknown
from homespread.notices import Concern, Notice
from homespread.pipeline.analyses import analyse, described
from homespread.pipeline.worker import Worker
from homespread.prepare.analysis_set import FLAG, AnalysisSet
from homespread.prepare.audit import description
from homespread.study.contents import Entry
from homespread.study.report import of_experiments, of_fits, of_people

if TYPE_CHECKING:
    from homespread.models.model import Model

_MOST_LEVELS = 200
_ABOUT_VALUES = (
    *(Concern.MISSING_CODE, Concern.SIMILAR_VALUES, Concern.ABSENT_VALUE, Concern.ERROR_CELLS),
    *(Concern.UNDEFINED_RESULT, Concern.TWO_DIGIT_YEARS, Concern.SWAPPED_DATES),
)


class ReportValidation:
    """This learns each variant's quantities and levels, and then checks the report against them."""

    def __init__(self, worker: Worker) -> None:
        self.worker, self.study = worker, worker.study
        self.notices: list[Notice] = []
        """These warnings are about the data as the report's own tables read them."""
        self.columns: list[description.ColumnReading] = []
        self._sampled: dict[str, list[str]] = {}
        self._drawn: dict[str, list[str]] = {}
        self._quantities: dict[str, list[str]] = {}
        self._labelled: set[str] = set()

    def add(self, variant: str, model: Model) -> None:
        """Learn the names that a variant's fit will have."""
        parameters, derived = model.quantity_names()
        self._sampled[variant] = model.names
        self._drawn[variant] = [*parameters, *{"rate_over_recovery"} & set(derived)]
        self._quantities[variant] = [*parameters, *derived]
        self._add_levels(model.data)

    def add_like(self, variant: str, twin: str) -> None:
        """Give a variant the names of another that differs from it only in its priors."""
        for names in (self._sampled, self._drawn, self._quantities):
            names[variant] = names.get(twin, [])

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
        checks: list[tuple[Place, Callable[[], None]]] = [
            (entry.place(self.study), partial(self._check_entry, entry))
            for entry in self.worker.plan.entries.values()
        ]
        for name, recovery in self.study.experiments.items():
            check = partial(
                _refuse_unknown, "parameter", recovery.values or (), self._sampled[recovery.variant]
            )
            checks.append((self.study.experiment_place(name, "values"), check))
        faults = []
        for place, run in checks:
            try:
                with placed(place):
                    run()
            except InputError as fault:
                faults.append(fault)
        return faults

    def _check_entry(self, entry: Entry) -> None:
        item, study = entry.item, self.study
        shown = item.shown(study)
        if entry.expressions(study):
            prepared = described(self.worker, entry)
            self._add_levels(prepared.data)
            self.notices += [n for n in prepared.data.notices if n.concern in _ABOUT_VALUES]
            self.columns += description.columns(prepared.evidence)
        is_listed = entry.name in getattr(study.file.report, entry.section)
        if item.files() or (is_listed and isinstance(item, of_people.Descriptive)):
            analysis = analyse(self.worker, entry)
        if isinstance(item, of_fits.Published):
            for record in (record for records in analysis for record in records):
                variant = record.cells.get("variant") or shown[0]
                with placed(record.place):
                    _refuse_unknown("variant of this table", [variant], shown)
                    _refuse_unknown(
                        "quantity", [record.cells["quantity"]], self._quantities[variant]
                    )
                for column in ("estimate", "lower", "upper", "value"):
                    record.number(column)
        elif isinstance(item, of_fits.OfQuantities):
            self._check_figure(item, shown)
        elif isinstance(item, of_fits.SpecificationCurve):
            known = self._of(shown)
            if not any(name.startswith(f"{item.quantity[:-1]}=") for name in known):
                _refuse_unknown("quantity", [item.quantity], known)
        elif isinstance(item, of_fits.Weekly):
            fixed = [name for values in item.scenarios.values() for name in values]
            _refuse_unknown("parameter", fixed, self._sampled[item.variant])
        elif isinstance(item, of_experiments.OfRecovery | of_experiments.PowerStudy):
            recoveries = [study.experiments[need.name] for need in item.needs(study)]
            if all(recovery.generator != "continuous_pairs" for recovery in recoveries):
                _refuse_unknown(
                    "quantity", item.quantities, self._of(r.variant for r in recoveries)
                )

    def _check_figure(self, item: of_fits.OfQuantities, shown: list[str]) -> None:
        _refuse_unknown("quantity", item.quantities, [n for v in shown for n in self._drawn[v]])
        if isinstance(item, of_fits.Trace3d):
            names = item.quantities or self._sampled[shown[0]][:3]
            if len(names) != 3:
                raise InputError('a 3-D trace needs three "quantities".')
            for variant in shown:
                _refuse_unknown(f"quantity of {quote(variant)}", names, self._drawn[variant])

    def _of(self, variants: Iterable[str]) -> list[str]:
        return list(dict.fromkeys(name for v in variants for name in self._quantities[v]))

    def unused_labels(self) -> list[Notice]:
        """Warn of each label that names nothing which a table, a figure or the methods show."""
        study = self.study
        settings = [variant.settings for variant in study.variants.values()]
        known = {*self._labelled, *self._of(study.variants), *study.variants, "log_posterior"}
        known |= {*study.file.sensitivity}
        known |= {name for s in settings for name in (s.case_definition, s.members) if name}
        return [
            Notice(
                Concern.UNUSED_LABEL,
                f"Nothing in the supplement is named {quote(name)}, so its label is unused.",
                str(study.document.place("report", "labels", name)),
                f"Correct it or remove it. {suggestion(name, sorted(known))}".strip(),
                name,
            )
            for name in study.file.report.labels
            if name not in known
        ]


def _refuse_unknown(kind: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(unknown(kind, name, known))
