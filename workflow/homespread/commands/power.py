"""The power study that `homespread power` asks the workflow for."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from homespread.errors import Place, placed
from homespread.pipeline.plan import StudyPlan
from homespread.pipeline.worker import Worker
from homespread.report.contents import FIGURES, POWER, TABLES, contents
from homespread.report.document import Table
from homespread.report.parts import read_part
from homespread.report.terminal import as_text
from homespread.study.experiments import Power
from homespread.study.section import validate

_OPTIONS = {"values": "--set", "schedules": "--schedule"}


def power_plan(worker: Worker, options: Mapping[str, Any]) -> StudyPlan:
    """Plan a power study, in which the options override the study file's own `power` section."""
    study = worker.study
    own = study.file.power.model_dump(exclude_unset=True) if study.file.power else {}
    chosen = own | dict(options) | {"values": own.get("values", {}) | options.get("values", {})}
    power = validate(Power, chosen, lambda *keys: Place(_OPTIONS.get(keys[0], f"--{keys[0]}")))
    model = worker.model(study.variant(power.variant).name)
    from homespread.checks.designs import followed_for, tested_on
    from homespread.checks.synthetic import parameter_values

    with placed(Place("--days")):
        for length in power.days if "days" in options else ():
            followed_for(model, length)
    with placed(Place("--schedule")):
        for schedule in power.schedules.values() if "schedules" in options else ():
            days = max(power.days, default=None)
            tested_on(followed_for(model, days) if days else model.data, schedule, model.settings)
    with placed(Place("--set")):
        parameter_values(model, power.values, dict.fromkeys(model.names, 1.0))
    power = power.model_copy(update={"pilot": not power.values.keys() >= set(model.names)})
    config = worker.plan.config.model_copy(update={"studies": (str(study.path),), "power": power})
    return StudyPlan.load(str(study.path), config)


def power_report(plan: StudyPlan) -> str:
    """Return a finished power study's table as text, with the paths of its files."""
    table = read_part(contents(plan.study)[TABLES, POWER], plan.layout)
    assert isinstance(table, Table)
    files = plan.layout.output(TABLES, POWER, ".csv"), plan.layout.output(FIGURES, POWER, ".png")
    return f"{as_text(table)}\n\nTable: {files[0]}\nFigure: {files[1]}"
