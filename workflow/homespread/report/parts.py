"""Builds one table or figure, and stores it as a file and as a part of the supplement."""

from __future__ import annotations

import importlib
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any

from homespread.files import read_json, write_json
from homespread.layout import Layout
from homespread.report.document import Figure, Table
from homespread.report.sources import Sources
from homespread.report.writers.csv import write_csv
from homespread.study.contents import FIGURES, TABLES, Entry
from homespread.study.report.item import OfVariant
from homespread.study.report.of_experiments import OfRecovery, PowerStudy
from homespread.study.report.of_fits import CasesBySize, DataFile

_MODULES = {
    TABLES: {
        "comparison": ["comparison"],
        "fits": ["flow", "estimates", "convergence", "cases_by_size", "nested_tests"],
        "participants": ["participants"],
        "robustness": ["influence", "prior_sensitivity"],
        "descriptive": ["characteristics", "gee", "by_contacts", "attack_rates", "risk_by_group"],
        "cross": ["cross"],
        "matrix": ["attack_matrix"],
        "missed": ["missed_infections"],
        "hidden": ["hidden_infections"],
        "power": ["power"],
        "published": ["published", "data"],
        "recovery": ["recovery", "coverage"],
        "spread": ["order_of_infection", "effectiveness", "infectors", "infector_matrix"],
    },
    FIGURES: {
        "estimates": ["forest", "serial_interval", "generation_time", "offspring"],
        "fit": ["cases_by_size", "risk_by_group", "weekly", "timing"],
        "people": ["flow_diagram", "epidemic_curve", "timelines"],
        "chains": ["traces", "log_posterior"],
        "specification": ["specification_curve"],
        "experiments": ["power", "ranks"],
        "matrix": ["attack_matrix"],
        "joint": ["pairs", "trace_3d"],
        "permutations": ["permutation", "recovery_permutation"],
        "densities": ["posteriors", "prior_posterior"],
    },
}
"""Each kind's builder has the kind's name and stands in this module, imported when needed."""


def builder(section: str, kind: str) -> Callable[[Any, Sources], Any]:
    """Import and return the function that builds one kind of table or figure."""
    module = next(name for name, kinds in _MODULES[section].items() if kind in kinds)
    found: Callable[[Any, Sources], Any] = getattr(
        importlib.import_module(f"homespread.report.{section}.{module}"), kind
    )
    return found


def write_part(entry: Entry, sources: Sources, layout: Layout) -> None:
    """Build one table or figure, and write its files into a layout."""
    build = builder(entry.section, entry.item.model_dump()["kind"])
    simulated = sources.study.file.synthetic or isinstance(entry.item, OfRecovery | PowerStudy)
    about: dict[str, Any] = {
        "label": entry.label or "",
        "name": entry.name,
        "synthetic": simulated and not isinstance(entry.item, DataFile),
    }
    if entry.section == TABLES:
        table = build(entry.item, sources)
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
        from homespread.report.figures import style

        with style.house_style():
            drawing = build(entry.item, sources)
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
    if not isinstance(entry.item, OfVariant | CasesBySize) or len(sources.study.variants) == 1:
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
