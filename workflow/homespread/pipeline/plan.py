"""Says what a study's results should be, and whether those on disk are that. It writes nothing.

A step's fingerprint is a digest of its settings, its software, the user's files that it reads and
the fingerprints of the steps that it needs. The job that makes a result records that beside it,
with each file's checksum. A result is current only if its record holds the wanted fingerprint and
its files still match.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

from homespread.errors import InputError, Place, quote, unknown
from homespread.files import checksum, file_name, read_json
from homespread.layout import Layout
from homespread.pipeline.resolved import ResolvedStudy
from homespread.pipeline.software import Software
from homespread.pipeline.steps import STEP_KINDS, SUPPLEMENT, Step, variant_steps
from homespread.study.contents import POWER
from homespread.study.schema import Config


class StudyPlan:
    """The steps of one version of a study, with their files and their fingerprints."""

    def __init__(self, resolved: ResolvedStudy) -> None:
        self.resolved, self.study, self.config = resolved, resolved.study, resolved.config
        self.results, self.layout = resolved.results, resolved.layout
        self.entries = resolved.entries
        self.kinds = {rule: kind(resolved) for rule, kind in STEP_KINDS.items()}
        self.needs = cache(lambda step: self.kinds[step.rule].needs(step.name))
        """This lists the steps whose files a step reads."""
        self.fingerprint = cache(self._fingerprint)
        self._names_in_paths = cache(
            lambda rule: {file_name(name): name for name in self.kinds[rule].names()}
        )

    @classmethod
    def load(cls, path: str, config: Config, software: Software | None = None) -> StudyPlan:
        """Plan a study file as it is now."""
        return cls(ResolvedStudy.load(path, config, software))

    def step(self, rule: str, name_in_path: str) -> Step:
        """Return the step of a rule whose name stands in its files' paths like this."""
        if name_in_path not in self._names_in_paths(rule):
            cause = f"there is no {rule} named {quote(name_in_path)}."
            raise InputError(cause, Place(str(self.study.path)))
        return Step(rule, self._names_in_paths(rule)[name_in_path])

    def every_step(self) -> list[Step]:
        return [Step(rule, name) for rule, kind in self.kinds.items() for name in kind.names()]

    def outputs(self, step: Step, layout: Layout | None = None) -> list[Path]:
        """List the files that a step writes, in the results or in another layout."""
        return self.kinds[step.rule].outputs(step.name, layout or self.layout)

    def fingerprint_file(self, step: Step, layout: Layout | None = None) -> Path | None:
        """Return the file with a step's record. A download needs none: its checksum is known."""
        kind = self.kinds[step.rule]
        return kind.fingerprint_file(step, layout or self.layout) if kind.stage else None

    def files(self, step: Step, layout: Layout | None = None) -> list[Path]:
        """List a step's outputs, followed by its record if it has one."""
        return [*self.outputs(step, layout), *filter(None, [self.fingerprint_file(step, layout)])]

    def files_read(self, step: Step, need: Step) -> list[Path]:
        """List the files that a step uses of one of the steps that it needs."""
        in_brief = self.kinds[step.rule].reads_summaries_only(step.name)
        return self.outputs(need)[: 1 if in_brief and need.rule in ("fit", "check") else None]

    def users_files(self, step: Step) -> list[str]:
        """List the user's own files that a step reads, as the study file writes their paths."""
        return self.kinds[step.rule].users_files(step.name)

    def settings(self, step: Step) -> Any:
        return self.kinds[step.rule].settings(step.name)

    def code_digest(self, rule: str) -> str:
        """Return a digest of the code and the libraries that a rule's steps run."""
        stage = self.kinds[rule].stage
        return self.resolved.software.digest(stage) if stage else ""

    def _fingerprint(self, step: Step) -> str:
        name = step if self.kinds[step.rule].stage else None  # A download goes by its content.
        needs = [self.fingerprint(need) for need in self.needs(step)]
        needs += [self.resolved.checksum(file) or "" for file in self.users_files(step)]
        # The keys stay in their order, since that can be the order of a table's rows.
        text = json.dumps([name, self.settings(step), needs, self.code_digest(step.rule)])
        return hashlib.sha256(text.encode()).hexdigest()[:20]

    def record(self, step: Step, layout: Layout | None = None) -> dict[str, Any]:
        """Return what a step's record must hold for its files, as they are now, to be current."""
        return {
            "fingerprint": self.fingerprint(step),
            "libraries": self.resolved.software.libraries_of(self.kinds[step.rule].stage or ""),
            "files": {path.name: _checksum(path) for path in self.outputs(step, layout)},
        }

    def is_current(self, step: Step, layout: Layout | None = None) -> bool:
        """Say whether a step's files are whole, and were made from the wanted inputs."""
        try:
            if (path := self.fingerprint_file(step, layout)) is None:
                return _checksum(self.outputs(step, layout)[0]) == self.settings(step)["sha256"]
            found = read_json(path)
            is_wanted = found["fingerprint"] == self.fingerprint(step)
            return bool(is_wanted and found == self.record(step, layout))
        except (OSError, ValueError, LookupError, TypeError):
            return False

    def likelihoods(self, steps: Iterable[Step]) -> list[str]:
        """Name the likelihoods whose kernels some steps run."""
        variants = {name for step in steps for name in self.kinds[step.rule].variants(step.name)}
        return sorted({self.study.variants[name].settings.likelihood for name in variants})

    def with_all_they_need(self, steps: Iterable[Step]) -> list[Step]:
        """List these steps and every step behind them, each after the steps that it needs."""
        found: dict[Step, None] = {}

        def add(step: Step) -> None:
            if step not in found:
                for need in self.needs(step):
                    add(need)
                found[step] = None

        for step in steps:
            add(step)
        return list(found)

    def goals(self) -> list[Step]:
        """List what the configuration asks for: a power study, some variants, or the supplement."""
        if self.config.power:
            return [Step("table", POWER), Step("figure", POWER)]
        if not self.config.only:
            return [SUPPLEMENT]
        study, asked = self.study, self.config.only
        axes = [name for name in asked if name in study.file.sensitivity]
        variants = study.select([name for name in asked if name in axes or name in study.variants])
        fits = [step for name in variants for step in variant_steps(self.resolved, name)]
        return [Step("table", name) for name in axes] + fits


def plans_of(config: Config, software: Software | None = None) -> dict[str, StudyPlan]:
    """Plan each study of a configuration, and return the plans by the names of their folders."""
    plans: dict[str, StudyPlan] = {}
    for path in dict.fromkeys(config.studies):
        plan = StudyPlan.load(path, config, software)
        if plan.layout.root.name.casefold() in map(str.casefold, plans):
            raise InputError(f"two studies are named {quote(plan.study.name)}.", Place(path))
        plans[plan.layout.root.name] = plan
    known = {
        name
        for plan in plans.values()
        for name in [*plan.study.variants, *plan.study.file.sensitivity]
    }
    for name in set(config.only) - known:
        raise InputError(unknown("axis or variant", name, sorted(known)))
    return plans


def _checksum(path: Path) -> str:
    """Return a result's checksum, without reading it again if it has not been touched since."""
    about = path.stat()
    version = about.st_ino, about.st_size, about.st_mtime_ns, about.st_ctime_ns
    return _checksum_of_version(path.absolute(), version)


@lru_cache(maxsize=100_000)
def _checksum_of_version(path: Path, version: tuple[int, ...]) -> str:
    return checksum(path)
