"""Counts what an epidemiologist checks first: households, index cases, contacts and cases."""

from __future__ import annotations

from homespread.errors import InputError
from homespread.init.draft import NO_DAYS, Draft
from homespread.prepare.audit.evidence import share_text
from homespread.prepare.build import analysis_set
from homespread.study.variants import BASELINE

_WHENEVER_ILL = {
    **NO_DAYS,
    "baseline.follow_up": {"from": "index_onset"},
    "baseline.missing_status": "impute",
    "baseline.susceptibility": [],
}


def picture(draft: Draft, in_one_line: bool = False) -> str:
    """Return the counts of the draft's baseline, or "" if its data have a fault.

    While the length of follow-up is open, everyone who fell ill counts, whenever they did.
    """
    try:
        tables = (draft.trying(_WHENEVER_ILL) if draft.open or in_one_line else draft).tables()
        data = analysis_set(tables, tables.study.variants[BASELINE])
    except InputError:
        return ""
    counts, known = data.counts, int((data.at_risk & data.recorded).sum())
    excluded = data.flow[0].households - counts["households"]
    rows = {"Households": f"{counts['households']:,}"}
    rows |= {"Households excluded": f"{excluded:,}"} if excluded else {}
    rows |= {"Index cases": f"{int(data.index.sum()):,}"} if data.index.any() else {}
    rows |= {"Contacts at risk" if data.index.any() else "People at risk": f"{counts['at_risk']:,}"}
    rows |= (
        {"Status unknown": f"{counts['at_risk'] - known:,}"} if known < counts["at_risk"] else {}
    )
    rows |= {"Cases among them": f"{counts['cases']:,}"}
    rate = share_text(counts["cases"], known)
    if in_one_line:
        return f"{rows['Households']} households, and a crude attack rate of {rate}"
    width = max(map(len, rows.values()))
    lines = [f"{name:<21}{number:>{width}}" for name, number in rows.items()]
    return "\n".join([*lines, f"{'Crude attack rate':<21}{rate}"])
