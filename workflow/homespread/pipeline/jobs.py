"""What each job does. Imports are local, so that a job pays only for what it uses."""

from __future__ import annotations

import logging
import pickle
from collections.abc import Mapping, Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from homespread.errors import InputError, Notice, placed, unknown
from homespread.files import checksum_if_readable, write_bytes, write_json, write_text
from homespread.pipeline import failures
from homespread.pipeline.batches import run_batch
from homespread.pipeline.kernels import ensure_compiled
from homespread.pipeline.plan import StudyPlan, kernels_marker
from homespread.pipeline.stages import Job
from homespread.study.expressions import Expression
from homespread.study.schema import Config
from homespread.study.variants import BASELINE

if TYPE_CHECKING:
    from homespread.arrays import Floats
    from homespread.inference.results import Fit
    from homespread.models.model import Model
    from homespread.prepare.analysis_set import AnalysisSet
    from homespread.prepare.read.raw import RawTable
    from homespread.prepare.tables import Tables

log = logging.getLogger(__name__)


_plans: dict[tuple[str, str | None], StudyPlan] = {}


def current_plan(config: Config) -> StudyPlan:
    """The plan of the configuration's one study, which is read again only if it has changed."""
    key = config.model_dump_json(), checksum_if_readable(Path(config.studies[0]))
    if key not in _plans:
        _plans[key] = StudyPlan.load(config.studies[0], config)
    return _plans[key]


def run_named(config: Config, stage: str, name: str, log_file: Path) -> None:
    """Run the job that Snakemake names by its stage and its wildcard."""
    results = Path(config.results)
    if stage == "compile":
        with failures.recorded(results, f"compile {name}", log_file):
            ensure_compiled(name, results)
            write_text(kernels_marker(results, name), "The kernels are compiled.\n")
    elif stage == "index":
        from homespread.report.supplement import write_results_index

        with failures.recorded(results, stage, log_file):
            write_results_index(results)
    else:
        worker = Worker(current_plan(config))
        job = worker.plan.job(stage, name)
        with failures.recorded(results, worker.title(job), log_file):
            if stage == "batch":
                run_batch(worker, job, log_file)
            else:
                worker.run(job)


