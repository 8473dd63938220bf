"""Numbers the papers that the methods section cites."""

from __future__ import annotations

from homespread.report.document import Bullets


def ending_first_sentence(text: str, addition: str) -> str:
    """Return a text with an addition, such as "[3]", before its first sentence's full stop."""
    first, stop, rest = text.partition(". ")
    return f"{first.removesuffix('.')} {addition}{stop or '.'}{rest}"


class Bibliography:
    """A bibliography lists papers in the order in which the text first cites them."""

    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def citing(self, text: str, paper: str | None) -> str:
        """Return a text with a paper's number at the end of its first sentence."""
        if paper is None:
            return text
        number = self._numbers.setdefault(paper, len(self._numbers) + 1)
        return ending_first_sentence(text, f"[{number}]")

    def block(self) -> Bullets:
        """Return the numbered list of the papers that have been cited."""
        return Bullets(list(self._numbers), numbered=True)
