"""Builds one table or figure, and stores it as a file and as a part of the supplement."""

from __future__ import annotations

from dataclasses import asdict, replace
from typing import Any

from homespread.files import read_json, write_json
from homespread.layout import Layout
from homespread.report import style
from homespread.report.contents import FIGURES, TABLES, Entry
from homespread.report.document import Figure, Table
from homespread.report.sources import Sources
from homespread.report.writers.csv import write_csv


def write_part(entry: Entry, sources: Sources, layout: Layout) -> None:
    """Build one table or figure, and write its files into a layout."""
    module, is_simulated = entry.item.module, entry.item.is_simulated
    about: dict[str, Any] = {
        "label": entry.label or "",
        "name": entry.name,
        "synthetic": sources.study.file.synthetic if is_simulated is None else is_simulated,
    }
    if entry.section == TABLES:
        table = module.table(entry.item, sources)
        is_separate = entry.axis in sources.study.file.report.separate
        usual = (
            f"{'Separate analyses' if is_separate else 'Sensitivity analysis'}: "
            f"{sources.labels.name(entry.axis)}."
            if entry.axis
            else table.caption
        )
        caption = entry.item.caption or usual
        notes = [*entry.item.notes, *_which_model(entry, caption, sources), *table.notes]
        table = replace(table, caption=caption, notes=notes, **about)
        write_csv(table, layout.output(TABLES, entry.name, ".csv"))
        content = asdict(table) if entry.label else {}
    else:
        with style.house_style():
            drawing = module.figure(entry.item, sources)
            style.save(
                drawing.figure, layout.output(FIGURES, entry.name, ".png"), about["synthetic"]
            )
        caption = entry.item.caption or drawing.caption
        content = {
            "caption": caption,
            "alt": drawing.alt,
            "notes": [*entry.item.notes, *_which_model(entry, caption, sources), *drawing.notes],
            "legend": drawing.legend,
        } | about
    write_json(layout.part(entry.section, entry.name), content)


def _which_model(entry: Entry, caption: str, sources: Sources) -> list[str]:
    """Return a note that names the one model shown, if the study has others and nothing does."""
    if not entry.item.names_its_model or len(sources.study.variants) == 1:
        return []
    variant, *others = entry.item.shown(sources.study)
    model = sources.labels.model(variant)
    return [f"This is for {model}."] if not others and model not in caption else []


def read_part(entry: Entry, layout: Layout) -> Table | Figure:
    """Read back a table or figure that `write_part` stored."""
    content = read_json(layout.part(entry.section, entry.name))
    if entry.section == TABLES:
        return Table.from_json(content)
    return Figure(**content, path=layout.output(FIGURES, entry.name, ".png"))
