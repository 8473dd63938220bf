"""Turns text into LaTeX that prints that very text."""

from __future__ import annotations

import itertools
import re
import unicodedata

from homespread.report.document import Equation, printable
from homespread.report.writers.page import LONGEST_WORD

WIDE, OTHER = r"\widetext", r"\othertext"
"""The commands that set East Asian characters, and others that pdfLaTeX lacks."""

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
    "₀": "_0",
    "₁": "_1",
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
    # After a line break or \item, these would be read as arguments.
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_LATIN = re.compile(
    r"[ -~\xa0-\u0125\u0128-\u0137\u0139-\u013e\u0141-\u0148\u014a-\u0165\u0168-\u017e–—‘’“”…€†‡•]"
)


def _font(character: str) -> str:
    if character in _MATH or _LATIN.match(character):
        return ""
    return WIDE if unicodedata.east_asian_width(character) in "WFH" else OTHER


def _plain(text: str) -> str:
    pieces = [f"${_MATH[c]}$" if c in _MATH else _TEXT.get(c, c) for c in text]
    joint = r"\allowbreak{}" if len(text) > LONGEST_WORD else ""
    return re.sub(r"([-,–])(?=[-,])", r"\1\\/", joint.join(pieces))  # No ligatures.


def escape(text: str) -> str:
    parts = []
    for font, run in itertools.groupby(unicodedata.normalize("NFC", printable(text)), _font):
        characters = "".join(run)
        if font == WIDE:
            parts += [f"{WIDE}{{{character}}}" for character in characters]
        elif font:
            parts.append(f"{OTHER}{{{characters}}}")
        else:
            parts.append(" ".join(map(_plain, characters.split(" "))))
    return "".join(parts)


def math(equation: Equation) -> str:
    def piece(text: str) -> str:
        upright = re.sub(r"[a-z]{2,}", r"\\operatorname{\g<0>}", text).replace(",  ", r",\qquad ")
        return "".join(f"{_MATH[c]} " if c in _MATH else c for c in upright)

    return "".join(
        f"{place}{{{piece(text)}}}" if place else piece(text) for place, text in equation.runs
    )
