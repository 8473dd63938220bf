"""Illness as evidence of infection, in a model in which tests decide who was infected."""

from __future__ import annotations

from math import e

from homespread.study.forms.form import Form
from homespread.study.prior import PriorGroup, lognormal, uniform_up_to

SYMPTOMATIC_SHARE = PriorGroup(
    "symptomatic_share",
    "share p of infections that caused illness",
    uniform_up_to(1),
    uniform_up_to(1),
    probability=True,
)
OTHER_ILLNESS = PriorGroup(
    "other_illness",
    "daily rate b of illness from other causes",
    lognormal(e**-5, 2),
    lognormal(e**-5, 2),
)


class Illness(Form):
    """An infection causes illness with probability p, and other causes do so at the rate b."""

    name = "illness"
    priors = (SYMPTOMATIC_SHARE, OTHER_ILLNESS)
    labels = {
        SYMPTOMATIC_SHARE.key: "Share of infections that cause illness",
        OTHER_ILLNESS.key: "Illness from other causes, per person-day",
    }
    symbols = {
        "p, b": "Chance that an infection causes illness, and daily rate of other illness",
        "N(t), t₀": "Chance of no onset before time t, and the time from which others count",
    }


ILLNESS = Illness()
