"""Asks which table is meant, where one file holds several."""

from __future__ import annotations

from homespread.errors import InputError, Place, as_yaml, listing, quote


class SeveralTables(InputError):
    """This error says that a file holds several tables, and which key chooses among them."""

    def __init__(self, names: list[str], container: str, thing: str, place: Place) -> None:
        self.names, self.key = names, "sheet" if thing == "sheet" else "file"
        cause = f"this {container} holds the {thing}s {listing([quote(name) for name in names])}."
        advice = f'Choose one with "{self.key}", as in: {self.key}: {as_yaml(names[0])}'
        super().__init__(f"{cause} {advice}", place)


def only_choice(names: list[str], container: str, thing: str, place: Place) -> str:
    """Return the one name that there is, or else raise an error that asks for a choice."""
    if not names:
        raise InputError(f"this {container} holds no {thing}.", place)
    if len(names) > 1:
        raise SeveralTables(names, container, thing, place)
    return names[0]
