"""Lays out what `homespread check` found, as text for the terminal."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator

from homespread.commands.check import Validation
from homespread.errors import listing, quote
from homespread.prepare.audit.description import ColumnReading
from homespread.report.terminal import aligned
from homespread.study.data_rules import data_key
from homespread.study.study import Study

_WIDTH = 100


def audit_text(found: Validation, study: Study) -> str:
    """Return the columns, the case definitions, and the flow and outcomes of each analysis set."""
    tables = dict.fromkeys([*(table for table, _ in found.columns if table), ""])
    parts = [
        "\n".join(_columns(table, readings))
        for table in tables
        if (readings := [reading for reading in found.columns.values() if reading.table == table])
    ]
    parts += ["\n".join(map(_wrapped, lines)) for lines in found.case_definitions.values()]
    flows: dict[str, list[str]] = {}
    for variant, data in found.analysis_sets.items():
        rows = [[step.step, f"{step.households:,}", f"{step.people:,}"] for step in data.flow]
        lines = [
            aligned([["", "Households", "People"], *rows]),
            "{at_risk:,} at risk, of whom {cases:,} became cases.".format_map(data.counts),
            *map(_wrapped, found.outcomes[data_key(study, variant)]),
        ]
        flows.setdefault("\n".join(lines), []).append(variant)
    parts += [f"{listing(variants, 3)}\n{flow}" for flow, variants in flows.items()]
    return "".join(f"{part}\n\n" for part in parts)


def _columns(table: str, readings: list[ColumnReading]) -> Iterator[str]:
    """Yield a heading, and then a line for each column."""
    yield f"Columns of the table {quote(table)}" if table else "Columns that the study file defines"
    rows = [("", "Read as", "Missing", "Values (rows)")]
    rows += [(quote(r.name, 30)[1:-1], r.kind, f"{r.missing:,}", r.values) for r in readings]
    name, kind, missing = (max(len(row[i]) for row in rows) for i in range(3))
    for row in rows:
        start = f"  {row[0]:{name}}  {row[1]:{kind}}  {row[2]:>{missing}}  "
        yield _wrapped(start + row[3], len(start))


def _wrapped(line: str, indent: int | None = None) -> str:
    """Break a long line, and indent the rest under its start, or by so many spaces."""
    indent = len(line) - len(line.lstrip()) + 2 if indent is None else indent
    return textwrap.fill(line, _WIDTH, subsequent_indent=" " * indent, break_on_hyphens=False)
