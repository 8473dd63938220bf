"""Writes the supplement as LaTeX, to be compiled in the study's folder."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from homespread.files import write_text
from homespread.report import document as d
from homespread.report.writers import page
from homespread.report.writers.tex_text import OTHER, WIDE, escape, math

_TEMPLATES = Path(__file__).parent / "templates"
_KEPT_WHOLE = 30
"""A table with at most this many rows is kept on one page, if it fits."""


def write_latex(document: d.Document, path: Path) -> None:
    """Write the supplement as a LaTeX file, for XeLaTeX if pdfLaTeX lacks one of its characters."""
    lines = [rf"{{\LARGE\raggedright {escape(document.title)}\par}}"]
    lines += map(escape, document.preface)
    for number, section in enumerate(document.sections):
        title = escape(section.title)
        if number == 1:
            lines.append(r"\clearpage{\small\parskip=0pt\tableofcontents}\clearpage")
        if number > 1 and section.starts_a_page:
            lines.append(r"\clearpage")
        lines += [rf"\section*{{{title}}}\addcontentsline{{toc}}{{section}}{{{title}}}"]
        lines += map(_format_block, section.blocks)
    body = "\n\n".join(lines)
    parts = ["preamble.tex"] + (
        ["other-scripts.tex"] if f"{WIDE}{{" in body or f"{OTHER}{{" in body else []
    )
    engine = "xelatex" if len(parts) > 1 else "pdflatex"
    preamble = "".join((_TEMPLATES / part).read_text(encoding="utf-8") for part in parts)
    write_text(
        path,
        "% !TeX program = "
        f"{engine}\n{preamble}\n\\begin{{document}}\n\n{body}\n\n\\end{{document}}\n",
    )


def _format_block(block: d.Block) -> str:
    """Return the LaTeX for one block of the supplement, such as a paragraph or a table."""
    match block:
        case d.Heading():
            return rf"\subsection*{{{escape(block.text)}}}{_contents_line(block)}"
        case d.Paragraph():
            return escape(block.text)
        case d.Bullets():
            items = (rf"\item {escape(item)}" for item in block.items)
            kind = "enumerate" if block.numbered else "itemize"
            opening = rf"\begin{{{kind}}}\small\setlength{{\itemsep}}{{0pt}}"
            return "\n".join([opening, *items, rf"\end{{{kind}}}"])
        case d.Equation():
            return rf"\[ {math(block)} \]"
        case d.Table():
            return _format_table(block)
    file = f"{block.path.parent.name}/{block.path.stem}.pdf"
    return "\n".join(
        [
            rf"\figurefile{{{file}}}",
            r"\begin{together}",
            rf"\includegraphics[width={page.figure_width(block.inches):.0f}bp]{{\thefile}}\par",
            _format_caption(block),
            *_format_notes(block.notes, {}),
            r"\end{together}",
        ]
    )


def _contents_line(block: d.Block) -> str:
    """Return the LaTeX that enters a block in the table of contents, if it belongs there."""
    line = d.in_contents(block)
    return line and rf"\addcontentsline{{toc}}{{subsection}}{{{escape(line)}}}"


def _format_caption(part: d.Table | d.Figure, continued: bool = False) -> str:
    """Return the LaTeX for a caption, which reads “Continued.” on a split table's later parts."""
    label = rf"\textbf{{{escape(part.label)}.}} " if part.label else ""
    text = "Continued." if continued else escape(d.full_caption(part)) + _contents_line(part)
    return rf"\legend{{{label}{text}}}"


def _format_mark(mark: str) -> str:
    """Return the LaTeX for a footnote's mark as a superscript, or nothing if the mark is empty."""
    return mark and rf"\textsuperscript{{{mark}}}"


def _format_notes(general: Sequence[str], marks: Mapping[str, str]) -> list[str]:
    """Return the LaTeX for the notes under a table or figure: general notes, then footnotes."""
    notes = [
        *map(escape, general),
        *(f"{_format_mark(mark)} {escape(note)}" for note, mark in marks.items()),
    ]
    return [rf"\note{{{note}}}" for note in notes]


def _format_table(table: d.Table) -> str:
    """Return the LaTeX for a table and its notes, split into panels if it is too wide."""
    lines, panels = [], page.panels(table)
    for number, panel in enumerate(panels):
        columns = "".join(
            f"{'L' if at < table.stub else 'R'}{{{width - 2 * page.PADDING:.1f}pt}}"
            for at, width in panel.widths.items()
        )
        header, *rows = (
            _format_row(table, row, panel, row is table.header)
            for row in [table.header, *panel.rows(table)]
        )
        lines += [
            rf"\needroom{{{_estimate_height(table, panel):.0f}pt}}",
            _format_caption(table, continued=number > 0),
            rf"{{\fontsize{{{panel.size}}}{{{1.2 * panel.size:.1f}}}\selectfont",
            rf"\begin{{longtable}}[l]{{{columns}}}",
            rf"\toprule {header} \midrule \endhead",
            *rows,
            r"\bottomrule",
            r"\end{longtable}}",
        ]
    comment = [rf"{{\small {escape(table.comment)}\par}}"] if table.comment else []
    return "\n".join([*lines, *_format_notes(table.notes, table.marks), *comment])


def _estimate_height(table: d.Table, panel: page.Panel) -> float:
    """Estimate the room, in points, that must be left on a page for a panel to start there.

    Asking for that room keeps a caption with its table, and keeps a short table whole.
    """
    rows = panel.rows(table)
    rows = rows if len(rows) <= _KEPT_WHOLE else rows[:8]
    lines = (max(panel.lines(row[at], at) for at in panel.widths) for row in [table.header, *rows])
    return min(page.HEIGHT, 50 + 1.2 * panel.size * sum(0.2 + max(1, n) for n in lines))


def _format_row(table: d.Table, row: Sequence[d.Cell], panel: page.Panel, is_header: bool) -> str:
    """Return the LaTeX for those cells of a table's row that belong to one panel."""

    def text(at: int) -> str:
        cell = row[at]
        if is_header or at < table.stub:
            return escape(cell.typeset) + _format_mark(table.mark(cell))
        # A box keeps an interval or a p-value on one line. TeX would break a range at its dash.
        pieces = (
            rf"\mbox{{{escape(p)}}}"
            if p.startswith(("(", "p ")) or ("–" in p and len(p) <= page.LONGEST_WORD)
            else escape(p)
            for p in cell.pieces
        )
        return " ".join(pieces) + _format_mark(table.mark(cell))

    return " & ".join(map(text, panel.widths)) + r" \\"
