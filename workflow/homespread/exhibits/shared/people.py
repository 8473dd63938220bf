"""Holds what the figures of the people share."""

from __future__ import annotations

from homespread.errors import counted
from homespread.report import style
from homespread.report.labels import capital, role_nouns
from homespread.report.sources import Sources

COLOURS = {
    "index": style.GREY,
    "coprimary": style.ORANGE,
    "others": style.GREEN,
    "at_risk": style.BLUE,
}
NO_ONSETS = "No day of onset is known."


def cases_text(role: str, sources: Sources) -> str:
    """Return the name for the cases in a role."""
    has_index = sources.study.file.design != "cohort"
    if role == "at_risk":
        return "Cases among contacts at risk" if has_index else "Cases"
    return (
        "Cases with no day at risk" if role == "others" else capital(role_nouns(role, has_index)[1])
    )


def undated_note(cases: int) -> list[str]:
    """Return a note on the cases whom a figure of onsets cannot show, if there are any."""
    return [f"Not shown: {counted(cases, 'case')} with no known onset."] if cases else []
