"""The kinds of job: what each makes, what it needs first, and which settings shape it.

The Snakefile imports this, so it must stay clear of numpy, pandas and numba.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from homespread import layout
from homespread.files import checksum_if_readable
from homespread.study.contents import FIGURES, TABLES, Entry
from homespread.study.experiments import Recovery
from homespread.study.report.of_fits import Estimates, OfCross

if TYPE_CHECKING:
    from homespread.pipeline.plan import StudyPlan
    from homespread.study.variants import Variant

_SAMPLER = {"seed", "chains", "min_ess", "max_r_hat", "max_iterations"}
_TRIALS_IN_A_JOB, _VARIANTS_IN_A_BATCH, _LARGE_CROSS = 100, 45, 24


class Job(NamedTuple):
    stage: str
    name: str = ""


class Stage(ABC):
    code = "check"
    """Which of the code it runs."""

    def __init__(self, plan: StudyPlan) -> None:
        self.plan, self.study, self.layout = plan, plan.study, plan.layout

    @abstractmethod
    def names(self) -> Iterable[str]:
        """Its jobs in this study."""

    @abstractmethod
    def outputs(self, name: str) -> list[Path]: ...

    def needs(self, name: str) -> list[Job]:
        return []

    def settings(self, name: str) -> object:
        """All that shapes its result, beside the jobs that it needs."""
        return name

    def variants(self, name: str) -> list[str]:
        """Those whose kernels it runs."""
        return []


class Download(Stage):
    code = "none"

    def names(self) -> Iterable[str]:
        return [job.name for table in self.study.file.data if (job := self.plan.download(table))]

    def outputs(self, name: str) -> list[Path]:
        return [self.layout.work("downloads", name)]


class Prepare(Stage):
    """Variants that choose their data alike share one job, which is named by those choices."""

    code = "prepare"

    def names(self) -> Iterable[str]:
        return set(map(self.plan.data_key, self.study.variants))

    def outputs(self, name: str) -> list[Path]:
        return [self.layout.work("prepared", name, ".pickle")]

    def _tables(self, name: str) -> list[str]:
        return self.plan.tables_used(self.plan.data_variant(name))

    def needs(self, name: str) -> list[Job]:
        return list(filter(None, map(self.plan.download, self._tables(name))))

    def settings(self, name: str) -> object:
        return name, list(map(self.plan.checksum, self._tables(name)))


class OfVariant(Stage):
    def names(self) -> Iterable[str]:
        return self.study.variants

    def needs(self, name: str) -> list[Job]:
        return [self.plan.preparation(name)]

    def variants(self, name: str) -> list[str]:
        return [name]


class Fit(OfVariant):
    code = "fit"

    def outputs(self, name: str) -> list[Path]:
        return [
            self.layout.fit(name) / file for file in (layout.SUMMARY, layout.DRAWS, layout.TRACE)
        ]

    def settings(self, name: str) -> object:
        return self.study.variants[name].settings.model_dump(), self.study.sampling.model_dump(
            include=_SAMPLER
        )


class Check(OfVariant):
    def outputs(self, name: str) -> list[Path]:
        return [self.layout.check(name) / file for file in (layout.CHECKS, layout.INFECTORS)]

    def needs(self, name: str) -> list[Job]:
        return [*super().needs(name), Job("fit", name)]

    def settings(self, name: str) -> object:
        return self.study.sampling.simulations, self.study.sampling.permutations


class Bootstrap(OfVariant):
    def outputs(self, name: str) -> list[Path]:
        return [self.layout.check(name) / layout.ONWARD]

    def settings(self, name: str) -> object:
        sampling = self.study.sampling
        return self.study.variants[name].settings.model_dump(), sampling.seed, sampling.bootstraps


class Batch(Stage):
    """Several variants' fits and checks, in one job."""

    def _batched(self) -> list[Variant]:
        """All, if the configuration asks. Else those of a large cross that no table names."""
        study, items = self.study, [entry.item for entry in self.plan.entries.values()]
        if self.plan.config.batch:
            return list(study.variants.values())
        naming = (item for item in items if not isinstance(item, OfCross | Estimates))
        named = {need.name for item in naming for need in item.needs(study)}
        named |= {recovery.variant for recovery in study.experiments.values()}
        crossed = [v for v in study.variants.values() if len(v.levels) > 1 and v.name not in named]
        return crossed if len(crossed) > _LARGE_CROSS else []

    @cached_property
    def jobs(self) -> dict[str, list[Job]]:
        plan, size = self.plan, self.plan.config.batch or _VARIANTS_IN_A_BATCH
        by_data: dict[str, list[str]] = {}
        # Variants that differ only in their priors stand together, so as to share a maximum.
        for variant in sorted(
            self._batched(), key=lambda v: v.settings.model_dump_json(exclude={"priors"})
        ):
            by_data.setdefault(plan.data_key(variant.name), []).append(variant.name)
        return {
            f"{key[:8]}-{first + 1}": [
                job for name in names[first : first + size] for job in plan.variant_jobs(name)
            ]
            for key, names in by_data.items()
            for first in range(0, len(names), size)
        }

    @cached_property
    def holding(self) -> dict[Job, Job]:
        return {job: Job("batch", name) for name, jobs in self.jobs.items() for job in jobs}

    def names(self) -> Iterable[str]:
        return self.jobs

    def outputs(self, name: str) -> list[Path]:
        return [self.layout.work("batches", name, ".json")]

    def needs(self, name: str) -> list[Job]:
        return [self.plan.preparation(self.jobs[name][0].name)]

    def settings(self, name: str) -> object:
        return [(job, self.plan.fingerprint(job)) for job in self.jobs[name]]

    def variants(self, name: str) -> list[str]:
        return [job.name for job in self.jobs[name]]


