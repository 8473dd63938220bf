"""The steps of a study: what each reads, what it writes, and which settings shape it.

The rules take their inputs and parameters from here, and so does each result's fingerprint. The
two therefore cannot disagree. The Snakefile imports this, so it must not import pandas or numba.
"""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from homespread.files import digest
from homespread.layout import (
    CHECKS,
    DRAWS,
    FINGERPRINT,
    INFECTIONS,
    INFECTORS,
    INFLUENCE,
    ONWARD,
    PROVENANCE,
    SUMMARY,
    SUPPLEMENTS,
    TRACE,
    Layout,
)
from homespread.pipeline.resolved import ResolvedStudy
from homespread.study.contents import FIGURES, TABLES, Entry
from homespread.study.experiments import Recovery
from homespread.study.schema import DataTable

_SAMPLER = {"seed", "chains", "min_ess", "max_r_hat", "max_iterations"}
_TRIALS_IN_A_STEP = 100


class Step(NamedTuple):
    """One piece of work on a study: the rule that does it, and the name of what it makes."""

    rule: str
    name: str = ""


SUPPLEMENT = Step("supplement")


class StepKind(ABC):
    """All the steps that one rule takes for one study."""

    stage: str | None = "check"
    """The steps run this stage's code. Those with none only fetch a file that has a checksum."""
    is_result = True
    """The steps' files are for the user, and not only for later steps."""

    def __init__(self, resolved: ResolvedStudy) -> None:
        self.resolved, self.study = resolved, resolved.study

    @abstractmethod
    def names(self) -> Iterable[str]:
        """Name every step of this kind in the study."""

    @abstractmethod
    def outputs(self, name: str, layout: Layout) -> list[Path]:
        """List the files that a step writes, apart from its fingerprint."""

    @abstractmethod
    def settings(self, name: str) -> Any:
        """Return all that shapes a step's result, apart from its code and the steps it needs."""

    def needs(self, name: str) -> list[Step]:
        """List the steps whose files a step reads."""
        return []

    def users_files(self, name: str) -> list[str]:
        """List the user's own files that a step reads, as the study file writes their paths."""
        return []

    def reads_summaries_only(self, name: str) -> bool:
        """Say whether a step uses only the first file of each fit and check that it needs."""
        return False

    def variants(self, name: str) -> list[str]:
        """Name the variants whose kernels a step runs."""
        return []

    def fingerprint_file(self, step: Step, layout: Layout) -> Path:
        """Return the file in which a step records what its outputs were made from."""
        return layout.work(f"fingerprints/{step.rule}", step.name or step.rule, ".json")

    def _tables(self, variant: str) -> list[DataTable]:
        return [self.study.file.data[name] for name in self.resolved.tables_used(variant)]

    def _downloads(self, variant: str) -> list[Step]:
        return [download_step(table) for table in self._tables(variant) if table.url]

    def _local_tables(self, variant: str) -> list[str]:
        return [path for table in self._tables(variant) for path in table.path]


def prepare_step(resolved: ResolvedStudy, variant: str) -> Step:
    """Return the step that prepares a variant's analysis set."""
    return Step("prepare", resolved.data_key(variant))


def download_step(table: DataTable) -> Step:
    """Return the step that fetches a table which the study names by its URL."""
    url, sha256 = table.url or "", table.sha256 or ""
    last = re.sub(r"[^A-Za-z0-9_.-]", "_", url.partition("?")[0].rpartition("/")[2])[-80:]
    return Step("download", f"{sha256[:16].lower()}-{last}".rstrip("."))


class DownloadStep(StepKind):
    """Fetches one public table."""

    stage, is_result = None, False

    @cached_property
    def tables(self) -> dict[str, str]:
        """This gives the name of the table that each step fetches."""
        tables = self.study.file.data.items()
        return {download_step(table).name: name for name, table in tables if table.url}

    def names(self) -> Iterable[str]:
        return self.tables

    def outputs(self, name: str, layout: Layout) -> list[Path]:
        return [layout.work("downloads", name)]

    def settings(self, name: str) -> Any:
        return {"sha256": (self.study.file.data[self.tables[name]].sha256 or "").lower()}


class PrepareStep(StepKind):
    """Builds one analysis set, which all the variants that choose their data alike share."""

    stage, is_result = "prepare", False

    def names(self) -> Iterable[str]:
        return dict.fromkeys(map(self.resolved.data_key, self.study.variants))

    def outputs(self, name: str, layout: Layout) -> list[Path]:
        return [layout.work("prepared", name, ".pickle")]

    def needs(self, name: str) -> list[Step]:
        return self._downloads(self.resolved.first_variant(name))

    def users_files(self, name: str) -> list[str]:
        return self._local_tables(self.resolved.first_variant(name))

    def settings(self, name: str) -> Any:
        return self.resolved.data_rules(self.resolved.first_variant(name))


