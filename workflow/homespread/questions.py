"""Words a question, which stops a run where the data leave open something that sets the answer."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping

from homespread.errors import Place, Question, as_yaml
from homespread.notices import Notice


def question(doubt: str, answers: Mapping[str, str], place: Place | None, section: str) -> Question:
    """Return the error that says what is in doubt, with its evidence, and lists the answers.

    `answers` maps each line of YAML to what it would mean. `section` says where the lines go.
    """
    lines = [f"    {line}  # {meaning}" for line, meaning in answers.items()]
    choice = "one of these" if len(lines) > 1 else "this"
    text = "\n".join([doubt, f"  To answer, write {choice} under {section}:", *lines])
    asked = Question(text, place)
    asked.doubt, asked.section, asked.answers, asked.parts = doubt, section, answers, [asked]
    return asked


def open_questions(
    notices: Iterable[Notice], acknowledged: Mapping[str, str], file: str
) -> Iterator[Question]:
    """Yield a question for each notice that must be mended or acknowledged before a fit."""
    for notice in notices:
        if notice.is_open(acknowledged):
            answer = {f"{as_yaml(notice.name)}: YOUR REASON": "the data are right as they stand"}
            yield question(
                f"{notice} Or is this no fault?", answer, None, f'"acknowledge" in {file}'
            )
