"""Holds every use of python-docx's private parts, which edit a Word document's XML directly.

python-docx has no public way to add a page number, an equation, a table of contents, alt text, a
table's borders and margins, or a header row that repeats. Its public way to style a paragraph is
too slow for a large table.
Any release may change the private parts, so pyproject.toml puts an upper bound on python-docx
and tests/report/test_word.py checks what each function here writes.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from docx.oxml import OxmlElement
from docx.oxml.ns import qn


def add_page_number(paragraph: Any) -> None:
    """Append to a paragraph a field that shows the number of its page."""
    paragraph._p.append(_make_element("fldSimple", instr="PAGE"))


def add_equation(paragraph: Any, runs: Sequence[tuple[str, str]]) -> None:
    """Append an equation that Word can edit. A run is a marker ("_", "^" or "") and its text."""
    equation = _make_math("oMath")
    for place, text in runs:
        if not place:
            equation.extend(_math_runs(text))
            continue
        kind = "sub" if place == "_" else "sup"
        base = [equation[-1]]
        if _text_of(base[0]) == ")":  # A power applies to the whole bracket.
            while sum({"(": -1, ")": 1}.get(_text_of(run), 0) for run in base):
                base.insert(0, base[0].getprevious())
        parts = _make_math("e", *base), _make_math(kind, *_math_runs(text))
        equation.append(_make_math(f"s{kind.capitalize()}", *parts))
    paragraph._p.append(_make_math("oMathPara", equation))


def _text_of(element: Any) -> str:
    """Return all the text inside an element of an equation."""
    return "".join(text.text for text in element.iter(qn("m:t")))


def _math_runs(text: str) -> list[Any]:
    """Make a run for each word, number and symbol. Words are upright, and letters italic."""
    runs = []
    for token in re.findall(r"[a-z]{2,}|[0-9.]+|  |\S", text):
        content = _make_math("t")
        content.text = "\N{EM SPACE}" if token.isspace() else token
        is_word = len(token) > 1 or token in ("∑", "∏", "|")
        runs.append(
            _make_math("r", *([_make_math("rPr", _make_math("nor"))] if is_word else []), content)
        )
    return runs


def _make_math(tag: str, *children: Any) -> Any:
    """Make an XML element in the namespace of Word's equations."""
    element = OxmlElement(f"m:{tag}")
    element.extend(children)
    return element


def link_contents_entry(line: Any, text: str, target: Any, number: int) -> None:
    """Fill a line of the table of contents with a link to a paragraph, and that one's page."""
    bookmark = f"_Toc{number:06}"
    target._p.append(_make_element("bookmarkStart", id=number, name=bookmark))
    target._p.append(_make_element("bookmarkEnd", id=number))
    link = _make_element("hyperlink", anchor=bookmark)
    link.append(line.add_run(f"{text}\t")._r)
    link.extend([*_open_field(f"PAGEREF {bookmark} \\h"), _field_mark("separate")])
    link.extend([line.add_run("–")._r, _field_mark("end")])  # The dash awaits the page's number.
    line._p.append(link)


def mark_for_contents(paragraph: Any, text: str, level: int) -> None:
    """Give a paragraph that is no heading an entry, for when Word rebuilds the contents."""
    # A quotation mark would end the entry, and let the rest of the text act as the field's code.
    quoted = re.sub(r'["“”„]', "'", text).replace("\\", "\\\\")
    paragraph._p.extend([*_open_field(f'TC "{quoted}" \\l {level}'), _field_mark("end")])


def make_contents_field(word: Any, first: Any, last: Any) -> None:
    """Make some paragraphs a table of contents, whose page numbers Word fills in on opening."""
    for run in reversed([*_open_field('TOC \\o "1-2" \\f \\h \\z'), _field_mark("separate")]):
        first._p.pPr.addnext(run)
    last._p.append(_field_mark("end"))
    # Word requires this setting before those on compatibility.
    word.settings.element.find(qn("w:compat")).addprevious(
        _make_element("updateFields", val="true")
    )


def _open_field(code: str) -> list[Any]:
    """Make the runs that begin a field and give its code."""
    run, instruction = _make_element("r"), _make_element("instrText")
    instruction.text = code
    run.append(instruction)
    return [_field_mark("begin"), run]


def _field_mark(kind: str) -> Any:
    run = _make_element("r")
    run.append(_make_element("fldChar", fldCharType=kind))
    return run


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
