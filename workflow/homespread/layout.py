"""Where everything stands in a results folder."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from homespread.files import file_name

WORK = ".work"
"""What the workflow keeps for itself. It can be deleted, and is no part of the results."""
RESERVED = ("logs", "benchmarks", "index.html", WORK)
SUMMARY, DRAWS, TRACE = "summary.json", "draws.csv.gz", "trace.csv.gz"
CHECKS, INFECTORS, ONWARD = "checks.json", "infectors.csv", "onward.json"
SUPPLEMENTS = {"HTML": "supplement.html", "Word": "supplement.docx", "LaTeX": "supplement.tex"}
PROVENANCE = "provenance.json"


@dataclass(frozen=True)
class Layout:
    """One study's folder."""

    root: Path

    def fit(self, variant: str) -> Path:
        return self.root / "fits" / file_name(variant)

    def check(self, variant: str) -> Path:
        return self.root / "checks" / file_name(variant)

    def recovery(self, name: str) -> Path:
        return self.root / "recovery" / f"{file_name(name)}.json"

    def output(self, section: str, name: str, suffix: str) -> Path:
        return self.root / section / f"{file_name(name)}{suffix}"

    def work(self, kind: str, name: str, suffix: str = "") -> Path:
        return self.root / WORK / kind / f"{file_name(name)}{suffix}"

    def log(self, stage: str, name: str) -> Path:
        return self.root.parent / "logs" / self.root.name / stage / f"{file_name(name)}.log"

    def part(self, section: str, name: str) -> Path:
        """A table or figure as data, from which each writer formats it."""
        return self.work(section, name, ".json")
