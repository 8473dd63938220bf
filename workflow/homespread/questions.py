"""Words a question, which stops a run where the data leave open something that sets the answer."""

from __future__ import annotations

from collections.abc import Mapping

from homespread.errors import InputError, Place


def question(doubt: str, answers: Mapping[str, str], place: Place, section: str) -> InputError:
    """Return the error that says what is in doubt, with its evidence, and lists the answers.

    `answers` maps each line of YAML to what it would mean. `section` says where the lines go.
    """
    lines = [f"    {line}  # {meaning}" for line, meaning in answers.items()]
    choice = "one of these" if len(lines) > 1 else "this"
    return InputError(
        "\n".join([doubt, f"  To answer, write {choice} under {section}:", *lines]), place
    )
