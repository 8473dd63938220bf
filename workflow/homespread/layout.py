"""Says where each file stands in a results folder."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from homespread.files import file_name

WORK = ".work"
"""The workflow keeps its own files in folders of this name, which are no part of the results."""
INDEX, GITIGNORE, LOGS, BENCHMARKS = "index.html", ".gitignore", "logs", "benchmarks"
RESERVED = (LOGS, BENCHMARKS, INDEX, WORK)
"""A study cannot have one of these names, since the results folder uses them."""
SUMMARY, DRAWS, TRACE = "summary.json", "draws.csv.gz", "trace.csv.gz"
CHECKS, INFECTORS, ONWARD = "checks.json", "infectors.csv", "onward.json"
INFLUENCE, INFECTIONS = "influence.csv", "infections.csv"
SUPPLEMENTS = {"HTML": "supplement.html", "Word": "supplement.docx", "LaTeX": "supplement.tex"}
PROVENANCE, FINGERPRINT = "provenance.json", "fingerprint.json"
SIMULATED = "simulated"
PRIVATE_CHECKS = (INFECTORS, INFLUENCE, INFECTIONS)
"""These files of a check name households and lines of the data."""


def kernels_marker(results: Path, likelihood: str) -> Path:
    """Return the file which shows that a likelihood's kernels have been compiled."""
    return results / WORK / f"kernels-{likelihood}.txt"


@dataclass(frozen=True)
class Layout:
    """The paths within one study's folder."""

    root: Path

    @property
    def resolved(self) -> Path:
        """This file holds the version of the study that the current run's jobs read."""
        return self.root / WORK / "study.json"

    def batch(self, name: str) -> Path:
        """Return the list that a batch writes when all its results are in the store."""
        return self.work("batches", name, ".json")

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
        return self.root.parent / LOGS / self.root.name / stage / f"{file_name(name)}.log"

    def part(self, section: str, name: str) -> Path:
        """Return the file that holds a table or figure as data, for each writer to format."""
        return self.work(section, name, ".json")
