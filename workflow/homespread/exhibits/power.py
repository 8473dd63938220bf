"""Defines and builds the table and the figure of the kind `power`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any, Literal, NamedTuple

from homespread.errors import InputError, Place, counted
from homespread.exhibits.shared.known import Known
from homespread.features.tests.spec import ACCURACIES
from homespread.report import numbers, style
from homespread.report.document import Table
from homespread.report.methods.wording import prose
from homespread.report.numbers import NONE
from homespread.report.quantities import is_ratio, scale_of
from homespread.report.sources import Sources
from homespread.report.style import Drawing
from homespread.study.exhibit import Exhibit, Need
from homespread.study.forms.duration import GENERATION_MEAN, GENERATION_SD
from homespread.study.outline import StudyOutline
from homespread.study.quantities import AVERAGE_SECONDARY, QUANTITIES, kind_of
from homespread.study.quantity import Subject
from homespread.study.section import Several, Text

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
_MOST_ROWS = 6


class PowerStudy(Exhibit):
    """This table or figure shows the power, interval width and bias of each simulated design."""

    kind: Literal["power"]
    quantities: Several[Text] = ()
    """These quantities are shown, named as in summary.json.

    The default is the ratios, the attack rates and the mean serial interval.
    """

    is_simulated = True

    def needs(self, study: StudyOutline) -> list[Need]:
        return [
            Need("recovery", name) for name in study.experiments if name not in study.file.recovery
        ]

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        if study.file.power is None:
            raise InputError('this kind needs a "power" section.', place("kind"))

    def check_names(self, known: Known) -> None:
        known.refuse_unless_simulated(self.quantities, [n.name for n in self.needs(known.study)])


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


def table(item: PowerStudy, sources: Sources) -> Table:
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


def figure(item: PowerStudy, sources: Sources) -> Drawing:
    """Draw each quantity's power, interval width and bias against the number of households."""
    caption = "Power, interval width and bias, by the number of households."
    every = designs(item, sources)
    found = dict(list(every.items())[:_MOST_ROWS])
    notes = [POWER] + (["The table has further quantities."] if len(every) > len(found) else [])
    if not found:
        return style.message("No simulated study could be fitted.", caption)
    measures = {"power": "Power", "width": "Width of the 95% interval", "bias": "Bias"}
    if all(results[0][1]["power"] is None for results in found.values()):
        del measures["power"]
        caption, notes = "Interval width and bias, by the number of households.", notes[1:]
    figure, panels = style.panels(len(found) * len(measures), len(measures), 1.55)
    for axes, ((label, results), key) in zip(panels, product(found.items(), measures), strict=True):
        if results[0][1][key] is None:
            axes.set_axis_off()
            continue
        for k, (days, tests) in enumerate(dict.fromkeys(design[1:] for design, _ in results)):
            points = [
                (design.households, figures[key])
                for design, figures in results
                if design[1:] == (days, tests)
            ]
            name = f"{days} days of follow-up" if days else "The study's own follow-up"
            if tests:
                name += f", with tests: {tests}"
            axes.plot(*zip(*points, strict=True), marker="osD^v<"[k % 6], label=name, clip_on=False)
        axes.axhline(0.8 if key == "power" else 0, color=style.GREY, linewidth=0.6, linestyle=":")
        axes.set(
            title=style.wrap(label, 34), xlabel="Households", ylabel=style.wrap(measures[key], 16)
        )
        axes.set_ylim(None if key == "bias" else 0, 1 if key == "power" else None)
        style.few_ticks(axes.xaxis, 4)
    style.legend_below(figure, panels[1])
    return Drawing(
        figure,
        caption,
        f"Line charts of {prose(list(measures))} against the number of households.",
        notes + without_trials(sources),
        f"Dotted lines mark {'a power of 80%, and ' if 'power' in measures else ''}zero.",
    )


KEYS = PowerStudy
