"""Tells users who write an expression as they would in R, Stata or SPSS how it is spelt here."""

from __future__ import annotations

import re

_IS_MISSING, _IN_LIST = "Write is_missing(x).", "Write x in [1, 2]."
_WHERE, BANDS = "Write where(condition, a, b).", "Write bands(age, [5, 18, 65])."
_SYNTAX = {
    r"(?<=\bis)\.(?:na|nan|null)\b": _IS_MISSING,
    r"(?<=\bas)\.Date\b": 'Write date("2009-09-30").',
    r"!\s*is\.na\b": "Write not is_missing(x).",
    r"%in%": _IN_LIST,
    r"(?<=\bin)\(|(?<=\bin )(?:\(|c\()": _IN_LIST,
    r"~=|(?<=<)>|≠": 'Write "!=".',
    r"=>|≥": 'Write ">=".',
    r"=<|≤": 'Write "<=".',
    r"=": 'Write "==" to compare.',
    r"&|AND\b": 'Write "and".',
    r"\||OR\b": 'Write "or".',
    r"[!~]": 'Write "not".',
    r"(?<![\w`])\.": f"To test for a missing value: {_IS_MISSING.lower()}",
    r"\.": "Put a column name that holds a dot in backticks.",
    r"\$": "Write the column's name alone, without its table.",
    r'"': "This quote is never closed.",
    r"`": "This backtick is never closed.",
}
"""This maps a pattern of the text at which the parser stopped to a hint. The first match wins."""
_FUNCTIONS = {
    **dict.fromkeys(["missing", "mi", "isna", "isnull", "sysmis"], _IS_MISSING),
    **dict.fromkeys(["c", "inlist"], _IN_LIST),
    **dict.fromkeys(["ifelse", "if_else", "if", "cond"], _WHERE),
    **dict.fromkeys(["inrange", "between"], "Write x >= 1 and x <= 5."),
    **dict.fromkeys(["coalesce", "replace_na"], "Write fill(x, value)."),
    **dict.fromkeys(["source", "contact"], 'It serves only in a condition under "pairs".'),
    "cut": BANDS,
    "ln": "Write log(x).",
}


def for_syntax(text: str, position: int) -> str:
    """Return a hint about the text at which the parser stopped, or "" if there is none."""
    found = (hint for pattern, hint in _SYNTAX.items() if re.compile(pattern).match(text, position))
    return next(found, "")


def for_name(name: str) -> str:
    """Return a hint about a name that is another language's word for a missing value, or ""."""
    is_missing = name.lower() in ("na", "nan", "null", "none", "sysmis")
    return (
        "The missing value is written missing, and is_missing(x) tests for it."
        if is_missing
        else ""
    )


def for_function(name: str) -> str:
    """Return our spelling of another language's function, or "" if the name is not one."""
    return _FUNCTIONS.get(name.lower(), "")
