"""Says where each file stands in a results folder."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from homespread.errors import InputError, Place, quote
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


@dataclass(frozen=True)
class Layout:
    """The paths within one study's folder."""

    root: Path

    @classmethod
    def of_study(cls, results: str | Path, study_file: Path) -> Layout:
        """Return the paths of a study's results, in a folder that has its file's name."""
        if study_file.stem.casefold() in RESERVED:
            cause = f"a study cannot be named {quote(study_file.stem)}: the results use that name."
            raise InputError(cause, Place(str(study_file)))
        return cls(Path(results, file_name(study_file.stem)))

    def download(self, url: str, sha256: str) -> Path:
        """Return where a public table is kept, under a name that starts with its checksum."""
        last = re.sub(r"[^A-Za-z0-9_.-]", "_", url.partition("?")[0].rpartition("/")[2])[-80:]
        return self.work("downloads", f"{sha256[:16].lower()}-{last}".rstrip("."))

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
