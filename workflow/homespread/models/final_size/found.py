"""Conditions each household's term on its having been found, through any one of its cases.

Someone whose status is missing was never seen to be a case, and so cannot have been that one.
"""

from __future__ import annotations

import numpy as np

from homespread.arrays import Floats
from homespread.models.final_size.epidemic import log_chance_of_state, spread
from homespread.models.final_size.members import Households, describe
from homespread.models.final_size.outbreak import STATES, TYPE_MEMBER, TYPES
from homespread.models.jit.kernel import as_flag, inner_kernel, shared_kernel
from homespread.prepare.analysis_set import NEVER


@inner_kernel
def chance_found(homes: Households, cases: int) -> float:
    """Return a(S) = 1 − (1 − q)^cases, the chance that so many cases bring a household in."""
    return -np.expm1(cases * np.log1p(-homes.finding)) if cases else 0.0


@shared_kernel
def condition_on_being_found(theta: Floats, homes: Households, out: Floats) -> None:
    """Turn each household's log Q(S) into log (Q(S) a(S) / Σ Q(S') a(S'))."""
    found = 0.0
    for household in range(len(out)):
        cases, community, has_doubts = 0, 0.0, False
        for person in range(homes.start[household], homes.start[household + 1]):
            if homes.is_uncertain[person]:
                has_doubts = True
            elif homes.at_risk[person]:
                cases += homes.onset[person] != NEVER
                community += homes.community[homes.profile[person]]
        if homes.finding == 1 and not has_doubts:
            found = -np.expm1(-community)
        elif not homes.same_members[household]:
            found = _over_every_outcome(theta, homes, household)
        out[household] += np.log(chance_found(homes, cases) / found)


@inner_kernel
def _over_every_outcome(theta: Floats, homes: Households, household: int) -> float:
    """Return Σ Q(S) a(S), or NaN if the household has too many states."""
    work, total = homes.outbreak, 0.0
    describe(theta, homes, household, as_flag(True))
    if not spread(theta, work):
        return np.nan
    for state in range(1, work.number[STATES]):
        cases = 0
        for k in range(work.number[TYPES]):
            if not homes.is_uncertain[work.whole[TYPE_MEMBER, k]]:
                cases += work.infected[state, k]
        total += np.exp(log_chance_of_state(theta, work, state)) * chance_found(homes, cases)
    return total
