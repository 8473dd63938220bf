"""Gives the rules each job's input files, parameters and resources.

Snakemake decides what to run, and when. It is told only one thing that it cannot see for itself,
which is whether each result on disk has the wanted fingerprint. Nothing here writes a file.
"""

from __future__ import annotations

import json
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple

from snakemake.io import ancient

from homespread.errors import InputError, Place
from homespread.files import digest
from homespread.kernel_cache import PACKAGE
from homespread.layout import INDEX, Layout, kernels_marker
from homespread.pipeline import resources
from homespread.pipeline.configuration import CONFIG_FILE, bundled_studies, reads_config_file
from homespread.pipeline.failures import plain_errors
from homespread.pipeline.index import index_is_current
from homespread.pipeline.ownership import refuse_users_files
from homespread.pipeline.plan import StudyPlan, plans_of
from homespread.pipeline.resolved import InputChanged, ResolvedStudy
from homespread.pipeline.selection import Selection
from homespread.pipeline.snakemake_internals import SnakemakeSession
from homespread.pipeline.software import Software
from homespread.pipeline.steps import SUPPLEMENT, Step
from homespread.study.schema import Config
from homespread.study.section import validate

Wildcards = Any
Files = Callable[[Wildcards], list[str]]


class BatchPart(NamedTuple):
    """Some results of one batch, and the name of the rule that declares them."""

    rule: str
    study: str
    batch: str
    members: str
    """This has a digit for each of the batch's steps, which is 1 for those of this part."""
    listing: Files
    """This gives the list that the batch writes when all its results are in the store."""
    results: list[str]


