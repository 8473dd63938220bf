"""Calls the kernels of whichever form of infectious period a model has."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from homespread.models.jit.kernel import choice_of
from homespread.models.parameters import ParameterList
from homespread.study.forms.catalogue import INFECTIOUS_PERIODS
from homespread.study.forms.infectious_period import InfectiousPeriodForm, Turn

AT_ONCE, UNTIL_RECOVERY, AVERAGED = map(int, Turn)


class Period(NamedTuple):
    """All that the kernels need to know of the infectious period."""

    form: int
    """This is the form's place in `INFECTIOUS_PERIODS`."""
    turn: int
    first: int
    """The form's parameters start at this position in θ."""


def add_period(form: InfectiousPeriodForm, parameters: ParameterList) -> Period:
    """Add a form's parameters to a model's, and return what its kernels need."""
    first = parameters.add_all(form.parameters).start
    return Period(list(INFECTIOUS_PERIODS).index(form.name), int(form.turn), first)


def _of_the_form(kernel: str) -> Callable[..., Any]:
    return choice_of([getattr(form, kernel) for form in INFECTIOUS_PERIODS.values()])


draw_length = _of_the_form("draw")
log_escape = _of_the_form("log_escape")
log_density = _of_the_form("log_density")
precision = _of_the_form("precision")
