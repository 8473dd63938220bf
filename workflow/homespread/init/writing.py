"""Writes a draft as a study file, with the evidence for each line and each open question."""

from __future__ import annotations

import textwrap
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from homespread.init.doubts import Doubt, scalar, spelt_out
from homespread.init.draft import Draft
from homespread.kernel_cache import PACKAGE
from homespread.study.study import TODO

_SECTIONS = ("title", "design", "data", "columns", "case_definitions", "baseline", "sensitivity")
_WIDTH = 100


def study_text(draft: Draft, closing: Mapping[str, Sequence[str]]) -> str:
    """Return the study file's text. `closing` holds the comments that end some of its sections."""
    doubts = {doubt.key: doubt for doubt in draft.open}
    lines = _without_unused_codes(draft, closing)
    text = [
        f"# yaml-language-server: $schema={(PACKAGE / 'study.schema.json').as_uri()}",
        "# Made by `homespread init`. Each comment gives the evidence for its line.",
        *(line for note in draft.notes for line in _comment(note, "")),
    ]
    for section in _SECTIONS:
        own = {key: value for key, value in lines.items() if key.split(".")[0] == section}
        text += [""] if own and section != "design" else []
        text += _block(own, "", draft, doubts)
        text += [f"  {_printable(line)}" for line in closing.get(section, ())]
    return "\n".join(text) + "\n"


def _without_unused_codes(draft: Draft, closing: Mapping[str, Sequence[str]]) -> dict[str, Any]:
    """Return the lines with the codes of only those columns that a line or an offer names."""
    lines = draft.lines
    codes = [
        key for key in lines if key.startswith("data.") and key.endswith((".missing", ".recode"))
    ]
    options = [option.lines for doubt in draft.open for option in doubt.options]
    used = str(
        [[v for k, v in lines.items() if k not in codes], options, closing.get("sensitivity")]
    )
    kept = {key: {c: v for c, v in lines[key].items() if repr(c)[1:-1] in used} for key in codes}
    return {key: value for key, value in (lines | kept).items() if value or key not in codes}


def _block(
    lines: Mapping[str, Any], above: str, draft: Draft, doubts: Mapping[str, Doubt]
) -> Iterator[str]:
    """Yield the lines whose paths start with `above`, each under the keys of its path."""
    indent = "  " * above.count(".")
    for name in dict.fromkeys(key.removeprefix(above).split(".")[0] for key in lines):
        if (path := above + name) not in lines:
            below = {key: value for key, value in lines.items() if key.startswith(f"{path}.")}
            yield f"{indent}{name}:"
            yield from _block(below, f"{path}.", draft, doubts)
        elif path in doubts:
            yield f"{indent}{name}: {TODO}"
            yield from _question(doubts[path], indent)
        else:
            remark = _printable(draft.remarks.get(path, ""))
            yield f"{indent}{name}: {scalar(lines[path])}" + (f"  # {remark}" if remark else "")


def _question(doubt: Doubt, indent: str) -> Iterator[str]:
    how = "Replace that line with " + ("one of these" if len(doubt.options) > 1 else "this")
    how += ", or with your own:" if doubt.own else ":"
    how = how if doubt.options else f"Put the answer in place of {TODO}."
    yield from _comment(f"{doubt.question} {how}", indent)
    for option in doubt.options:
        first, *rest = map(_printable, spelt_out(option, doubt))
        yield f"{indent}#   {first}  # {_printable(option.evidence)}"
        yield from (f"{indent}#     {line}" for line in rest)


def _comment(text: str, indent: str) -> list[str]:
    start = f"{indent}# "
    return textwrap.wrap(_printable(text), _WIDTH, initial_indent=start, subsequent_indent=start)


def _printable(text: str) -> str:
    """Keep a user's text within its comment, whatever line breaks it holds."""
    return "".join(c if c.isprintable() else " " for c in text)
