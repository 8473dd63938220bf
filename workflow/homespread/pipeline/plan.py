"""One study's jobs: their inputs, their outputs, and whether they are up to date.

The Snakefile imports this, so it must stay clear of numpy, pandas and numba.
"""

from __future__ import annotations

import re
from functools import cache
from pathlib import Path
from typing import cast

from homespread.errors import InputError, Place, quote
from homespread.files import checksum_if_readable, digest, file_name
from homespread.layout import RESERVED, WORK, Layout
from homespread.pipeline.stages import STAGES, Batch, Job, Trials
from homespread.pipeline.stamps import code_digest, is_current, stamp
from homespread.study.contents import POWER, contents
from homespread.study.schema import Config
from homespread.study.study import ROLE_COLUMNS, Study, load_study

SUPPLEMENT = Job("supplement", "supplement")
_DATA_RULES = {
    "likelihood",
    "case_definition",
    "include",
    "follow_up",
    "references",
    "missing_onset",
    "missing_covariates",
}


def kernels_marker(results: Path, likelihood: str) -> Path:
    return results / WORK / f"kernels-{likelihood}.txt"


class StudyPlan:
    def __init__(self, study: Study, config: Config) -> None:
        self.study, self.config, self.results = study, config, Path(config.results)
        if study.name.casefold() in RESERVED:
            cause = f"a study cannot be named {quote(study.name)}: the results use that name."
            raise InputError(cause, Place(str(study.path)))
        self.layout = Layout(self.results / file_name(study.name))
        self.entries = {(entry.section, entry.name): entry for entry in contents(study)}
        self.stages = {name: stage(self) for name, stage in STAGES.items()}
        self.batch, self.trials = (
            cast(Batch, self.stages["batch"]),
            cast(Trials, self.stages["trials"]),
        )
        self.data_key = cache(self._data_key)
        self.fingerprint = cache(self._fingerprint)
        self.checksum = cache(self._checksum)
        self._in_paths = cache(
            lambda stage: {file_name(name): name for name in self.stages[stage].names()}
        )

    @classmethod
    def load(cls, path: str, config: Config) -> StudyPlan:
        return cls(load_study(path, config.sampling, config.power), config)

    def job(self, stage: str, encoded: str) -> Job:
        """The job whose name stands in a path as `encoded`."""
        if encoded not in self._in_paths(stage):
            cause = f"there is no {stage} named {quote(encoded)}. Did the study file change?"
            raise InputError(cause, Place(str(self.study.path)))
        return Job(stage, self._in_paths(stage)[encoded])

    def outputs(self, job: Job) -> list[Path]:
        return self.stages[job.stage].outputs(job.name)

    def upstream(self, job: Job) -> list[Job]:
        """The jobs that must run first. Later stages wait for a batch, not for each fit in it."""
        needs = self.stages[job.stage].needs(job.name)
        if job.stage == "check":
            return needs
        return list(dict.fromkeys(self.batch.holding.get(need, need) for need in needs))

    def inputs(self, job: Job) -> list[Path]:
        paths = [
            self.stamp(job),
            *(path for need in self.upstream(job) for path in self.outputs(need)),
        ]
        # Snakemake does not know a batch's files, so it cannot see that one has gone.
        looks_done = job.stage == "batch" and is_current(self.outputs(job), paths)
        if looks_done and not all(map(self.is_current, self.batch.jobs[job.name])):
            stamp(paths[0], "incomplete")
            self.stamp(job)
        return paths

    def stamp(self, job: Job) -> Path:
        return stamp(self.layout.work(f"stamps/{job.stage}", job.name), self.fingerprint(job))

    def is_current(self, job: Job) -> bool:
        return is_current(self.outputs(job), self.inputs(job))

    def likelihoods(self, job: Job) -> list[str]:
        """Those whose kernels a job runs."""
        variants = self.stages[job.stage].variants(job.name)
        return sorted({self.study.variants[name].settings.likelihood for name in variants})

    def variant_jobs(self, variant: str) -> list[Job]:
        return [Job("fit", variant)] + [Job("check", variant)] * (variant in self.study.checked)

    def everything(self) -> list[Job]:
        """The jobs whose results a whole run leaves for the user."""
        parts = self.upstream(SUPPLEMENT)
        tests = {need for job in parts for need in self.upstream(job) if need.stage == "bootstrap"}
        return [SUPPLEMENT, *parts, *sorted(tests)]

    def targets(self) -> list[Job]:
        """The jobs of a power study, or of the axes and variants that `only` names."""
        if self.config.power:
            return [Job("table", POWER), Job("figure", POWER)]
        study, asked = self.study, self.config.only
        axes = [name for name in asked if name in study.file.sensitivity]
        variants = study.select([name for name in asked if name in axes or name in study.variants])
        fits = [job for name in variants for job in self.variant_jobs(name)]
        return [Job("table", name) for name in axes] + fits

    def preparation(self, variant: str) -> Job:
        return Job("prepare", self.data_key(variant))

    def data_variant(self, key: str) -> str:
        """The first variant that uses an analysis set."""
        return next(name for name in self.study.variants if self.data_key(name) == key)

    def tables_used(self, variant: str) -> list[str]:
        file, series = self.study.file, self.study.variant(variant).settings.community.table
        return [
            name for name, table in file.data.items() if table.join or name in (file.roster, series)
        ]

    def table_path(self, name: str) -> Path:
        if download := self.download(name):
            return self.outputs(download)[0]
        return self.study.file_path(self.study.file.data[name].path or "")

    def download(self, name: str) -> Job | None:
        """The job that fetches a table, if it is public."""
        table = self.study.file.data[name]
        if table.url is None or table.sha256 is None:
            return None
        last = re.sub(r"[^A-Za-z0-9_.-]", "_", table.url.partition("?")[0].rpartition("/")[2])[-80:]
        return Job("download", f"{table.sha256[:16].lower()}-{last}".rstrip("."))

    def _checksum(self, name: str) -> str | None:
        if self.download(name):
            return self.study.file.data[name].sha256
        return checksum_if_readable(self.table_path(name))

    def _fingerprint(self, job: Job) -> str:
        stage = self.stages[job.stage]
        needs = [(need, self.fingerprint(need)) for need in stage.needs(job.name)]
        return digest(stage.settings(job.name), needs, code_digest(stage.code))

    def _data_key(self, name: str) -> str:
        """The same for variants that can share an analysis set."""
        study, variant = self.study, self.study.variants[name]
        settings, file = variant.settings, study.file
        keys = [("include",), ("community", "last_day"), ("community", "value")]
        expressions = [
            *study.case_expressions(settings.case_definition or ""),
            *(study.setting_expression(variant, *k) for k in keys),
        ]
        names = {*ROLE_COLUMNS, *(column for _, column in settings.covariates)}
        names = names.union(*(expression.names for expression in expressions if expression))
        return digest(
            (
                settings.model_dump(include=_DATA_RULES),
                settings.covariates,
                settings.community.table,
            ),
            [expression and expression.text for expression in expressions],
            (file.design, file.symptoms, list(study.columns_behind(names).items())),
            {
                table: file.data[table].model_dump(exclude={"path", "url"})
                for table in self.tables_used(name)
            },
        )
