"""Puts a study's parts together as one document, and writes it in every format."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from homespread.files import read_json
from homespread.layout import PROVENANCE, SUPPLEMENTS
from homespread.report.contents import FIGURES, TABLES, Entry
from homespread.report.document import SYNTHETIC, Block, Chapter, Document
from homespread.report.findings import findings
from homespread.report.methods.measures import shown_in
from homespread.report.methods.references import Bibliography
from homespread.report.methods.section import methods
from homespread.report.modes import two_modes
from homespread.report.parts import read_part
from homespread.report.sources import Sources
from homespread.report.warnings import FURTHER_WARNINGS, Warnings
from homespread.report.writers.html import write_html, write_index
from homespread.report.writers.latex import write_latex
from homespread.report.writers.word import write_word


def write_supplement(entries: list[Entry], sources: Sources, folder: Path) -> None:
    """Write the supplement into a folder, as HTML, Word and LaTeX."""
    document = assemble(entries, sources)
    for name, write in {"HTML": write_html, "Word": write_word, "LaTeX": write_latex}.items():
        write(document, folder / SUPPLEMENTS[name])


def assemble(entries: list[Entry], sources: Sources) -> Document:
    """Put a study's findings, methods and stored tables and figures together."""
    study = sources.study
    preface = ["Supplementary appendix.", *filter(None, [study.file.source])]
    if study.file.synthetic:
        preface.append(
            f"{SYNTHETIC}: these outcomes were simulated, and are not findings about any real "
            "outbreak."
        )
    parts = [(entry, read_part(entry, sources.layout)) for entry in entries if entry.label]
    shown, bibliography = shown_in(parts, sources), Bibliography()
    warnings = Warnings(sources, shown)
    chapters: dict[str, Sequence[Block]] = {
        "Main findings": [*findings(sources), *warnings.first_page()],
        "Methods": methods(sources, shown, bibliography),
        FURTHER_WARNINGS: warnings.further(),
        "Fits with two modes": two_modes(sources),
        "Tables": [part for entry, part in parts if entry.section == TABLES],
        "Figures": [part for entry, part in parts if entry.section == FIGURES],
        "References": [bibliography.block()],
    }
    sections = [Chapter(title, blocks) for title, blocks in chapters.items() if blocks]
    return Document(study.title, preface, sections, study.file.synthetic)


def write_results_index(results: Path, page: Path) -> None:
    """Link every study in the folder, those of earlier runs too."""
    studies = []
    for path in sorted(results.glob(f"*/{PROVENANCE}")):
        provenance, folder = read_json(path), path.parent
        files = {
            "Supplement": SUPPLEMENTS | {"provenance": PROVENANCE},
            "Tables": provenance["tables"],
            "Figures": provenance["figures"],
        }
        links = {
            heading: {
                text: f"{folder.name}/{file}"
                for text, file in found.items()
                if (folder / file).exists()
            }
            for heading, found in files.items()
        }
        studies.append(
            {"title": provenance["title"], "synthetic": provenance["synthetic"], "links": links}
        )
    write_index(studies, page)
