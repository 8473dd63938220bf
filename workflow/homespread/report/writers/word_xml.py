"""Holds every use of python-docx's private parts, which edit a Word document's XML directly.

python-docx has no public way to add a page number, alt text, a table's borders and margins, or
a header row that repeats, and its public way to style a paragraph is too slow for a large table.
Any release may change the private parts, so pyproject.toml puts an upper bound on python-docx
and tests/report/test_word.py checks what each function here writes.
"""

from __future__ import annotations

from typing import Any

from docx.oxml import OxmlElement
from docx.oxml.ns import qn


def add_page_number(paragraph: Any) -> None:
    """Append to a paragraph a field that shows the number of its page."""
    paragraph._p.append(_make_element("fldSimple", instr="PAGE"))


def set_style_id(paragraph: Any, style_id: str) -> None:
    """Give a paragraph a style, without the search of all styles that `paragraph.style` makes."""
    paragraph._p.style = style_id


def set_alt_text(picture: Any, text: str) -> None:
    """Give a picture the description that a screen reader speaks."""
    picture._inline.docPr.set("descr", text)


def set_rules_and_padding(table: Any, rule: float, padding: float) -> None:
    """Draw a rule above and below a table, and pad its cells on the left and right.

    The rule's thickness and the padding are in points. The table's `autofit` must be set first.
    """
    margins = _make_element("tblCellMar")
    margins.extend(
        _make_element(side, w=round(20 * padding), type="dxa") for side in ("left", "right")
    )
    # Word requires the borders just before the layout, and the margins just after it.
    layout = table._tbl.tblPr.find(qn("w:tblLayout"))
    layout.addprevious(_make_borders("tblBorders", top=rule, bottom=rule))
    layout.addnext(margins)


def keep_on_one_page(row: Any) -> None:
    """Forbid a page break inside a table's row."""
    row._tr.get_or_add_trPr().append(_make_element("cantSplit"))


def repeat_on_every_page(row: Any) -> None:
    """Mark a row as a header, which Word repeats on every page that its table reaches."""
    row._tr.get_or_add_trPr().append(_make_element("tblHeader"))


def add_rule_below(cell: Any, rule: float) -> None:
    """Draw a rule of this thickness, in points, below a cell.

    Word requires the borders before the vertical alignment, so set the alignment afterwards.
    """
    cell._tc.get_or_add_tcPr().append(_make_borders("tcBorders", bottom=rule))


def _make_borders(tag: str, **points: float) -> Any:
    """Make an element that draws a single line, of the given thickness, on each named side."""
    borders = _make_element(tag)
    borders.extend(
        _make_element(side, val="single", sz=round(8 * size)) for side, size in points.items()
    )
    return borders


def _make_element(tag: str, **attributes: object) -> Any:
    """Make an XML element whose tag and attributes are in Word's namespace."""
    return OxmlElement(f"w:{tag}", {qn(f"w:{key}"): str(v) for key, v in attributes.items()})
