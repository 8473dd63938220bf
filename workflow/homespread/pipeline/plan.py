"""Gives each step of a study its fingerprint, and says whether a result on disk has it.

A fingerprint is a digest of a step's settings, its software, the user's files that it reads and the
fingerprints of the steps that it needs. The job that makes a result records that beside it, with
each file's checksum. Nothing here writes a file.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Iterable
from functools import cache, cached_property, lru_cache, partial
from pathlib import Path
from typing import Any

from homespread.errors import InputError, Place, quote, unknown
from homespread.files import checksum_if_readable, digest, file_name, read_json
from homespread.layout import Layout
from homespread.pipeline.software import Software
from homespread.pipeline.steps import RULES, SUPPLEMENT, Step, inputs_of, names_of, variant_steps
from homespread.report.contents import POWER
from homespread.study.schema import Config
from homespread.study.study import Study, load_study


class StudyPlan:
    """The steps of one version of a study, its data and the software."""

    def __init__(self, study: Study, config: Config, software: Software | None = None) -> None:
        self.study, self.config, self.software = study, config, software or Software.now()
        self.results = Path(config.results)
        self.layout = Layout.of_study(self.results, study.path)
        self.inputs = cache(partial(inputs_of, study))
        self.fingerprint = cache(self._fingerprint)
        self.checksums: dict[Path, str | None] = {}
        """This holds the checksum that each of the user's files had when it was first asked for."""
        self._names = cache(lambda rule: {file_name(name): name for name in names_of(study, rule)})

    @classmethod
    def load(cls, path: str, config: Config, software: Software | None = None) -> StudyPlan:
        """Plan a study file as it is now."""
        return cls(load_study(path, config.sampling, config.power), config, software)

    def step(self, rule: str, name_in_path: str) -> Step:
        """Return the step of a rule whose name stands in its files' paths like this."""
        if name_in_path not in self._names(rule):
            cause = f"there is no {rule} named {quote(name_in_path)}."
            raise InputError(cause, Place(str(self.study.path)))
        return Step(rule, self._names(rule)[name_in_path])

    def every_step(self) -> list[Step]:
        """List all the steps that the study can take, whether or not a result needs them."""
        return [Step(rule, name) for rule in RULES for name in self._names(rule).values()]

    @cached_property
    def wanted(self) -> list[Step]:
        """These steps make what the configuration asks for. Each follows those that it needs."""
        found: dict[Step, None] = {}

        def add(steps: Iterable[Step]) -> None:
            for step in (step for step in steps if step not in found):
                add(self.inputs(step).needs)
                found[step] = None

        add(self._goals())
        return list(found)

    def _goals(self) -> list[Step]:
        if self.config.power:
            return [Step("table", POWER), Step("figure", POWER)]
        if not self.config.only:
            return [SUPPLEMENT]
        study, asked = self.study, self.config.only
        axes = [name for name in asked if name in study.file.sensitivity]
        variants = study.select([name for name in asked if name in axes or name in study.variants])
        fits = [step for name in variants for step in variant_steps(study, name)]
        return [Step("table", name) for name in axes] + fits

    def files(self, step: Step, layout: Layout | None = None) -> list[Path]:
        """List a step's outputs and then its record, in the results or in another layout."""
        return [(layout or self.layout).root / file for file in step.files]

    def users_files(self, step: Step) -> list[Path]:
        """List the user's own files that a step reads."""
        inputs, data = self.inputs(step), self.study.file.data
        written = [*inputs.files, *(path for name in inputs.tables for path in data[name].path)]
        return list(map(self.study.file_path, dict.fromkeys(written)))

    def downloads(self, tables: Iterable[str]) -> dict[str, Path]:
        """Give where each of these tables is kept, if it is one that the study names by URL."""
        data = self.study.file.data
        public = {name: data[name] for name in tables if data[name].url}
        return {n: self.layout.download(t.url or "", t.sha256 or "") for n, t in public.items()}

    def checksum(self, path: Path) -> str | None:
        """Return the checksum that one of the user's files first had, or None if it is lacking."""
        if path not in self.checksums:
            self.checksums[path] = checksum_now(path)
        return self.checksums[path]

    def _fingerprint(self, step: Step) -> str:
        inputs = self.inputs(step)
        made_from = [
            *map(self.fingerprint, inputs.needs),
            *map(self.checksum, self.users_files(step)),
            self.software.digest(inputs.stage),
        ]
        # The keys stay in their order, since that can be the order of a table's rows.
        text = json.dumps([step, inputs.settings, made_from])
        return hashlib.sha256(text.encode()).hexdigest()[:20]

    def fingerprint_of(self, steps: Iterable[Step]) -> str:
        """Return the fingerprint of one step, or one for several together."""
        each = list(map(self.fingerprint, steps))
        return each[0] if len(each) == 1 else digest(each)

    def record(self, step: Step, layout: Layout | None = None) -> dict[str, Any]:
        """Return what a step's record must hold for its files, as they are now, to be current."""
        return {
            "fingerprint": self.fingerprint(step),
            "libraries": self.software.libraries_of(self.inputs(step).stage),
            "files": {path.name: checksum_now(path) for path in self.files(step, layout)[:-1]},
        }

    def _recorded(self, step: Step, layout: Layout | None = None) -> dict[str, Any]:
        try:
            return dict(read_json(self.files(step, layout)[-1]))
        except (OSError, ValueError, TypeError):
            return {}

    def is_credited(self, step: Step, layout: Layout | None = None) -> bool:
        """Say whether a step's record has the wanted fingerprint, without reading its outputs."""
        return bool(self._recorded(step, layout).get("fingerprint") == self.fingerprint(step))

    def is_current(self, step: Step, layout: Layout | None = None) -> bool:
        """Say whether a step's files are whole, and were made from the wanted inputs."""
        return self.is_credited(step, layout) and (
            self._recorded(step, layout) == self.record(step, layout)
        )

    def stale(self) -> list[Step]:
        """List the wanted steps that have files on disk, but not the current ones."""
        on_disk = (step for step in self.wanted if any(map(Path.exists, self.files(step))))
        return [step for step in on_disk if not self.is_current(step)]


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


def checksum_now(path: Path) -> str | None:
    """Return a file's checksum, without reading it again if it has not been touched since."""
    try:
        about = path.stat()
    except OSError:
        return None
    version = about.st_ino, about.st_size, about.st_mtime_ns, about.st_ctime_ns
    return _checksum_of_version(path.absolute(), version)


@lru_cache(maxsize=100_000)
def _checksum_of_version(path: Path, version: tuple[int, ...]) -> str | None:
    return checksum_if_readable(path)
