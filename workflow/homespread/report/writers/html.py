"""Writes the supplement as one HTML file that needs no network, and the index of all studies."""

from __future__ import annotations

import base64
from collections.abc import Mapping, Sequence
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from homespread.files import write_text
from homespread.report.document import Cell, Document


def _embedded(path: Path) -> str:
    return f"data:image/png;base64,{base64.b64encode(path.read_bytes()).decode()}"


def _unbroken(cell: Cell) -> Markup:
    return Markup(" ").join(Markup("<span>{}</span>").format(piece) for piece in cell.pieces)


def _render(template: str, **context: object) -> str:
    loader = PackageLoader("homespread.report.writers")
    environment = Environment(
        loader=loader,
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {
        "embedded": _embedded,
        "unbroken": _unbroken,
        "kind": lambda block: type(block).__name__,
    }
    return environment.get_template(template).render(context)


def write_html(document: Document, path: Path) -> None:
    write_text(path, _render("supplement.html", document=document))


def write_index(studies: Sequence[Mapping[str, object]], path: Path) -> None:
    write_text(path, _render("index.html", studies=studies))
