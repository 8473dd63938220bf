"""Puts a study's parts together as one document, and writes it in every format."""

from __future__ import annotations

from pathlib import Path

from homespread.files import read_json
from homespread.layout import INDEX, PROVENANCE, SUPPLEMENTS
from homespread.report.document import SYNTHETIC, Chapter, Document
from homespread.report.findings import findings
from homespread.report.methods.section import methods
from homespread.report.parts import read_part
from homespread.report.sources import Sources
from homespread.report.writers.html import write_html, write_index
from homespread.report.writers.latex import write_latex
from homespread.report.writers.word import write_word
from homespread.study.contents import FIGURES, TABLES, Entry


def write_supplement(entries: list[Entry], sources: Sources, folder: Path) -> None:
    """Write the supplement into a folder, as HTML, Word and LaTeX."""
    study = sources.study
    preface = ["Supplementary appendix.", *filter(None, [study.file.source])]
    if study.file.synthetic:
        preface.append(
            f"{SYNTHETIC}: these outcomes were simulated, and are not findings about any real "
            "outbreak."
        )
    sections = [Chapter("Main findings", findings(sources)), Chapter("Methods", methods(sources))]
    for section in (TABLES, FIGURES):
        parts = [read_part(e, sources.layout) for e in entries if e.section == section and e.label]
        sections += [Chapter(section.capitalize(), parts)] if parts else []
    document = Document(study.title, preface, sections, study.file.synthetic)
    for name, write in {"HTML": write_html, "Word": write_word, "LaTeX": write_latex}.items():
        write(document, folder / SUPPLEMENTS[name])


def write_results_index(results: Path) -> None:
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
    write_index(studies, results / INDEX)