class VariantStep(StepKind):
    """A kind of step that is taken once for each variant."""

    def names(self) -> Iterable[str]:
        return self.study.variants

    def needs(self, name: str) -> list[Step]:
        return [prepare_step(self.resolved, name)]

    def variants(self, name: str) -> list[str]:
        return [name]


class FitStep(VariantStep):
    """Fits one variant."""

    stage = "fit"

    def outputs(self, name: str, layout: Layout) -> list[Path]:
        return [layout.fit(name) / file for file in (SUMMARY, DRAWS, TRACE)]

    def fingerprint_file(self, step: Step, layout: Layout) -> Path:
        return layout.fit(step.name) / FINGERPRINT

    def settings(self, name: str) -> Any:
        return {
            "study": self.study.name,
            "model": self.study.variants[name].settings.model_dump(),
            "sampling": self.study.sampling.model_dump(include=_SAMPLER),
        }


class CheckStep(VariantStep):
    """Checks one fit against simulated and shuffled data."""

    def outputs(self, name: str, layout: Layout) -> list[Path]:
        return [layout.check(name) / file for file in (CHECKS, INFECTORS, INFLUENCE, INFECTIONS)]

    def fingerprint_file(self, step: Step, layout: Layout) -> Path:
        return layout.check(step.name) / FINGERPRINT

    def needs(self, name: str) -> list[Step]:
        return [prepare_step(self.resolved, name), Step("fit", name)]

    def settings(self, name: str) -> Any:
        return self.study.sampling.model_dump(include={"simulations", "permutations"})


class BootstrapStep(VariantStep):
    """Tests one variant for onward transmission."""

    def outputs(self, name: str, layout: Layout) -> list[Path]:
        return [layout.check(name) / ONWARD]

    def settings(self, name: str) -> Any:
        return {
            "model": self.study.variants[name].settings.model_dump(),
            "sampling": self.study.sampling.model_dump(include={"seed", "bootstraps"}),
        }


def trial_runs(name: str, recovery: Recovery) -> dict[str, range]:
    """Split a recovery study's trials into steps, and give the trials' numbers for each."""
    numbers = range(recovery.replicates)
    return {
        f"{name}-{first + 1}": numbers[first : first + _TRIALS_IN_A_STEP]
        for first in numbers[::_TRIALS_IN_A_STEP]
    }


class ExperimentStep(StepKind):
    """A kind of step that works on one recovery study."""

    def recovery(self, name: str) -> Recovery:
        return self.study.experiments[name]

    def variants(self, name: str) -> list[str]:
        return [self.recovery(name).variant]

    def needs(self, name: str) -> list[Step]:
        recovery = self.recovery(name)
        if recovery.generator == "continuous_pairs":
            return []
        pilot = [Step("fit", recovery.variant)] if recovery.uses_the_fit else []
        return [prepare_step(self.resolved, recovery.variant), *pilot]


class TrialsStep(ExperimentStep):
    """Simulates and fits a run of one recovery study's trials."""

    is_result = False

    @cached_property
    def runs(self) -> dict[str, tuple[str, range]]:
        """This gives each step's recovery study, and the numbers of its trials."""
        return {
            step: (name, numbers)
            for name, recovery in self.study.experiments.items()
            for step, numbers in trial_runs(name, recovery).items()
        }

    def names(self) -> Iterable[str]:
        return self.runs

    def recovery(self, name: str) -> Recovery:
        return super().recovery(self.runs[name][0])

    def outputs(self, name: str, layout: Layout) -> list[Path]:
        return [layout.work("trials", name, ".json")]

    def settings(self, name: str) -> Any:
        recovery, numbers = self.recovery(name), self.runs[name][1]
        return {
            "recovery": recovery.model_dump(exclude={"replicates", "pool"}),
            "trials": [numbers.start, numbers.stop],
            "model": self.study.variants[recovery.variant].settings.model_dump(),
            "sampling": self.study.sampling.model_dump(include={*_SAMPLER, "permutations"}),
        }


