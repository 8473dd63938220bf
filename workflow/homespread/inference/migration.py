"""Brings a summary that an earlier version stored up to date, so that no reader need ask."""

from __future__ import annotations

from typing import Any

from homespread.study.settings import Settings


def upgraded(summary: dict[str, Any]) -> dict[str, Any]:
    """Return a summary with all that it holds, and the keys that format 1 has gained since.

    Each key that it lacks gets the value which says that there is nothing to report. Its settings
    get the defaults of any later keys, under which those keys do nothing.
    """
    usual: dict[str, Any] = {
        "notices": [],
        "modes": [],
        "better_fit": None,
        "transmission_seen": True,
    }
    settings = summary["settings"]
    if lacking := Settings.model_fields.keys() - settings.keys():
        settings = settings | Settings().model_dump(mode="json", by_alias=True, include=lacking)
    return (
        summary
        | {key: usual[key] for key in usual.keys() - summary.keys()}
        | {"settings": settings}
    )
