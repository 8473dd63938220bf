"""Reads a study's data, and builds and fits its models, for a job, a command or the API.

Imports are local, so that each caller pays only for what it uses.
"""

from __future__ import annotations

import logging
import pickle
from collections.abc import Iterable, Mapping
from functools import cache, partial
from typing import TYPE_CHECKING, Any

from homespread.errors import InputError, placed, raise_together, unknown
from homespread.files import write_bytes, write_json
from homespread.layout import DRAWS, Layout
from homespread.notices import Notice
from homespread.pipeline.kernels import ensure_compiled
from homespread.pipeline.plan import StudyPlan
from homespread.pipeline.steps import Step, download_step, prepare_step
from homespread.pipeline.store import ResultStore
from homespread.questions import open_questions
from homespread.study.expressions import Expression

if TYPE_CHECKING:
    from homespread.arrays import Floats
    from homespread.inference.results import Fit
    from homespread.models.model import Model
    from homespread.prepare.analysis_set import AnalysisSet
    from homespread.prepare.read.raw import RawTable
    from homespread.prepare.tables import Tables

log = logging.getLogger(__name__)


class Worker:
    """Works on one study in this process. `frames` stand in for some of the study's tables."""

    def __init__(self, plan: StudyPlan, frames: Mapping[str, Any] | None = None) -> None:
        self.plan, self.study, self.frames = plan, plan.study, frames or {}
        for name in self.frames.keys() - self.study.file.data.keys():
            raise InputError(unknown("table", name, self.study.file.data))
        self.store = ResultStore(plan)
        self._raw_table = cache(self._read_table)
        self.cores = 1
        """A long fit runs its chains on so many cores."""

    def _read_table(self, name: str) -> RawTable:
        from homespread.prepare.load import load_table

        if name in self.frames:
            return load_table(self.study, name, self.frames[name])
        table = self.study.file.data[name]
        if table.path:
            for file in table.path:
                self.plan.resolved.checksum(file)  # It is taken first, so that an edit shows.
            raw = load_table(self.study, name, [self.study.file_path(file) for file in table.path])
            for file in table.path:
                self.plan.resolved.check_file(file)
            return raw
        if not self.plan.is_current(step := download_step(table)):
            self.write_download(step.name, self.plan.layout)
        return load_table(self.study, name, self.plan.outputs(step))

    def tables(self, variant: str) -> Tables:
        """Read the data tables that a variant uses."""
        from homespread.prepare.faults import each
        from homespread.prepare.tables import Tables

        names = self.plan.resolved.tables_used(variant)
        return Tables(self.study, dict(zip(names, each(self._raw_table, names), strict=True)))

    def analysis_set(
        self, variant: str, extras: Mapping[str, Expression] | None = None
    ) -> AnalysisSet:
        """Prepare a variant's analysis set afresh, without storing it."""
        from homespread.prepare.build import analysis_set

        return analysis_set(self.tables(variant), self.study.variants[variant], extras)

    def prepared(self, variant: str) -> AnalysisSet:
        """Return a variant's stored analysis set if that is current, or else prepare it afresh."""
        if not self.plan.is_current(step := prepare_step(self.plan.resolved, variant)):
            return self.analysis_set(variant)
        data: AnalysisSet = pickle.loads(self.plan.outputs(step)[0].read_bytes())
        return data

    def model(self, variant: str, data: AnalysisSet | None = None) -> Model:
        """Build a variant's model, on its own analysis set unless another is given."""
        data = data or self.prepared(variant)
        likelihood = self.study.variants[variant].settings.likelihood
        ensure_compiled(likelihood, checks=False, cores=self.cores)
        return self.uncompiled_model(variant, data)

    def uncompiled_model(self, variant: str, data: AnalysisSet) -> Model:
        """Build a variant's model without compiling its kernels, to learn what it has."""
        from homespread.models.likelihood import build_model

        place = partial(self.study.place, self.study.variants[variant])
        with placed(place()):
            return build_model(data, self.study.variants[variant].settings, place=place)

    def check_named_priors(self, variant: str, model: Model) -> None:
        """Refuse a prior for a parameter that seems to be this model's, but that no variant has.

        Only the data can tell that of a misspelt level, or of a size that no household has.
        """
        for name in model.settings.priors.named:
            if name not in model.names and model.settings.may_have(name):
                others = {
                    (
                        self.plan.resolved.data_key(other),
                        *v.settings.possible_parameters,
                        v.settings.size,
                    ): other
                    for other, v in self.study.variants.items()
                    if v.settings.may_have(name)
                }
                if not any(self._may_have(other, name) for other in others.values()):
                    place = self.study.place(self.study.variants[variant], "priors", name)
                    raise InputError(unknown("parameter", name, model.names), place)

    def _may_have(self, variant: str, parameter: str) -> bool:
        try:
            return parameter in self.uncompiled_model(variant, self.prepared(variant)).names
        except InputError:  # That variant's own job reports its fault.
            return True

    def questions(self, notices: Iterable[Notice]) -> list[InputError]:
        """Return a question for each of these notices that the study has yet to settle."""
        return list(open_questions(notices, self.study.file.acknowledge, self.study.path.name))

    def fitted(self, variant: str, data: AnalysisSet | None = None) -> Fit:
        """Fit a variant afresh, without storing the fit."""
        data = data or self.prepared(variant)
        raise_together(self.questions(data.notices))
        model = self.model(variant, data)
        raise_together(self.questions(model.notices()))
        self.check_named_priors(variant, model)
        from homespread.inference.fit import fit_model

        with placed(self.study.place(self.study.variants[variant], "priors")):
            sampling, name = self.study.sampling, self.study.name
            fit = fit_model(model, sampling, name, variant, self.cores)
        if not fit.summary["converged"]:
            log.warning("Warning: %s did not converge within max_iterations.", variant)
        return fit

    def draws(self, variant: str, model: Model, layout: Layout | None = None) -> Floats:
        """Read a variant's stored draws, with a column for each of the model's parameters."""
        from homespread.inference.results import Draws

        return Draws.read((layout or self.plan.layout).fit(variant) / DRAWS).pooled(model.names)

    def medians(self, variant: str) -> dict[str, float]:
        """Read the posterior medians of a variant's stored fit."""
        from homespread.inference.results import read_summary

        parameters = read_summary(self.plan.layout.fit(variant))["parameters"]
        return {name: values["median"] for name, values in parameters.items()}

    def write_download(self, file: str, out: Layout) -> None:
        from homespread.prepare.download import fetch

        step, tables = Step("download", file), self.study.file.data
        name = next(name for name in tables if download_step(tables[name]) == step)
        with placed(self.study.document.place("data", name, "url")):
            fetch(tables[name], self.plan.outputs(step, out)[0], self.plan.config.mirror)

    def write_analysis_set(self, data_key: str, out: Layout) -> None:
        data = self.analysis_set(self.plan.resolved.first_variant(data_key))
        for notice in data.notices:
            log.info("%s: %s", notice.heading, notice)
        for row in data.flow:
            log.info("%s: %d households. %s", row.step, row.households, ", ".join(row.identifiers))
        write_bytes(self.plan.outputs(Step("prepare", data_key), out)[0], pickle.dumps(data))

    def write_fit(self, variant: str, out: Layout) -> None:
        self.fitted(variant).write(out.fit(variant))

    def write_checks(self, variant: str, out: Layout, fits: Layout) -> None:
        """Check a variant's fit, which stands in `fits`, and write the checks into `out`."""
        model = self.model(variant)
        from homespread.checks.goodness import check_fit, hidden_of, infectors_of, integrated_of
        from homespread.inference.loo import leave_out
        from homespread.report.writers.csv import write_rows

        draws, sampling = self.draws(variant, model, fits), self.study.sampling
        hidden, integrated = (
            hidden_of(model, draws, sampling),
            integrated_of(model, draws, sampling),
        )
        infectors = hidden.routes if hidden else infectors_of(model, draws, sampling)
        left_out = leave_out(model, draws, integrated)
        summary, by_case, by_household, by_person = self.plan.outputs(Step("check", variant), out)
        write_rows(infectors.by_person() if infectors else [], by_case)
        write_rows(left_out.by_household(model.data) if left_out else [], by_household)
        write_rows(hidden.by_person() if hidden else [], by_person)
        checks = check_fit(model, draws, sampling, integrated) | {
            "loo": left_out and left_out.cross_validation(),
            "influence": left_out and left_out.influence(),
            "infectors": infectors and infectors.totals(),
        }
        write_json(summary, checks | ({"hidden": hidden.totals()} if hidden else {}))

    def write_bootstrap(self, variant: str, out: Layout) -> None:
        model = self.model(variant)
        from homespread.checks.onward import onward_test

        (path,) = self.plan.outputs(Step("bootstrap", variant), out)
        write_json(path, onward_test(model, self.study.sampling))