class Worker:
    """Runs one study's jobs in this process."""

    def __init__(self, plan: StudyPlan, frames: Mapping[str, Any] | None = None) -> None:
        """`frames` are DataFrames that stand in for some of the study's tables."""
        self.plan, self.study, self.frames = plan, plan.study, frames or {}
        for name in self.frames.keys() - self.study.file.data.keys():
            raise InputError(unknown("table", name, self.study.file.data))
        self._raw = cache(self._read_raw)
        self._maxima: dict[str, Any] = {}

    def title(self, job: Job) -> str:
        name = self.plan.data_variant(job.name) if job.stage == "prepare" else job.name
        return " ".join([*dict.fromkeys([job.stage, name]), "of", self.study.name])

    def run(self, job: Job) -> None:
        log.info("%s", self.title(job))
        self.plan.stamp(job)
        if job.stage in ("download", "prepare", "fit", "check", "bootstrap"):
            getattr(self, job.stage)(job.name)
        elif job.stage in ("trials", "recovery"):
            from homespread.pipeline.experiments import run_experiment

            run_experiment(self, job)
        else:
            from homespread.pipeline.reporting import write_report

            write_report(self, job)

    def _read_raw(self, name: str) -> RawTable:
        from homespread.prepare.load import load_table

        if name in self.frames:
            return load_table(self.study, name, self.frames[name])
        if (job := self.plan.download(name)) and not self.plan.is_current(job):
            self.download(job.name)
        return load_table(self.study, name, self.plan.table_path(name))

    def download(self, file: str) -> None:
        from homespread.prepare.download import fetch

        name = next(
            n for n in self.study.file.data if self.plan.download(n) == Job("download", file)
        )
        with placed(self.study.document.place("data", name, "url")):
            fetch(self.study.file.data[name], self.plan.table_path(name), self.plan.config.mirror)

    def tables(self, variant: str) -> Tables:
        from homespread.prepare.faults import each
        from homespread.prepare.tables import Tables

        names = self.plan.tables_used(variant)
        return Tables(self.study, dict(zip(names, each(self._raw, names), strict=True)))

    def analysis_set(
        self, variant: str, extras: Mapping[str, Expression] | None = None
    ) -> AnalysisSet:
        """Prepared afresh, and not stored."""
        from homespread.prepare.build import analysis_set

        return analysis_set(self.tables(variant), self.study.variants[variant], extras)

    def preview(self) -> Sequence[Notice]:
        """Try the baseline's data before a run, so that a fault in it is told once and at once."""
        job = self.plan.preparation(BASELINE)
        if self.plan.upstream(job) or self.plan.is_current(job):
            return ()  # Downloads are left to the workflow.
        return self.analysis_set(BASELINE).notices

    def prepare(self, key: str) -> None:
        job = Job("prepare", key)
        data = self.analysis_set(self.plan.data_variant(key))
        for notice in data.notices:
            log.info("Warning: %s", notice)
        for step in data.flow:
            log.info(
                "%s: %d households. %s", step.step, step.households, ", ".join(step.identifiers)
            )
        write_bytes(self.plan.outputs(job)[0], pickle.dumps(data))

    def prepared(self, variant: str) -> AnalysisSet:
        job = self.plan.preparation(variant)
        if not self.plan.is_current(job):
            self.prepare(job.name)
        data: AnalysisSet = pickle.loads(self.plan.outputs(job)[0].read_bytes())
        return data

    def model(self, variant: str, data: AnalysisSet | None = None) -> Model:
        settings = self.study.variants[variant].settings
        data = data or self.prepared(variant)
        ensure_compiled(settings.likelihood, self.plan.results)
        from homespread.models.likelihood import build_model

        with placed(self.study.place(self.study.variants[variant])):
            return build_model(data, settings)

    def draws(self, variant: str, model: Model) -> Floats:
        from homespread.inference.results import Draws
        from homespread.layout import DRAWS

        return Draws.read(self.plan.layout.fit(variant) / DRAWS).pooled(model.names)

    def fitted(self, variant: str, data: AnalysisSet | None = None) -> Fit:
        """Fitted afresh, and not stored."""
        model = self.model(variant, data)
        from homespread.inference.fit import fit_model

        with placed(self.study.place(self.study.variants[variant], "priors")):
            fit = fit_model(model, self.study.sampling, self.study.name, variant, self._maxima)
        if not fit.summary["converged"]:
            log.warning("Warning: %s did not converge within max_iterations.", variant)
        return fit

    def fit(self, variant: str, data: AnalysisSet | None = None) -> Fit:
        self.plan.stamp(Job("fit", variant))
        fit = self.fitted(variant, data)
        fit.write(self.plan.layout.fit(variant))
        return fit

    def medians(self, variant: str) -> dict[str, float]:
        """The variant's posterior medians, from a fit that is first brought up to date."""
        from homespread.inference.results import read_summary

        if not self.plan.is_current(Job("fit", variant)):
            self.fit(variant)
        parameters = read_summary(self.plan.layout.fit(variant))["parameters"]
        return {name: values["median"] for name, values in parameters.items()}

    def check(self, variant: str) -> None:
        model = self.model(variant)
        from homespread.checks.goodness import check_fit, infectors_of
        from homespread.report.writers.csv import write_rows

        draws, sampling = self.draws(variant, model), self.study.sampling
        checks, infectors = check_fit(model, draws, sampling), infectors_of(model, draws, sampling)
        summary, by_person = self.plan.outputs(Job("check", variant))
        write_rows(infectors.by_person() if infectors else [], by_person)
        write_json(summary, checks | {"infectors": infectors and infectors.totals()})

    def bootstrap(self, variant: str) -> None:
        model = self.model(variant)
        from homespread.checks.onward import onward_test

        write_json(
            self.plan.outputs(Job("bootstrap", variant))[0], onward_test(model, self.study.sampling)
        )
