"""Turns a user's file into text."""

from __future__ import annotations

from bs4 import UnicodeDammit


def decoded(content: bytes) -> tuple[str, str]:
    """Return the text of some bytes, and the name of the encoding in which they were read.

    That is Unicode if they can be, and otherwise a code page of Western Europe. The last reads any
    bytes, so two names that differ in the file never become one.
    """
    if not content:  # The library would complain that it had replaced some characters.
        return "", "utf-8"
    found = UnicodeDammit(content, user_encodings=["utf-8", "windows-1252", "iso-8859-1"])
    return found.unicode_markup or "", found.original_encoding or "utf-8"


def is_unicode(encoding: str) -> bool:
    """Say whether an encoding that `decoded` names is certain, as only Unicode's are."""
    return encoding.startswith("utf")
