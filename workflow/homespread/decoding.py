"""Turns a user's file into text."""

from __future__ import annotations

from bs4 import UnicodeDammit


def decoded(content: bytes) -> tuple[str, str]:
    """Return the text of some bytes, and the name of the encoding in which they were read.

    That is Unicode if they can be, and otherwise the code page of Western Europe if they can be.
    """
    found = UnicodeDammit(content, user_encodings=["utf-8", "windows-1252"])
    return found.unicode_markup or "", found.original_encoding or "utf-8"


def is_unicode(encoding: str) -> bool:
    """Say whether an encoding that `decoded` names is certain, as only Unicode's are."""
    return encoding.startswith("utf")
