"""The jobs of one study: what each takes, what it makes, and what it depends on.

The Snakefile imports this, so it must stay clear of numpy, pandas and numba.
"""

from __future__ import annotations

import re
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

from homespread.errors import InputError, Place, quote
from homespread.files import checksum, digest, file_name
from homespread.layout import CHECKS, DRAWS, RESERVED, SUMMARY, TRACE, WORK, Layout
from homespread.pipeline.stamps import code_digest, is_current, stamp
from homespread.study.contents import FIGURES, TABLES, Entry, contents
from homespread.study.report.item import Need
from homespread.study.schema import Config
from homespread.study.study import ROLE_COLUMNS, Study

SECTIONS = {"table": TABLES, "figure": FIGURES}
_SUFFIXES = {TABLES: (".csv",), FIGURES: (".png", ".pdf")}


class Job(NamedTuple):
    stage: str
    name: str = ""


def kernels_marker(results: Path, likelihood: str) -> Path:
    return results / WORK / f"kernels-{likelihood}.txt"


class StudyPlan:
    def __init__(self, study: Study, config: Config) -> None:
        self.study, self.config, self.results = study, config, Path(config.results)
        if study.name.casefold() in RESERVED:
            cause = f"a study cannot be named {quote(study.name)}: the results use that name."
            raise InputError(cause, Place(str(study.path)))
        self.layout = Layout(self.results / file_name(study.name))
        self.data_key = cache(self._data_key)
        self.fingerprint = cache(self._fingerprint)
        self.checksum = cache(
            lambda name: (
                study.file.data[name].sha256
                if self.download(name)
                else _checksum(self.table_path(name))
            )
        )
        stages = {section: stage for stage, section in SECTIONS.items()}
        self.entries = {Job(stages[entry.section], entry.name): entry for entry in contents(study)}

    def data_variant(self, preparation: Job) -> str:
        """The first variant that uses an analysis set."""
        for name in self.study.variants:
            if self.data_key(name) == preparation.name:
                return name
        raise InputError(
            "the study file changed during the run. Run it again.", Place(str(self.study.path))
        )

    def job(self, stage: str, encoded: str) -> Job:
        """The job whose name stands in a path as `encoded`."""
        if stage in ("download", "prepare", "supplement"):
            return Job(stage, "" if stage == "supplement" else encoded)
        if stage in SECTIONS:
            names = [job.name for job in self.entries if job.stage == stage]
            found = {file_name(name): name for name in names}
        else:
            found = self._variant_folders
        if encoded not in found:
            raise InputError(
                f"there is no {stage} named {quote(encoded)}.", Place(str(self.study.path))
            )
        return Job(stage, found[encoded])

    @cached_property
    def _variant_folders(self) -> dict[str, str]:
        return {file_name(name): name for name in self.study.variants}

    def table_path(self, name: str) -> Path:
        if download := self.download(name):
            return self.outputs(download)[0]
        return self.study.file_path(self.study.file.data[name].path or "")

    def download(self, name: str) -> Job | None:
        """The job that fetches a table, if it is public."""
        table = self.study.file.data[name]
        if table.url is None or table.sha256 is None:
            return None
        last = re.sub(r"[^\w.-]", "_", table.url.partition("?")[0].rpartition("/")[2])[-80:]
        return Job("download", f"{table.sha256[:16].lower()}-{last}".rstrip("."))

    def tables_used(self, variant: str) -> list[str]:
        data, series = self.study.file.data, self.study.variant(variant).settings.community.table
        return [
            name
            for name, table in data.items()
            if table.join or name in (self.study.file.roster, series)
        ]

    def outputs(self, job: Job) -> list[Path]:
        layout, name = self.layout, job.name
        match job.stage:
            case "download":
                return [layout.work("downloads", name)]
            case "prepare":
                return [layout.work("prepared", name, ".pickle")]
            case "fit":
                return [layout.fit(name) / file for file in (SUMMARY, DRAWS, TRACE)]
            case "check":
                return [layout.check(name) / CHECKS]
            case "supplement":
                return [layout.root / "supplement.html"]
        section = SECTIONS[job.stage]
        files = [layout.output(section, name, suffix) for suffix in _SUFFIXES[section]]
        return [*files, layout.part(section, name)]

    def upstream(self, job: Job) -> list[Job]:
        match job.stage:
            case "download":
                return []
            case "prepare":
                return list(
                    filter(None, map(self.download, self.tables_used(self.data_variant(job))))
                )
            case "fit":
                return [self.preparation(job.name)]
            case "check":
                return [self.preparation(job.name), Job("fit", job.name)]
            case "supplement":
                return [
                    *self.entries,
                    *(job for name in self.study.variants for job in self.variant_jobs(name)),
                ]
        return [self._meeting(need) for need in self.entries[job].item.needs(self.study)]

    def inputs(self, job: Job) -> list[Path]:
        paths = (path for needed in self.upstream(job) for path in self.outputs(needed))
        return [self.stamp(job), *dict.fromkeys(paths)]

    def stamp(self, job: Job) -> Path:
        return stamp(
            self.layout.work(f"stamps/{job.stage}", job.name or job.stage), self.fingerprint(job)
        )

    def is_current(self, job: Job) -> bool:
        return is_current(self.outputs(job), self.inputs(job))

    def preparation(self, variant: str) -> Job:
        return Job("prepare", self.data_key(variant))

    def variant_jobs(self, variant: str) -> list[Job]:
        return [Job("fit", variant)] + [Job("check", variant)] * (variant in self.study.checked)

    def targets(self, only: list[str]) -> list[Job]:
        """Everything, or else just the tables of some axes and the results of some variants."""
        if not only:
            return [Job("supplement")]
        axes = [Job("table", name) for name in only if name in self.study.file.sensitivity]
        return axes + [job for name in self.study.select(only) for job in self.variant_jobs(name)]

    def _meeting(self, need: Need) -> Job:
        return self.preparation(need.name) if need.stage == "data" else Job(*need)

    def _data_key(self, name: str) -> str:
        """The same for variants that can share an analysis set."""
        study, variant = self.study, self.study.variants[name]
        settings, file = variant.settings, study.file
        series = settings.community.model_dump(include={"table", "last_day", "value"})
        keys = [("include",), ("community", "last_day"), ("community", "value")]
        expressions = [
            *study.case_expressions(settings.case_definition or ""),
            *(study.setting_expression(variant, *k) for k in keys),
        ]
        names = {*ROLE_COLUMNS, *(column for _, column in settings.covariates)}
        names = names.union(*(expression.names for expression in expressions if expression))
        rules = {
            "likelihood",
            "case_definition",
            "include",
            "follow_up",
            "missing_onset",
            "missing_covariates",
        }
        return digest(
            settings.model_dump(include=rules),
            settings.covariates,
            settings.references,
            series,
            [expression and expression.text for expression in expressions],
            list(study.columns_behind(names).items()),
            file.design,
            file.symptoms,
            {
                table: file.data[table].model_dump(exclude={"path", "url"})
                for table in self.tables_used(name)
            },
        )

    def _of_entry(self, entry: Entry) -> object:
        study, item = self.study, entry.item
        names = {
            name for expression in entry.expressions(study).values() for name in expression.names
        }
        return (
            (
                item.model_dump(),
                entry.label,
                entry.axis,
                study.file.report.labels,
                study.file.synthetic,
            ),
            study.sampling.model_dump(include={"seed", "simulations", "bootstraps"}),
            list(study.columns_behind(names).items()),
            [_checksum(study.file_path(file)) for file in item.files()],
        )

    def _fingerprint(self, job: Job) -> str:
        study, sampling = self.study, self.study.sampling
        match job.stage:
            case "download":
                return job.name
            case "prepare":
                tables = self.tables_used(self.data_variant(job))
                return digest(
                    job.name, [self.checksum(table) for table in tables], code_digest("prepare")
                )
            case "fit":
                sampler = sampling.model_dump(
                    include={"seed", "chains", "min_ess", "max_r_hat", "max_iterations"}
                )
                settings = study.variants[job.name].settings.model_dump()
                return digest(
                    self.fingerprint(self.preparation(job.name)),
                    settings,
                    sampler,
                    code_digest("fit"),
                )
            case "check":
                replicates = (sampling.simulations, sampling.permutations)
                return digest(
                    self.fingerprint(Job("fit", job.name)), replicates, code_digest("check")
                )
            case "supplement":
                own: object = (checksum(study.path), sampling.model_dump())
            case _:
                own = self._of_entry(self.entries[job])
        return digest(
            own,
            [(needed, self.fingerprint(needed)) for needed in self.upstream(job)],
            code_digest("report"),
        )


def _checksum(path: Path) -> str | None:
    """None where the file cannot be read. The job that reads it then says why."""
    try:
        return checksum(path) if path.is_file() else None
    except OSError:
        return None
