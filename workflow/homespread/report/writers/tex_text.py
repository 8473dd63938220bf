"""Turns text into LaTeX that prints that very text."""

from __future__ import annotations

import itertools
import re
import unicodedata

from homespread.report.document import Equation, printable
from homespread.report.writers.page import LONGEST_WORD

WIDE, OTHER = r"\widetext", r"\othertext"
"""The command WIDE sets East Asian characters, and OTHER sets the rest that pdfLaTeX lacks."""

_GREEK = {
    letter: unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA").capitalize()
    for letter in "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"
}
_MATH = {c: f"\\{name.lower() if c.islower() else name}" for c, name in _GREEK.items()} | {
    "−": "-",
    "≥": r"\geq",
    "≤": r"\leq",
    "≠": r"\neq",
    "≈": r"\approx",
    "∞": r"\infty",
    "×": r"\times",
    "·": r"\cdot",
    "→": r"\rightarrow",
    "∑": r"\sum",
    "∏": r"\prod",
    "∈": r"\in",
    "∉": r"\notin",
    "′": "{}'",
    "₀": "_0",
    "₁": "_1",
    "⁻": "{}^{-}",
    **{raised: f"{{}}^{digit}" for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
}
_TEXT = {character: f"\\{character}" for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "`": r"\textasciigrave{}",
    "'": r"\textquotesingle{}",
    '"': r"\textquotedbl{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    # After a line break or \item, LaTeX would read a bare bracket or star as an argument.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_LATIN = re.compile(
    r"[ -~\xa0-\u0125\u0128-\u0137\u0139-\u013e\u0141-\u0148\u014a-\u0165\u0168-\u017e–—‘’“”…€†‡•]"
)


def _choose_font(character: str) -> str:
    """Return the command for the font that a character needs, or nothing for the main font."""
    if character in _MATH or _LATIN.match(character):
        return ""
    return WIDE if unicodedata.east_asian_width(character) in "WFH" else OTHER


def _escape_word(text: str) -> str:
    """Escape one word in the main font, and let a very long word break at any point."""
    pieces = [f"${_MATH[c]}$" if c in _MATH else _TEXT.get(c, c) for c in text]
    joint = r"\allowbreak{}" if len(text) > LONGEST_WORD else ""
    # The command \/ stops TeX from joining neighbouring dashes or commas into one character.
    return re.sub(r"([-,–])(?=[-,])", r"\1\\/", joint.join(pieces))


def escape(text: str) -> str:
    """Return LaTeX that prints the given text literally, whatever characters it holds."""
    parts = []
    for font, run in itertools.groupby(unicodedata.normalize("NFC", printable(text)), _choose_font):
        characters = "".join(run)
        if font == WIDE:
            parts += [f"{WIDE}{{{character}}}" for character in characters]
        elif font:
            parts.append(f"{OTHER}{{{characters}}}")
        else:
            parts.append(" ".join(map(_escape_word, characters.split(" "))))
    return "".join(parts)


def math(equation: Equation) -> str:
    """Return an equation as LaTeX for math mode, with the names of functions set upright."""

    def piece(text: str) -> str:
        upright = re.sub(r"[a-z]{2,}", r"\\operatorname{\g<0>}", text).replace(",  ", r",\qquad ")
        upright = upright.replace("· ", "· {}").replace(" ·", " {}·")  # A product is spaced evenly.
        return "".join(f"{_MATH[c]} " if c in _MATH else c for c in upright)

    return "".join(
        f"{place}{{{piece(text)}}}" if place else piece(text) for place, text in equation.runs
    )