class Experiment(Stage):
    def recovery(self, name: str) -> Recovery:
        return self.study.experiments[name]

    def variants(self, name: str) -> list[str]:
        return [self.recovery(name).variant]

    def needs(self, name: str) -> list[Job]:
        recovery = self.recovery(name)
        if recovery.generator == "continuous_pairs":
            return []
        return [
            self.plan.preparation(recovery.variant),
            *[Job("fit", recovery.variant)] * recovery.uses_the_fit,
        ]


class Trials(Experiment):
    @cached_property
    def batches(self) -> dict[str, tuple[str, range]]:
        """Each job's recovery study, and the numbers of its trials."""
        return {
            f"{name}-{first + 1}": (
                name,
                range(recovery.replicates)[first : first + _TRIALS_IN_A_JOB],
            )
            for name, recovery in self.study.experiments.items()
            for first in range(0, recovery.replicates, _TRIALS_IN_A_JOB)
        }

    def names(self) -> Iterable[str]:
        return self.batches

    def recovery(self, name: str) -> Recovery:
        return super().recovery(self.batches[name][0])

    def outputs(self, name: str) -> list[Path]:
        return [self.layout.work("trials", name, ".json")]

    def settings(self, name: str) -> object:
        recovery = self.recovery(name)
        return (
            recovery.model_dump(exclude={"replicates", "pool"}),
            self.batches[name],
            self.study.variants[recovery.variant].settings.model_dump(),
            self.study.sampling.model_dump(include={*_SAMPLER, "permutations"}),
        )


class Gathering(Experiment):
    def names(self) -> Iterable[str]:
        return self.study.experiments

    def outputs(self, name: str) -> list[Path]:
        return [self.layout.recovery(name)]

    def needs(self, name: str) -> list[Job]:
        own = [
            Job("trials", job) for job, (of, _) in self.plan.trials.batches.items() if of == name
        ]
        return own + super().needs(name)

    def settings(self, name: str) -> object:
        return self.recovery(name).pool


class Part(Stage):
    code = "report"
    section: str
    suffixes: tuple[str, ...]

    def _entry(self, name: str) -> Entry:
        return self.plan.entries[self.section, name]

    def names(self) -> Iterable[str]:
        return [name for section, name in self.plan.entries if section == self.section]

    def outputs(self, name: str) -> list[Path]:
        files = [self.layout.output(self.section, name, suffix) for suffix in self.suffixes]
        return [*files, self.layout.part(self.section, name)]

    def needs(self, name: str) -> list[Job]:
        needs = self._entry(name).item.needs(self.study)
        return [
            self.plan.preparation(need.name) if need.stage == "data" else Job(*need)
            for need in needs
        ]

    def settings(self, name: str) -> object:
        study, entry = self.study, self._entry(name)
        read = {
            column
            for expression in entry.expressions(study).values()
            for column in expression.names
        }
        return (  # The item goes as text, since the order of its keys is that of its rows.
            (entry.item.model_dump_json(), entry.label, entry.axis, entry.item.shown(study)),
            (study.file.report.labels, study.file.synthetic),
            study.sampling.model_dump(include={"seed", "simulations"}),
            list(study.columns_behind(read).items()),
            [checksum_if_readable(study.file_path(file)) for file in entry.item.files()],
        )


class Table(Part):
    section, suffixes = TABLES, (".csv",)


class Figure(Part):
    section, suffixes = FIGURES, (".png", ".pdf")


class Supplement(Stage):
    code = "report"

    def names(self) -> Iterable[str]:
        return ["supplement"]

    def outputs(self, name: str) -> list[Path]:
        return [
            self.layout.root / file for file in (*layout.SUPPLEMENTS.values(), layout.PROVENANCE)
        ]

    def needs(self, name: str) -> list[Job]:
        return [
            *(Job(section.removesuffix("s"), part) for section, part in self.plan.entries),
            *(Job("recovery", recovery) for recovery in self.study.experiments),
            *(job for variant in self.study.variants for job in self.plan.variant_jobs(variant)),
        ]

    def settings(self, name: str) -> object:
        return checksum_if_readable(self.study.path), self.study.sampling.model_dump()


STAGES: dict[str, type[Stage]] = {
    "download": Download,
    "prepare": Prepare,
    "fit": Fit,
    "check": Check,
    "bootstrap": Bootstrap,
    "batch": Batch,
    "trials": Trials,
    "recovery": Gathering,
    "table": Table,
    "figure": Figure,
    "supplement": Supplement,
}
"""Rule → its stage."""
