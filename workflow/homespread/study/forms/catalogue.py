"""Finds every form, so that a new one needs only its own module."""

from __future__ import annotations

import pkgutil
from collections.abc import Mapping
from importlib import import_module
from types import ModuleType
from typing import Any

from homespread.study.forms import community_risks, durations, infectious_periods, serial_intervals
from homespread.study.forms.community_risk import CommunityForm
from homespread.study.forms.duration import DurationForm
from homespread.study.forms.form import Form
from homespread.study.forms.illness import ILLNESS
from homespread.study.forms.infectious_period import InfectiousPeriodForm
from homespread.study.forms.serial_interval import SerialIntervalForm
from homespread.study.forms.size import SIZE_FORMS


def _forms_in(package: ModuleType) -> dict[str, Any]:
    modules = sorted(module.name for module in pkgutil.iter_modules(package.__path__))
    forms = (import_module(f"{package.__name__}.{module}").FORM for module in modules)
    return {form.name: form for form in forms}


SERIAL_INTERVALS: dict[str, SerialIntervalForm] = _forms_in(serial_intervals)
COMMUNITY_RISKS: dict[str, CommunityForm] = _forms_in(community_risks)
INFECTIOUS_PERIODS: dict[str, InfectiousPeriodForm] = _forms_in(infectious_periods)

DURATIONS: dict[str, DurationForm] = _forms_in(durations)
_KINDS: tuple[Mapping[str, Form], ...] = (
    SIZE_FORMS,
    COMMUNITY_RISKS,
    SERIAL_INTERVALS,
    INFECTIOUS_PERIODS,
    DURATIONS,
    {ILLNESS.name: ILLNESS},
)
EVERY_FORM = [form for forms in _KINDS for form in forms.values()]


def forms_taking(forms: Mapping[str, Form]) -> dict[str, tuple[str, ...]]:
    """Map each optional key of a section to the names of the forms that take it."""
    keys = dict.fromkeys(key for form in forms.values() for key in form.keys)
    return {key: tuple(name for name, form in forms.items() if key in form.keys) for key in keys}
