"""Illness as evidence of infection, in a model in which tests decide who was infected."""

from __future__ import annotations

from math import e

from homespread.study.forms.form import Form
from homespread.study.prior import PriorGroup, lognormal, uniform_up_to
from homespread.study.quantity import Quantity, Scale

SYMPTOMATIC_SHARE = PriorGroup(
    "symptomatic_share",
    uniform_up_to(1),
    uniform_up_to(1),
    probability=True,
)
OTHER_ILLNESS = PriorGroup(
    "other_illness",
    lognormal(e**-5, 2),
    lognormal(e**-5, 2),
)


class Illness(Form):
    """An infection causes illness with probability p, and other causes do so at the rate b."""

    name = "illness"
    priors = (SYMPTOMATIC_SHARE, OTHER_ILLNESS)
    quantities = (
        Quantity(
            SYMPTOMATIC_SHARE.key, "illness", Scale.PERCENT, may_be_zero=True, is_headline=True
        ),
        Quantity(OTHER_ILLNESS.key, "illness", Scale.RATE, may_be_zero=True),
    )


ILLNESS = Illness()
