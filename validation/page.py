"""Writes the evidence as one HTML page, which needs no other file."""

from __future__ import annotations

import math
import platform
from datetime import date

from homespread.pipeline.software import Software
from homespread.version import __version__
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from validation import tolerances
from validation.against_outside import sources
from validation.catalogue import FOLDER
from validation.evidence import Evidence, Outcome
from validation.mirror import file_name


def page(evidence: Evidence) -> str:
    environment = Environment(
        loader=FileSystemLoader(FOLDER),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"share": _share, "most_used": _most_used, "file_name": file_name}
    studies: dict[str, list[Outcome]] = {}
    for outcome in evidence.outcomes:
        studies.setdefault(outcome.study.name, []).append(outcome)
    return environment.get_template("page.html.jinja").render(
        evidence=evidence,
        studies=studies,
        sources=sources(),
        tolerances=tolerances,
        version=__version__,
        software=Software.now(),
        system=f"{platform.system()} {platform.machine()}",
        today=date.today().isoformat(),
    )


def _share(share: float | None) -> str:
    return f"{share:,.0%}" if share is not None and math.isfinite(share) else ""


def _most_used(outcomes: list[Outcome]) -> float | None:
    """Return the greatest share of a tolerance that any difference from the reference uses."""
    return max(
        (c.used for o in outcomes for c in o.comparisons if c.used is not None), default=None
    )
