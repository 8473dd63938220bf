"""Builds the table of a power study."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

from homespread.errors import counted
from homespread.features.tests.spec import ACCURACIES
from homespread.report import numbers
from homespread.report.document import Table
from homespread.report.methods.wording import prose
from homespread.report.numbers import NONE
from homespread.report.quantities import is_ratio, scale_of
from homespread.report.sources import Sources
from homespread.study.forms.duration import GENERATION_MEAN, GENERATION_SD
from homespread.study.quantities import AVERAGE_SECONDARY, QUANTITIES, kind_of
from homespread.study.quantity import Subject
from homespread.study.report.of_experiments import PowerStudy

POWER = "Power is the share of simulated studies whose 95% interval for a ratio excludes 1."
_USUAL = (
    *(name for name, kind in QUANTITIES.items() if kind.is_ratio),
    AVERAGE_SECONDARY,
    "secondary_attack_rate",
    "community_attack_rate",
    GENERATION_MEAN.key,
    GENERATION_SD.key,
    "serial_interval_mean",
    *(name for name, kind in QUANTITIES.items() if kind.subject == Subject.PERIOD),
    *ACCURACIES,
)


class PowerDesign(NamedTuple):
    """This is one design of a power study."""

    households: int | None
    days: int | None
    schedule: str
    """This names the schedule of tests. It is empty for the study's own."""


def designs(
    item: PowerStudy, sources: Sources
) -> dict[str, list[tuple[PowerDesign, dict[str, Any]]]]:
    """Map each quantity's label to the designs, each with its results in the label's units."""
    found: dict[str, list[tuple[PowerDesign, dict[str, Any]]]] = {}
    planned = sources.study.file.power
    for name, (recovery, schedule) in planned.designs().items() if planned else ():
        design = PowerDesign(recovery.households, recovery.days, sources.labels.name(schedule))
        for label, figures in _figures(item, sources, sources.recovery(name)):
            found.setdefault(label, []).append((design, figures))
    return found


def without_trials(sources: Sources) -> list[str]:
    """Return a note that names any designs of which no trial can be used."""
    planned, lost = sources.study.file.power, []
    for name, (recovery, schedule) in planned.designs().items() if planned else ():
        if not sources.recovery(name)["performance"]:
            days = f" for {counted(recovery.days, 'day')}" if recovery.days else ""
            tests = f" under the schedule “{sources.labels.name(schedule)}”" if schedule else ""
            lost.append(f"{recovery.households:,} households{days}{tests}")
    return [f"No trial was fitted and converged with {prose(lost)}."] if lost else []


def _figures(
    item: PowerStudy, sources: Sources, result: dict[str, Any]
) -> Iterator[tuple[str, dict[str, Any]]]:
    performance = result["performance"]
    usual = [
        n
        for base in _USUAL
        for n in performance
        if kind_of(n).name == base and not n.startswith("secondary_attack_rate[")
    ]
    if any(kind_of(name).name == GENERATION_MEAN.key for name in usual):  # The two means are one.
        usual = [name for name in usual if kind_of(name).name != "serial_interval_mean"]
    for name in item.quantities or usual:
        # A fixed quantity has an interval of no width, and is left out.
        if "truth" in (figures := performance.get(name, {})) and figures["width"]:
            example = next(trial for trial in result["trials"] if "failed" not in trial)
            scale = scale_of(name, example)[0]
            scaled = {key: figures[key] * scale for key in ("truth", "width", "bias")}
            power = figures["excludes_1"] if is_ratio(name) else None
            yield (
                sources.labels.with_unit(name, example),
                figures | scaled | {"power": power},
            )


def power(item: PowerStudy, sources: Sources) -> Table:
    """Build the table of power, interval width, bias and coverage under each design."""
    planned = sources.study.file.power
    has_schedules = bool(planned and planned.schedules)
    rows = [
        [
            label,
            *([design.schedule] if has_schedules else []),
            str(design.households),
            str(design.days or "as in the study"),
            numbers.number(figures["truth"], 2),
            NONE if figures["power"] is None else f"{100 * figures['power']:.0f}%",
            numbers.number(figures["width"], 2),
            numbers.fixed(figures["bias"], 3),
            f"{100 * figures['coverage']:.0f}%",
            str(figures["trials"]),
        ]
        for label, found in designs(item, sources).items()
        for design, figures in found
    ]
    header = [
        "",
        *(["Tests"] if has_schedules else []),
        "Households",
        "Days",
        "True value",
        "Power",
        "Interval width",
        "Bias",
        "Coverage",
        "Trials",
    ]
    note = (
        "Width is the median width of the 95% interval. Bias is the mean of the posterior median "
        "less the true value. Trials that could not be fitted or did not converge are left out."
    )
    notes = [POWER, note, *without_trials(sources)]
    notes += sources.fully_dated(planned.variant) if planned else []
    return Table.of(header, rows, "Power, precision and bias under each design.", notes)