class WorkflowRun:
    """The studies of one Snakemake command. `workflow` and `config` are the Snakefile's."""

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        self.session = session = SnakemakeSession(workflow)
        self.software = Software.now(pinned=session.uses_conda)
        with plain_errors():
            chosen = {**config, **session.config_dropped_from_profiles()}
            if "studies" not in chosen and not reads_config_file():
                chosen["studies"] = bundled_studies()
            self.config = validate(Config, chosen, lambda *_: Place(CONFIG_FILE))
            self.results = Path(self.config.results)
            is_job = session.is_remote_job
            plans = self._stored_plans() if is_job else plans_of(self.config, self.software)
            if not is_job:
                refuse_users_files(self.results, [plan.layout for plan in plans.values()])
        self.studies = {name: Selection(plan, session) for name, plan in plans.items()}
        python = "python" if session.uses_conda else sys.executable
        self.job_program = [python, "-P", str(PACKAGE / "pipeline" / "run_job.py")]
        self.program = [*self.job_program, f"--results={self.results.as_posix()}"]
        """Every rule's shell command starts with these words."""
        self.program += ["--pinned"] * session.uses_conda

    def _stored_plans(self) -> dict[str, StudyPlan]:
        """Open the versions that the run resolved, since the study files may have changed since."""
        stored = Layout(self.results / "*").resolved.relative_to(self.results).as_posix()
        plans = {}
        for path in self.results.glob(stored):
            text = path.read_text(encoding="utf-8")
            if json.loads(text)["software"]["code"] == self.software.code:
                plan = StudyPlan(ResolvedStudy.from_json(text, self.config.results))
                plans[plan.layout.root.name] = plan
        return plans

    def path(self, pattern: str) -> str:
        """Return a path in the results folder, spelt as every rule spells it on every system."""
        return (self.results / pattern).as_posix()

    @property
    def study_pattern(self) -> str:
        """This regular expression matches the studies' folders."""
        return "|".join(map(re.escape, self.studies)) or "(?!)"

    def all_results(self, _: Wildcards = None) -> list[str]:
        """List the first file of every result, so that each result's fingerprint is looked at."""
        is_whole = not (self.config.only or self.config.power)
        files = [s.plan.outputs(step)[0] for s in self.studies.values() for step in s.results]
        return _spelt([*[self.results / INDEX] * is_whole, *files])

    def linked_results(self, _: Wildcards) -> list[str]:
        """List the files that the index links."""
        parts = [
            (study, step)
            for study in self.studies.values()
            for step in [SUPPLEMENT, *study.plan.needs(SUPPLEMENT)]
            if step.rule in ("supplement", "table", "figure")
        ]
        files = _spelt(path for study, step in parts for path in study.plan.outputs(step))
        is_current = index_is_current(self.results, self.software.digest("report"))
        if is_current and not any(study.must_run(step) for study, step in parts):
            return list(map(ancient, files))
        self.session.mark_out_of_date(_spelt([self.results / INDEX]))
        return files

    def batch_parts(self) -> Iterator[BatchPart]:
        """Yield the results of each batch, in two parts.

        Snakemake rewrites all the outputs of a job that it runs. The results that are current
        are therefore kept apart from the rest, and stay untouched when the batch runs again.
        """
        for folder, study in ({} if self.session.is_remote_job else self.studies).items():
            for batch, steps in study.batches.items():
                current = list(map(study.is_current, steps))
                for rule, is_current in (("unpack", False), ("unpacked", True)):
                    marks = [each == is_current for each in current]
                    if part := list(compress(steps, marks)):
                        files = _spelt(path for step in part for path in study.plan.files(step))
                        members = "".join(f"{mark:d}" for mark in marks)
                        listing = self._listing(study, batch, part)
                        yield BatchPart(f"{rule}_{batch}", folder, batch, members, listing, files)

    def _listing(self, study: Selection, batch: str, part: list[Step]) -> Files:
        def files(_: Wildcards) -> list[str]:
            listing = study.plan.layout.batch(batch)
            if batch not in study.wanted_batches:
                # No rule makes this file, so Snakemake turns to the rules for single variants.
                return _spelt([listing.with_suffix(".not-wanted-whole")])
            outputs = [path for step in part for path in study.plan.files(step)]
            return self.as_inputs([listing], any(map(study.must_run, part)), outputs)

        return files

    def as_inputs(
        self, files: Iterable[Path], must_run: bool, outputs: Sequence[Path] = ()
    ) -> list[str]:
        """Tell Snakemake of a job's inputs, in a way that has it run exactly when it must.

        A current job's inputs are ancient, so that their times cannot set it off. Any that are
        missing are left out, since Snakemake would take their return for a change.
        """
        if not must_run:
            return [ancient(path.as_posix()) for path in files if path.exists()]
        self.session.mark_out_of_date(_spelt(outputs))
        return _spelt(files)

    def study_file(self, wildcards: Wildcards) -> list[str]:
        return _users_file(self.studies[wildcards.study].plan.study.path)

    def study_path(self, wildcards: Wildcards) -> str:
        return self.studies[wildcards.study].plan.study.path.as_posix()

    def study_options(self, wildcards: Wildcards) -> str:
        """Return the keys of config.yaml that a study's jobs need, as JSON that any shell keeps."""
        text = json.dumps(self.studies[wildcards.study].plan.resolved.options)
        return re.sub(r"[&|<>^%()!]", lambda special: f"\\u{ord(special[0]):04x}", text)

    def study_version(self, wildcards: Wildcards) -> str:
        """Return the digest of a study as it was planned, which its stored version must have."""
        return digest(self.studies[wildcards.study].plan.resolved.to_json())


