"""The command line of the jobs that the rules run. `run_job.py --help` shows it."""

from __future__ import annotations

import argparse
import logging
import sys
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path

from homespread import compiling, ownership
from homespread.errors import BAD_INPUT, InputError, unknown
from homespread.files import write_text
from homespread.layout import WORK
from homespread.pipeline import failures, making
from homespread.pipeline.batches import batches_of
from homespread.pipeline.making import InputChanged
from homespread.pipeline.plan import StudyPlan, checksum_now
from homespread.pipeline.software import Software
from homespread.pipeline.steps import RULES, Step
from homespread.pipeline.worker import Worker
from homespread.privacy import privately
from homespread.process import cost_so_far
from homespread.progress import log_to
from homespread.study.schema import Config

log = logging.getLogger("homespread")
_FITTING = ("homespread.inference.fit", "homespread.checks.goodness")
_READING = ("homespread.prepare.build", "homespread.prepare.load")
_IMPORTS = {
    "prepare": _READING,
    "table": ("homespread.pipeline.reporting", *_READING),
    "figure": ("homespread.pipeline.reporting", "matplotlib.figure", "matplotlib.font_manager"),
} | dict.fromkeys(["fit", "check", "batch", "bootstrap", "trials", "recovery"], _FITTING)
"""The jobs of each rule import these slow modules, which a fork server imports just once."""
_plans: dict[Path, StudyPlan] = {}


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser("run_job.py", description="Run one job of homespread.")
    others = "download", "compile", "batch", "unpack", "verify", "index"
    parser.add_argument("rule", choices=[*RULES, *others])
    parser.add_argument("--study", type=Path, help="the study file")
    parser.add_argument("--name", "--variant", help="what to make, as its files' paths name it")
    parser.add_argument("--data", type=Path, nargs="?", help="the analysis set to read")
    parser.add_argument("--draws", type=Path, help="the draws to read")
    parser.add_argument("--output", type=Path, nargs="+", default=[], help="the files to write")
    parser.add_argument("--expect", help="the fingerprint that the result must have")
    parser.add_argument("--log", required=True, type=Path, help="the file to log to")
    parser.add_argument("--results", required=True, help="the folder that has any other inputs")
    parser.add_argument("--config", default="{}", help="some keys of config.yaml, as JSON")
    parser.add_argument("--pinned", action="store_true", help="this is the conda environment")
    return parser.parse_args(arguments)


def _plan(job: argparse.Namespace) -> StudyPlan:
    """Plan the job's study as it is now. A fork server keeps a plan until something changes."""
    path, software = job.study.parent.resolve() / job.study.name, Software.now(job.pinned)
    if (plan := _plans.get(path)) and plan.software == software:
        checksums = plan.checksums | {path: plan.study.document.sha256}
        if all(checksum_now(file) == then for file, then in checksums.items()):
            return plan
    config = Config.model_validate_json(job.config).model_copy(update={"results": job.results})
    _plans[path] = StudyPlan.load(str(path), config, software)
    return _plans[path]


def _steps(job: argparse.Namespace, plan: StudyPlan) -> list[Step]:
    """Return the steps that a job is about, if they are still those that its run planned."""
    if job.rule == "verify":
        steps = plan.wanted
    elif job.rule in RULES:
        steps = [plan.step(job.rule, job.name or job.rule)]
    elif not (steps := batches_of(plan).get(job.name, [])) and not job.expect:
        raise InputError(unknown("batch", job.name, batches_of(plan)))
    if job.expect not in (None, plan.fingerprint_of(steps)):
        raise InputChanged("this study, its data or homespread itself", plan.study.path)
    return steps


def get_ready(arguments: Sequence[str]) -> None:
    """Do what jobs like this one have in common, so that a fork server does it only once."""
    if (job := _parse(arguments)).rule in _IMPORTS:
        _steps(job, plan := _plan(job))  # Code that was edited in mid-run must not stay loaded.
        if _IMPORTS[job.rule] is _FITTING:
            compiling.load_compiled({v.settings.likelihood for v in plan.study.variants.values()})
        for module in _IMPORTS[job.rule]:
            import_module(module)


def main(arguments: Sequence[str]) -> int:
    """Run one job, and return its exit status."""
    job = _parse(arguments)
    title = " ".join(filter(None, [job.rule, job.name, job.study and f"of {job.study.stem}"]))
    try:
        ownership.claim(Path(job.results))  # As a module, the workflow has no hook to do this.
        log_to(job.log)
        with failures.recorded(Path(job.results), title, job.log):
            _run(job)
    except Exception as error:
        cause = failures.cause_of(error)
        if log.handlers:
            log.error(cause, exc_info=not isinstance(error, InputError | OSError))
        print(cause, file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else 1
    log.info("done, in %s", cost_so_far())
    return 0


def _run(job: argparse.Namespace) -> None:
    if job.rule == "compile":
        compiling.ensure_compiled(job.name)
        _mark(job.output)
    elif job.rule == "index":
        from homespread.report.supplement import write_results_index

        write_results_index(Path(job.results), *job.output)
    else:
        worker = Worker(_plan(job))
        ownership.claim(worker.plan.results, [worker.layout])
        if job.rule == "download":
            worker.download(job.name, *job.output)
        else:
            _take_steps(job, worker, _steps(job, worker.plan))


def _take_steps(job: argparse.Namespace, worker: Worker, steps: list[Step]) -> None:
    if job.rule == "verify":
        making.remove_stale_results(worker.plan)
        for earlier in worker.layout.root.glob(f"{WORK}/verified/*"):
            earlier.unlink()
        _mark(job.output)
    elif job.rule == "batch":
        making.fill_store(worker, steps, job.log)
        _mark(job.output)
    else:
        named, needs = {"prepare": job.data, "fit": job.draws}, worker.plan.inputs(steps[0]).needs
        worker.given = {need: named[need.rule] for need in needs if named.get(need.rule)}
        for step in steps:
            making.make_unless_stored(worker, step)
            worker.store.place(step, job.output)


def _mark(outputs: Sequence[Path]) -> None:
    """Write the empty files that show that a job has succeeded."""
    for path in outputs:
        with privately(path) as scratch:
            write_text(scratch, "")
