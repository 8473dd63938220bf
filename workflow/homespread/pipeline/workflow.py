"""What the Snakefile and its rules ask of the package."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout
from ruamel.yaml import YAML

from homespread.errors import BAD_INPUT, InputError, Place, quote, unknown
from homespread.files import digest, file_name, write_json
from homespread.kernel_cache import PACKAGE
from homespread.layout import WORK
from homespread.pipeline import failures, nursery, resources
from homespread.pipeline.plan import SUPPLEMENT, StudyPlan, kernels_marker
from homespread.pipeline.stages import Job
from homespread.pipeline.stamps import code_digest, stamp
from homespread.study.schema import Config
from homespread.study.section import validate

Wildcards = Any
_DEFAULT_JOB_RATE = (100, 1)


@contextmanager
def plain_errors() -> Iterator[None]:
    """Stop Snakemake with the message alone, where it would print a traceback."""
    try:
        yield
    except (InputError, OSError) as error:
        print(failures.cause_of(error), file=sys.stderr)
        raise SystemExit(BAD_INPUT if isinstance(error, InputError) else 1) from None


def config_file(home: str) -> str:
    """The one that `homespread run` wrote, or the analysis folder's, or the workflow's own."""
    paths = (Path(WORK, "config.yaml"), Path("config.yaml"), Path(home, "config.yaml"))
    return str(next(path for path in paths if path.exists()))


def plans_of(config: Config) -> dict[str, StudyPlan]:
    """Each study's plan, by the name of its folder."""
    plans: dict[str, StudyPlan] = {}
    for path in dict.fromkeys(config.studies):
        plan = StudyPlan.load(path, config)
        if plan.layout.root.name.casefold() in map(str.casefold, plans):
            raise InputError(f"two studies are named {quote(plan.study.name)}.", Place(path))
        plans[file_name(plan.study.name)] = plan
    known = {
        name
        for plan in plans.values()
        for name in [*plan.study.variants, *plan.study.file.sensitivity]
    }
    for name in set(config.only) - known:
        raise InputError(unknown("axis or variant", name, sorted(known)))
    return plans


class Workflow:
    def __init__(self, config: Mapping[str, Any], conda: bool = False) -> None:
        with plain_errors():
            self.config = validate(Config, dict(config), lambda *_: Place("config.yaml"))
            self.plans = plans_of(self.config)
        self.results = Path(self.config.results)
        self.studies = "|".join(map(re.escape, self.plans)) or "(?!)"
        """A pattern that matches the studies' folders."""
        self._runner = [
            "python" if conda else sys.executable,
            "-P",
            str(PACKAGE / "pipeline" / "runner.py"),
        ]
        self._conda = conda
        self._lock: FileLock | None = None

    def environment(self, home: str) -> str:
        """Snakemake copies a conda file away from those it includes, so the pins are written in."""
        path = Path(home, "envs", "environment.yaml")
        if not self._conda:
            return str(path)
        environment = YAML(typ="safe").load(path)
        pins = path.with_name("requirements.txt").read_text(encoding="utf-8").splitlines()
        environment["dependencies"][-1] = {"pip": pins}
        whole = (self.results / WORK / path.name).resolve()
        with plain_errors():
            write_json(whole, environment)
        return str(whole)

    def targets(self, _: Wildcards = None) -> list[str]:
        """Every result by name, since Snakemake remakes a deleted file only if it is asked for."""
        is_partial = self.config.only or self.config.power
        paths = [] if is_partial else [self.results / "index.html"]
        for plan in self.plans.values():
            jobs = plan.targets() if is_partial else plan.everything()
            paths += [path for job in jobs for path in plan.outputs(job)]
        return list(map(str, paths))

    def _find(self, stage: str, wildcards: Wildcards) -> tuple[StudyPlan, Job]:
        plan = self.plans[wildcards.study]
        return plan, plan.job(stage, wildcards.get("name", stage))

    def inputs(self, stage: str) -> Callable[[Wildcards], list[str]]:
        """A job's stamp, and the results that it reads."""

        def of(wildcards: Wildcards) -> list[str]:
            with plain_errors():
                if stage == "compile":
                    return [
                        str(stamp(self.results / WORK / "stamps" / "compile", code_digest("fit")))
                    ]
                if stage == "index":
                    listed = stamp(
                        self.results / WORK / "stamps" / "index", digest(list(self.plans))
                    )
                    return [
                        str(listed),
                        *(str(p.outputs(SUPPLEMENT)[0]) for p in self.plans.values()),
                    ]
                plan, job = self._find(stage, wildcards)
                return list(map(str, plan.inputs(job)))

        return of

    def kernels(self, stage: str) -> Callable[[Wildcards], list[str]]:
        """The markers of the kernels that a job runs."""

        def of(wildcards: Wildcards) -> list[str]:
            plan, job = self._find(stage, wildcards)
            needed = [] if plan.is_current(job) else plan.likelihoods(job)
            return [str(kernels_marker(self.results, name)) for name in needed]

        return of

    def command(self, stage: str) -> Callable[[Wildcards], list[str]]:
        """The command that runs a job, but for its log."""

        def of(wildcards: Wildcards) -> list[str]:
            study = wildcards.get("study")
            studies = [str(self.plans[study].study.path)] if study else []
            config = self.config.model_copy(update={"studies": tuple(studies), "only": ()})
            return [
                *self._runner,
                config.model_dump_json(exclude_unset=True),
                stage,
                wildcards.get("name", stage),
            ]

        return of

    def memory(self, wildcards: Wildcards, attempt: int) -> int:
        return resources.memory_mb(self.plans.get(wildcards.get("study")), attempt)

    def minutes(self, stage: str) -> Callable[[Wildcards, int], int]:
        def of(wildcards: Wildcards, attempt: int) -> int:
            plan, job = (
                self._find(stage, wildcards) if wildcards.get("study") else (None, Job(stage))
            )
            return resources.minutes(plan, job, attempt)

        return of

    def start(self, scheduler: Any, is_local: bool) -> None:
        """Claim the results folder, with a lock that ends with this process however it ends."""
        # Snakemake's limit on the rate of jobs wakes its scheduler once more each second for
        # every job that has finished, which soon takes a whole core. A user's own limit stays.
        limiter = getattr(scheduler, "job_rate_limiter", None)
        if limiter and (limiter.max_jobs, limiter.timespan) == _DEFAULT_JOB_RATE:
            scheduler.job_rate_limiter = None
        with plain_errors():
            self._lock = FileLock(self.results / WORK / "lock", thread_local=False)
            try:
                self._lock.acquire(timeout=0)
            except Timeout:
                raise InputError(
                    "another run is writing to this folder.", Place(str(self.results.resolve()))
                ) from None
            failures.clear(self.results)
            for leftover in self.results.rglob(".partial-*"):
                leftover.unlink(missing_ok=True)
        if is_local and not self._conda:
            nursery.start(self._runner)

    def report_failures(self) -> None:
        print(failures.account(self.results), file=sys.stderr)