class RecoveryStep(ExperimentStep):
    """Gathers one recovery study's trials."""

    def names(self) -> Iterable[str]:
        return self.study.experiments

    def outputs(self, name: str, layout: Layout) -> list[Path]:
        return [layout.recovery(name)]

    def needs(self, name: str) -> list[Step]:
        trials = [Step("trials", run) for run in trial_runs(name, self.recovery(name))]
        return trials + super().needs(name)

    def settings(self, name: str) -> Any:
        return {"pool": self.recovery(name).pool}


class PartStep(StepKind):
    """A kind of step that builds one table or figure."""

    stage = "report"
    section: str
    suffixes: tuple[str, ...]

    def _entry(self, name: str) -> Entry:
        return self.resolved.entries[self.section, name]

    def names(self) -> Iterable[str]:
        return [name for section, name in self.resolved.entries if section == self.section]

    def outputs(self, name: str, layout: Layout) -> list[Path]:
        files = [layout.output(self.section, name, suffix) for suffix in self.suffixes]
        return [*files, layout.part(self.section, name)]

    def reads_summaries_only(self, name: str) -> bool:
        return not self._entry(name).item.reads_draws

    def needs(self, name: str) -> list[Step]:
        steps = []
        for stage, whose in self._entry(name).item.needs(self.study):
            if stage == "data":
                steps += [prepare_step(self.resolved, whose), *self._downloads(whose)]
            else:
                steps.append(Step(stage, whose))
        return list(dict.fromkeys(steps))

    def users_files(self, name: str) -> list[str]:
        item = self._entry(name).item
        variants = [whose for stage, whose in item.needs(self.study) if stage == "data"]
        tables = [file for variant in variants for file in self._local_tables(variant)]
        return list(dict.fromkeys([*item.files(), *tables]))

    def settings(self, name: str) -> Any:
        entry, file, variants = self._entry(name), self.study.file, self.study.variants
        # A table is cheap to make again, so it depends on all that it might read of the study file.
        rest = file.model_dump(exclude={"report", "sensitivity", "data", "sampling", "power"})
        # A heading can come from a level's settings, even in a table that shows no fit.
        levels = {level for v in entry.item.shown(self.study) for level in variants[v].levels}
        models = {name: variants[name].settings.model_dump() for name in map(".".join, levels)}
        return {
            "item": entry.item.model_dump(),
            "models": digest(models),
            "label": entry.label,
            "axis": entry.axis,
            "words": file.report.model_dump(exclude={"tables", "figures", "remarks"}),
            "levels": {axis: list(levels) for axis, levels in file.sensitivity.items()},
            "sampling": self.study.sampling.model_dump(),
            "study": rest,
        }


class TableStep(PartStep):
    """Builds one table."""

    section, suffixes = TABLES, (".csv",)


class FigureStep(PartStep):
    """Draws one figure."""

    section, suffixes = FIGURES, (".png", ".pdf")


def variant_steps(resolved: ResolvedStudy, variant: str) -> list[Step]:
    """Return a variant's fit, and its check if it gets one."""
    is_checked = variant in resolved.study.checked
    return [Step("fit", variant), *[Step("check", variant)] * is_checked]


class SupplementStep(StepKind):
    """Puts the study's supplement together."""

    stage = "report"

    def names(self) -> Iterable[str]:
        return [SUPPLEMENT.name]

    def reads_summaries_only(self, name: str) -> bool:
        return True

    def outputs(self, name: str, layout: Layout) -> list[Path]:
        return [layout.root / file for file in (*SUPPLEMENTS.values(), PROVENANCE)]

    def needs(self, name: str) -> list[Step]:
        onward = self.study.file.report.onward_variants(self.study)
        return [
            *(Step("bootstrap", name) for name in onward),
            *(Step(section.removesuffix("s"), part) for section, part in self.resolved.entries),
            *(Step("recovery", recovery) for recovery in self.study.experiments),
            *(step for name in self.study.variants for step in variant_steps(self.resolved, name)),
        ]

    def settings(self, name: str) -> Any:
        return {
            "study_file": [self.study.path.name, self.study.document.sha256],
            "files": [self.resolved.checksum(file) for file in self.resolved.local_files],
            "python": self.resolved.software.python,
            "sampling": self.study.sampling.model_dump(),
        }


STEP_KINDS: dict[str, type[StepKind]] = {
    "download": DownloadStep,
    "prepare": PrepareStep,
    "fit": FitStep,
    "check": CheckStep,
    "bootstrap": BootstrapStep,
    "trials": TrialsStep,
    "recovery": RecoveryStep,
    "table": TableStep,
    "figure": FigureStep,
    "supplement": SupplementStep,
}
"""This gives the kind of step that each rule takes."""
