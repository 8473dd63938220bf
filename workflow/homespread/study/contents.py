"""Which tables and figures a study gets: those that it lists, and the standard set."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from homespread.errors import InputError, Place, quote
from homespread.files import file_name
from homespread.study.expressions import Expression
from homespread.study.report import of_fits
from homespread.study.report.item import Item
from homespread.study.study import Study
from homespread.study.variants import BASELINE

TABLES, FIGURES = "tables", "figures"


@dataclass(frozen=True)
class Entry:
    section: str
    name: str
    item: Item
    label: str | None
    """None for a table that is written as a file, but is not in the supplement."""
    axis: str | None = None
    """For an axis's own table: that axis."""

    def place(self, study: Study, *keys: str | int) -> Place:
        return study.document.place("report", self.section, self.name, *keys)

    def expressions(self, study: Study) -> dict[str, Expression]:
        return self.item.expressions(study, partial(self.place, study))


def contents(study: Study) -> list[Entry]:
    chosen = study.file.report
    standard = not (chosen.tables or chosen.figures) if chosen.standard is None else chosen.standard
    tables: dict[str, Item] = {**chosen.tables}
    figures: dict[str, Item] = {**chosen.figures}
    always = _always_written(study)
    if standard:
        tables |= {n: i for n, i in (always | _standard_tables(study)).items() if n not in tables}
        figures |= {n: i for n, i in _standard_figures(study).items() if n not in figures}
        if "estimates" not in chosen.tables:
            del tables["estimates"]
    entries = []
    for section, word, items in ((TABLES, "Table", tables), (FIGURES, "Figure", figures)):
        number = 0
        for name, item in (items | (always | items if section == TABLES else {})).items():
            number += name in items and item.label is None
            label = (item.label or f"{word} {number}") if name in items else None
            is_axis = item is always.get(name) and name in study.file.sensitivity
            entries.append(Entry(section, name, item, label, name if is_axis else None))
    _check_file_names(study, entries)
    return entries


def _single(study: Study) -> tuple[str, ...]:
    return tuple(name for name, variant in study.variants.items() if len(variant.levels) <= 1)


def _always_written(study: Study) -> dict[str, Item]:
    return {
        "flow": of_fits.Flow(kind="flow", variants=_single(study)),
        **{
            axis: of_fits.Comparison(
                kind="comparison", variants=tuple(study.axis(axis)), tests=True
            )
            for axis in study.file.sensitivity
        },
        "estimates": of_fits.Estimates(kind="estimates", variants=tuple(study.variants)),
    }


def _simulated(study: Study) -> bool:
    return BASELINE in study.checked and study.sampling.simulations > 0


def _standard_tables(study: Study) -> dict[str, Item]:
    tables: dict[str, Item] = {}
    if _simulated(study):
        tables["cases-by-size"] = of_fits.CasesBySize(kind="cases_by_size")
    tables["convergence"] = of_fits.Convergence(kind="convergence", variants=_single(study))
    return {name: item for name, item in tables.items() if name not in study.file.sensitivity}


def _standard_figures(study: Study) -> dict[str, Item]:
    baseline = study.variants[BASELINE].settings
    figures: dict[str, Item] = {}
    if any(v.settings.susceptibility or v.settings.infectivity for v in study.variants.values()):
        figures["forest"] = of_fits.Forest(kind="forest", variants=_single(study))
    if baseline.likelihood == "onsets":
        figures["serial-interval"] = of_fits.SerialIntervalBand(kind="serial_interval")
    if _simulated(study):
        figures["cases-by-size"] = of_fits.CasesBySize(kind="cases_by_size")
    figures["traces"] = of_fits.Traces(kind="traces")
    return figures


def _check_file_names(study: Study, entries: list[Entry]) -> None:
    seen: dict[tuple[str, str], str] = {}
    for entry in entries:
        other = seen.setdefault((entry.section, file_name(entry.name).casefold()), entry.name)
        if other != entry.name or not entry.name:
            cause = (
                f"the {entry.section} {quote(entry.name)} and {quote(other)} would share a file."
            )
            raise InputError(cause, study.document.place("report", entry.section, other))
