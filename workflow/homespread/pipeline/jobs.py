"""The command line of the jobs that the rules run. `run_job.py --help` shows it."""

from __future__ import annotations

import argparse
import json
import logging
import sys
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from itertools import compress
from pathlib import Path

from homespread.errors import BAD_INPUT, InputError, Place, unknown
from homespread.files import digest, write_json, write_text
from homespread.layout import Layout, kernels_marker
from homespread.pipeline import failures, kernels, making, ownership
from homespread.pipeline.batches import batches_of
from homespread.pipeline.index import make_index
from homespread.pipeline.plan import StudyPlan
from homespread.pipeline.privacy import privately
from homespread.pipeline.progress import log_to
from homespread.pipeline.resolved import InputChanged, ResolvedStudy
from homespread.pipeline.software import Software
from homespread.pipeline.steps import STEP_KINDS
from homespread.pipeline.worker import Worker
from homespread.process import cost_so_far
from homespread.study.schema import Config

log = logging.getLogger("homespread")

_WITHOUT_A_PLAN = ("resolve", "compile", "index")
_FITTING = ("homespread.inference.fit", "homespread.checks.goodness")
_READING = ("homespread.prepare.build", "homespread.prepare.load")
_IMPORTS = {
    "prepare": _READING,
    "table": ("homespread.pipeline.reporting", *_READING),
    "figure": ("homespread.pipeline.reporting", "homespread.report.figures.style"),
} | dict.fromkeys(["fit", "check", "batch", "bootstrap", "trials", "recovery"], _FITTING)
"""The jobs of each rule import these slow modules, which a fork server imports just once."""


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser("run_job.py", description="Run one job of homespread.")
    parser.add_argument("rule", choices=[*_WITHOUT_A_PLAN, *STEP_KINDS, "batch", "unpack"])
    parser.add_argument("--results", required=True, help="the results folder")
    parser.add_argument("--study", default="", help="the name of the study's folder in it")
    parser.add_argument("--name", default="", help="what to make, as its files' paths name it")
    parser.add_argument("--log", required=True, type=Path, help="the file to log to")
    parser.add_argument("--pinned", action="store_true", help="this is the conda environment")
    parser.add_argument("--file", help="for resolve: the study file")
    parser.add_argument("--options", default="{}", help="for resolve: config.yaml's keys, as JSON")
    parser.add_argument("--version", help="for resolve: the digest that the result must have")
    parser.add_argument("--members", default="", help="for unpack: 1 or 0 for each step")
    return parser.parse_args(arguments)


def _stored_plan(job: argparse.Namespace) -> StudyPlan:
    text = Layout(Path(job.results, job.study)).resolved.read_text(encoding="utf-8")
    return _plan_from(text, job.results)


@cache
def _plan_from(text: str, results: str) -> StudyPlan:
    return StudyPlan(ResolvedStudy.from_json(text, results))


def get_ready(arguments: Sequence[str]) -> None:
    """Do what jobs like this one have in common, so that a fork server does it only once."""
    job = _parse(arguments)
    if job.rule in _WITHOUT_A_PLAN:
        return
    plan, modules = _stored_plan(job), _IMPORTS.get(job.rule, ())
    if not all(module in sys.modules for module in modules):
        plan.resolved.check_software()  # Edited code must not stay loaded for later jobs.
    if modules is _FITTING:
        likelihoods = {variant.settings.likelihood for variant in plan.study.variants.values()}
        kernels.load_compiled(likelihoods)
    for module in modules:
        import_module(module)


def main(arguments: Sequence[str]) -> int:
    """Run one job, and return its exit status."""
    job = _parse(arguments)
    try:
        ownership.claim(Path(job.results))  # As a module, the workflow has no hook to do this.
        log_to(job.log)
        if job.rule in _WITHOUT_A_PLAN:
            title = " ".join(filter(None, [job.rule, job.name, job.study]))
            with failures.recorded(Path(job.results), title, job.log):
                _run_without_a_plan(job)
        elif job.rule in ("batch", "unpack"):
            _run_batch(job, Worker(_stored_plan(job)))
        else:
            worker = Worker(_stored_plan(job))
            step = worker.plan.step(job.rule, job.name)
            with failures.recorded(worker.plan.results, making.title(worker, step), job.log):
                making.restore_or_make(worker, step)
    except Exception as error:
        cause = failures.cause_of(error)
        if log.handlers:
            log.error(cause, exc_info=not isinstance(error, InputError | OSError))
        print(cause, file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else 1
    log.info("done, in %s", cost_so_far())
    return 0


def _run_without_a_plan(job: argparse.Namespace) -> None:
    results, software = Path(job.results), Software.now(job.pinned)
    if job.rule == "compile":
        kernels.ensure_compiled(job.name)
        with privately(kernels_marker(results, job.name)) as scratch:
            write_text(scratch, software.digest("fit"))
    elif job.rule == "index":
        make_index(results, software.digest("report"))
    else:
        config = Config.model_validate(json.loads(job.options) | {"results": job.results})
        resolved = ResolvedStudy.load(job.file, config, software)
        text = resolved.to_json()
        if job.version not in (None, digest(text)):
            raise InputChanged("this study, its data or the software", Place(job.file))
        ownership.claim(results, [resolved.layout])
        with privately(resolved.layout.resolved) as scratch:
            write_text(scratch, text)


def _run_batch(job: argparse.Namespace, worker: Worker) -> None:
    batches, title = batches_of(worker.plan.resolved), f"{job.rule} {job.name} of {job.study}"
    if job.name not in batches:
        raise InputError(unknown("batch", job.name, batches))
    with failures.recorded(worker.plan.results, title, job.log):
        if job.rule == "batch":
            making.fill_store(worker, batches[job.name], job.log)
            with privately(worker.plan.layout.batch(job.name)) as scratch:
                write_json(scratch, batches[job.name])
        else:
            for step in compress(batches[job.name], map(int, job.members)):
                making.restore_or_make(worker, step)