class RuleJobs:
    """The input and parameter functions of one rule, whose jobs each take one step or one batch."""

    def __init__(self, run: WorkflowRun, rule: str) -> None:
        self._run, self._rule = run, rule

    def _steps(self, wildcards: Wildcards) -> tuple[Selection, list[Step]]:
        with plain_errors():
            if wildcards.study not in self._run.studies:  # A node found it stored by other code.
                raise InputChanged("homespread's code")
            study, name = self._run.studies[wildcards.study], wildcards.get("name", "")
            if self._rule == "batch":
                return study, study.batches[name]
            return study, [study.plan.step(self._rule, name)]

    def _must_run(self, study: Selection, steps: list[Step]) -> bool:
        return self._run.session.is_remote_job or any(map(study.must_run, steps))

    def resolved_study(self, wildcards: Wildcards) -> list[str]:
        """Give the run's stored version of the study. Every job reads it, so this marks the job."""
        study, steps = self._steps(wildcards)
        plan, must_run = study.plan, self._must_run(study, steps)
        outputs = plan.files(steps[0])
        if self._rule == "batch":
            outputs = [plan.layout.batch(wildcards.name)]
        if must_run and not study.is_stored_as_planned:
            outputs.append(plan.layout.resolved)
        return self._run.as_inputs([plan.layout.resolved], must_run, outputs)

    def made_by(self, *rules: str) -> Files:
        """Give the files that a job reads from some earlier rules."""

        def files(wildcards: Wildcards) -> list[str]:
            study, steps = self._steps(wildcards)
            needs = dict.fromkeys(need for step in steps for need in study.plan.needs(step))
            read = [need for need in needs if need.rule in rules and need not in steps]
            paths = (path for need in read for path in study.plan.files_read(steps[0], need))
            return self._run.as_inputs(paths, self._must_run(study, steps))

        return files

    def kernels(self, wildcards: Wildcards) -> list[str]:
        """Give the files which show that the kernels of a job's likelihoods are compiled."""
        study, steps = self._steps(wildcards)
        markers = [kernels_marker(self._run.results, n) for n in study.plan.likelihoods(steps)]
        wanted = self._run.software.digest("fit").encode()
        stale = [path for path in markers if path.is_file() and path.read_bytes() != wanted]
        return self._run.as_inputs(markers, self._must_run(study, steps), stale)

    def users_files(self, wildcards: Wildcards) -> list[str]:
        """Give the user's own files that a job reads."""
        study, (step,) = self._steps(wildcards)
        paths = map(study.plan.study.file_path, study.plan.users_files(step))
        return [file for path in paths for file in _users_file(path)]

    def settings(self, wildcards: Wildcards) -> Any:
        """Give a step's resolved settings, or the fingerprint of each step in a batch."""
        study, steps = self._steps(wildcards)
        if self._rule == "batch":
            return {" ".join(step): study.plan.fingerprint(step) for step in steps}
        return study.plan.settings(steps[0])

    def report_category(self, wildcards: Wildcards) -> str:
        """Give the heading of a result in Snakemake's report, and stop if it is out of date.

        Snakemake asks for this only when it makes a report, for which it runs no job.
        """
        study, (step,) = self._steps(wildcards)
        with plain_errors():
            if not study.plan.is_current(step):
                cause = "this result is out of date, so no report was made. Run the workflow first."
                raise InputError(cause, Place(str(study.plan.outputs(step)[0].absolute())))
        return str(wildcards.study)

    def code(self, wildcards: Wildcards) -> str:
        """Give the digest of the code and the libraries that a job runs."""
        study, steps = self._steps(wildcards)
        return study.plan.code_digest(steps[-1].rule)

    def memory(self, wildcards: Wildcards, attempt: int) -> int:
        return resources.memory_mb(self._run.studies[wildcards.study].plan, attempt)

    def minutes(self, wildcards: Wildcards, attempt: int) -> int:
        study, steps = self._steps(wildcards)
        return resources.minutes(study.plan, [step.rule for step in steps], attempt)


def _spelt(paths: Iterable[Path]) -> list[str]:
    return [path.as_posix() for path in paths]


def _users_file(path: Path) -> list[str]:
    """Give a file of the user's as an input. Its checksum shows an edit, so its time is ignored.

    A missing file is left out, so that the job can say where the study names it. So is one dated
    in the future or with braces in its path, which Snakemake would take for a fault or a wildcard.
    """
    has_braces = "{" in str(path) or "}" in str(path)
    usable = path.is_file() and path.stat().st_mtime <= time.time() and not has_braces
    return [ancient(path.as_posix())] if usable else []
