"""Finds the words for any form."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from homespread.report.forms import (
    community_risks,
    durations,
    illness,
    infectious_periods,
    serial_intervals,
    sizes,
)
from homespread.report.forms.words import FormWords
from homespread.study.forms import catalogue
from homespread.study.forms.form import Form
from homespread.study.forms.illness import ILLNESS
from homespread.study.forms.size import SIZE_FORMS

_KINDS: list[tuple[Mapping[str, Form], Mapping[str, FormWords]]] = [
    (SIZE_FORMS, sizes.WORDS),
    (catalogue.COMMUNITY_RISKS, community_risks.WORDS),
    (catalogue.SERIAL_INTERVALS, serial_intervals.WORDS),
    (catalogue.INFECTIOUS_PERIODS, infectious_periods.WORDS),
    (catalogue.DURATIONS, durations.WORDS),
    ({ILLNESS.name: ILLNESS}, illness.WORDS),
]
FORM_WORDS = {form: words[name] for forms, words in _KINDS for name, form in forms.items()}


def words_of(form: Form) -> Any:
    """Return the words for a form, which are of the class that goes with its kind."""
    return FORM_WORDS[form]
