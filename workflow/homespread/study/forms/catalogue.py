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
from homespread.study.prior import EFFECTS, RATE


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
_EVERY_FORM = [form for forms in _KINDS for form in forms.values()]

PRIOR_GROUPS = {
    group.key: group for group in (RATE, EFFECTS, *(g for f in _EVERY_FORM for g in f.priors))
}
"""This holds every group of parameters whose prior a study file can set, by its key."""
FORM_LABELS = {name: label for form in _EVERY_FORM for name, label in form.labels.items()}
"""This holds the label of every quantity that some form adds to a model."""
INTERVAL_ROWS = {key: shown for f in SERIAL_INTERVALS.values() for key, shown in f.rows.items()}
"""This holds the groups of rows that the serial intervals offer to a comparison table."""
PERIOD_QUANTITIES = tuple(name for form in INFECTIOUS_PERIODS.values() for name in form.labels)
"""These are the parameters of the infectious periods, and the shares that derive from them."""
PERIOD_SHARES = tuple(name for name in PERIOD_QUANTITIES if name not in PRIOR_GROUPS)


def forms_taking(forms: Mapping[str, Form]) -> dict[str, tuple[str, ...]]:
    """Map each optional key of a section to the names of the forms that take it."""
    keys = dict.fromkeys(key for form in forms.values() for key in form.keys)
    return {key: tuple(name for name, form in forms.items() if key in form.keys) for key in keys}
