"""Holds the words for illness as evidence of infection."""

from __future__ import annotations

from homespread.report.forms.words import FormWords
from homespread.study.forms.illness import OTHER_ILLNESS, SYMPTOMATIC_SHARE


class IllnessWords(FormWords):
    """The words for the share who fall ill, and for illness from other causes."""

    labels = {
        SYMPTOMATIC_SHARE.key: "Share of infections that cause illness",
        OTHER_ILLNESS.key: "Illness from other causes, per person-day",
    }
    symbols = {
        "p, b": "Chance that an infection causes illness, and daily rate of other illness",
        "N(t), t₀": "Chance of no onset before time t, and the time from which others count",
    }
    priors = {
        SYMPTOMATIC_SHARE.key: "share p of infections that caused illness",
        OTHER_ILLNESS.key: "daily rate b of illness from other causes",
    }


WORDS = {"illness": IllnessWords()}
