"""Finds positive results that come too long before the index case's onset to be of its outbreak."""

from __future__ import annotations

import numpy as np

from homespread.arrays import Bools
from homespread.errors import counted
from homespread.features.tests.block import Swabs
from homespread.prepare.ask.facts import Facts


def without_earlier_positives(facts: Facts, swabs: Swabs) -> tuple[Swabs, Bools]:
    """Apply `earlier_positives`, or ask for it, and mark those who are left with no positive."""
    people, settings, flow = facts.people, facts.settings, facts.flow
    spans = np.array([test.span for test in settings.tests.values()])
    lead = facts.index_onset[swabs.person] - swabs.day
    is_early = swabs.positive & flow.kept[swabs.person] & (lead > spans[swabs.test])
    whose = np.isin(np.arange(len(people)), swabs.person[is_early])
    if whose.any() and settings.earlier_positives is None:
        doubt = (
            f"{counted(int((whose & facts.contacts).sum()), 'contact')} and "
            f"{counted(int((whose & ~facts.contacts).sum()), 'index case')} "
            f"({people.where(whose)}) tested "
            f"positive {lead[is_early].min():.0f} to {lead[is_early].max():.0f} days before the "
            "index case's onset, which is too long for one infection. The model has no "
            "reinfection. What should become of these results?"
        )
        answers = {
            "earlier_positives: ignore": "leave them out, and take those people to be susceptible",
            "earlier_positives: exclude": "drop their households",
        }
        raise facts.ask("earlier_positives", doubt, answers)
    if settings.earlier_positives == "exclude":
        flow.exclude(whose, "a member tested positive long before the index case's onset")
    swabs = swabs.where(~is_early)
    return swabs, whose & ~np.isin(np.arange(len(people)), swabs.person[swabs.positive])
