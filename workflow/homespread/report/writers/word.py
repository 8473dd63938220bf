"""Writes the supplement as a Word document, with real tables."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from homespread.files import atomic
from homespread.report import document as d
from homespread.report.document import printable
from homespread.report.writers import page

_FONT = "Times New Roman"
_STYLES = {
    "Normal": (11, 0, 6),
    "Title": (18, 0, 8),
    "Heading 1": (14, 18, 6),
    "Heading 2": (11, 10, 3),
    "Caption": (10, 14, 4),
    "List Bullet": (10, 0, 3),
    "Table Text": (9, 1.5, 1.5),
    "Table Note": (8, 2, 0),
}
"""Style → its size, and the space before and after it."""


def write_word(document: d.Document, path: Path) -> None:
    word = _blank(printable(document.title))
    word.add_paragraph(printable(document.title), "Title")
    for line in document.preface:
        word.add_paragraph(printable(line))
    for number, section in enumerate(document.sections):
        heading = word.add_heading(section.title, 1)
        heading.paragraph_format.page_break_before = number > 0
        for block in section.blocks:
            _add(word, block)
    with atomic(path) as scratch:
        word.save(str(scratch))


def _element(tag: str, **attributes: object) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{key}"): str(v) for key, v in attributes.items()})


def _blank(title: str) -> Any:
    word: Any = docx.Document()
    about, sheet = word.core_properties, word.sections[0]
    about.title, about.author, about.comments = title[:255], "", ""
    sheet.page_width, sheet.page_height = Mm(210), Mm(297)
    sheet.left_margin = sheet.right_margin = Pt((sheet.page_width.pt - page.WIDTH) / 2)
    sheet.top_margin = sheet.bottom_margin = Mm(22)
    for name, (size, before, after) in _STYLES.items():
        style = word.styles[name] if name in word.styles else word.styles.add_style(name, 1)
        style.element.get_or_add_rPr()._remove_rFonts()  # The theme's fonts would win.
        style.font.name, style.font.size, style.font.color.rgb = _FONT, Pt(size), RGBColor(0, 0, 0)
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1
    word.styles["Caption"].font.bold = False
    footer = sheet.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    footer._p.append(_element("fldSimple", instr="PAGE"))
    return word


def _add(word: Any, block: d.Block) -> None:
    match block:
        case d.Heading():
            word.add_heading(printable(block.text), 2)
        case d.Paragraph():
            word.add_paragraph(printable(block.text))
        case d.Bullets():
            for number, item in enumerate(block.items):
                bullet = word.add_paragraph(printable(item), "List Bullet")
                bullet.paragraph_format.space_before = Pt(0 if number else 8)
        case d.Equation():
            paragraph = word.add_paragraph()
            paragraph.alignment = WD_ALIGN_PARAGRAPH.CENTER
            for place, text in block.runs:
                font = paragraph.add_run(text).font
                if place:
                    setattr(font, "subscript" if place == "_" else "superscript", True)
        case d.Table():
            for number, panel in enumerate(page.panels(block)):
                _caption(word, block, continued=number > 0).paragraph_format.keep_with_next = True
                _table(word, block, panel)
            _notes(word, block.notes, block.marks)
        case d.Figure():
            paragraph = word.add_paragraph()
            spacing = paragraph.paragraph_format
            spacing.keep_with_next, spacing.space_before = True, Pt(14)
            width = Pt(page.figure_width(block.inches))
            picture = paragraph.add_run().add_picture(str(block.path), width)
            picture._inline.docPr.set("descr", printable(block.alt))
            _caption(word, block).paragraph_format.space_before = Pt(0)
            _notes(word, block.notes, {})


def _caption(word: Any, part: d.Table | d.Figure, continued: bool = False) -> Any:
    paragraph = word.add_paragraph(style="Caption")
    if part.label:
        paragraph.add_run(f"{printable(part.label)}. ").bold = True
    paragraph.add_run("Continued." if continued else printable(d.full_caption(part)))
    return paragraph


def _notes(word: Any, general: Sequence[str], marks: Mapping[str, str]) -> None:
    for note, mark in [*((note, "") for note in general), *marks.items()]:
        paragraph = word.add_paragraph(style="Table Note")
        paragraph.add_run(mark and f"{mark} ").font.superscript = True
        paragraph.add_run(printable(note))
    word.paragraphs[-1].paragraph_format.space_after = Pt(8)


def _rules(tag: str, **eighths: int) -> Any:
    borders = _element(tag)
    borders.extend(_element(side, val="single", sz=size) for side, size in eighths.items())
    return borders


def _table(word: Any, table: d.Table, panel: page.Panel) -> None:
    rows = [table.header, *table.rows]
    grid = word.add_table(len(rows), len(panel.widths))
    grid.autofit = False
    margins = _element("tblCellMar")
    margins.extend(
        _element(side, w=round(20 * page.PADDING), type="dxa") for side in ("left", "right")
    )
    layout = grid._tbl.tblPr.find(qn("w:tblLayout"))  # Word insists on the order of these.
    layout.addprevious(_rules("tblBorders", top=8, bottom=8))
    layout.addnext(margins)
    for column, width in zip(grid.columns, panel.widths.values(), strict=True):
        column.width = Pt(width)
    style = word.styles["Table Text"].style_id
    for number, (row, cells) in enumerate(zip(grid.rows, rows, strict=True)):
        row._tr.get_or_add_trPr().extend(
            map(_element, ["cantSplit"] + ["tblHeader"] * (number == 0))
        )
        for box, (at, width) in zip(row.cells, panel.widths.items(), strict=True):
            box.width, paragraph, cell = Pt(width), box.paragraphs[0], cells[at]
            paragraph._p.style = style  # Far quicker than a look-up by name.
            paragraph.paragraph_format.keep_with_next = number == 0 or len(rows) <= 25
            if at >= table.stub:
                paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
            if number == 0:
                box._tc.get_or_add_tcPr().extend(
                    [_rules("tcBorders", bottom=4), _element("vAlign", val="bottom")]
                )
            text = printable(cell.typeset)
            if at >= table.stub and panel.lines(cell, at) > 1:
                text = re.sub(
                    r"(?<=[\d%]) (?=\()|(?<=,) (?=p )", "\n", text
                )  # Word would break after the dash.
            paragraph.add_run(text).font.size = Pt(panel.size)
            if cell.notes:
                font = paragraph.add_run(table.mark(cell)).font
                font.size, font.superscript = Pt(panel.size), True
