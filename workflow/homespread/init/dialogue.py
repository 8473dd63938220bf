"""Puts `init`'s questions to someone at a terminal."""

from __future__ import annotations

import textwrap

import click

from homespread.errors import InputError, Place
from homespread.init.doubts import Doubt, Lines, Option, spelt_out
from homespread.init.draft import Draft
from homespread.prepare.people import People
from homespread.study.expressions import parse, spelt


def ask_nobody(doubt: Doubt, draft: Draft) -> None:
    """Leave a doubt open, as it must be where there is no terminal."""


def ask_at_terminal(doubt: Doubt, draft: Draft) -> Option | None:
    """Show a question and its answers, and return the one chosen, or None if it is left open."""
    click.echo(f"\n{textwrap.fill(doubt.question, 100)}")
    for number, option in enumerate(doubt.options, 1):
        click.echo(f"  {number}. {'  '.join(spelt_out(option, doubt))}")
        click.echo(textwrap.indent(textwrap.fill(option.evidence, 94), " " * 6))
    ways = ["an answer's number"] if doubt.options else []
    ways += ["your own answer" if doubt.options else "the answer"] if doubt.own else []
    prompt = f"Type {', or '.join(ways)} (Enter leaves it for later)"
    while text := click.prompt(prompt, default="", show_default=False).strip():
        if text.isdecimal() and 1 <= int(text) <= len(doubt.options):
            return doubt.options[int(text) - 1]
        if doubt.own is None:
            continue
        is_a_name = any(field.name == text for field in draft.fields)
        lines = doubt.own(spelt(text) if is_a_name else text)
        try:
            _try(draft, lines)
        except InputError as fault:
            click.echo(str(fault).replace(f"{Place(str(draft.path), 1)}: ", ""), err=True)
        else:
            return Option(lines, "your answer")
    return None


def _try(draft: Draft, lines: Lines) -> None:
    """Raise an InputError if the study file would refuse some lines, or cannot evaluate them."""
    people = People(draft.trying(lines).tables())
    for key, text in lines.items():
        if key.startswith(("columns.", "case_definitions.")):
            place = Place(str(draft.path), 1)
            value = people.evaluate(
                parse(key.removeprefix("columns.") if "columns" in key else text, place)
            )
            if not key.endswith(("household", "onset")):
                people.operators(place).truth(value)
