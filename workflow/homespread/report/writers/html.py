"""Writes the supplement as one HTML file that needs no network, and the index of all studies."""

from __future__ import annotations

import base64
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from homespread.files import write_text
from homespread.report.document import Document


def _embedded(path: Path) -> str:
    return f"data:image/png;base64,{base64.b64encode(path.read_bytes()).decode()}"


def _width(path: Path) -> int:
    """A PNG's width on screen, from the width in its header."""
    return round(int.from_bytes(path.read_bytes()[16:20]) * 0.6)


def _unbroken(cell: Markup) -> Markup:
    """Let a line break before an interval, but not inside it."""
    return Markup(
        re.sub(r"\([^()]{1,28}\),?(<sup>.*</sup>)?|p (=|&lt;) .*", r"<span>\g<0></span>", str(cell))
    )


def _equation(text: str) -> Markup:
    html = re.sub(r"_\{(.*?)\}", r"<sub>\1</sub>", str(escape(text)))
    return Markup(re.sub(r"\^\{(.*?)\}", r"<sup>\1</sup>", html))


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
        "equation": _equation,
        "width": _width,
        "unbroken": _unbroken,
        "kind": lambda block: type(block).__name__,
    }
    return environment.get_template(template).render(context)


def write_html(document: Document, path: Path) -> None:
    write_text(path, _render("supplement.html", document=document))


def write_index(studies: Sequence[Mapping[str, object]], path: Path) -> None:
    write_text(path, _render("index.html", studies=studies))
