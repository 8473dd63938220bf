"""Asks about missing values, where a blank may have a meaning or cannot be imputed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from homespread.arrays import Bools
from homespread.errors import InputError, as_yaml, counted, quote
from homespread.prepare.ask.facts import Facts
from homespread.prepare.covariates import Column
from homespread.study.expressions import spelt

_FAR_MORE, _Z = 0.2, 3.0
"""One share is far above another if it is higher by this much, with a z-score above this."""

EXCLUDE_COVARIATES = {
    "missing_covariates: exclude": "drop their households, which is biased if the ill lack it "
    "more or less often"
}


def missing_statuses(facts: Facts) -> Iterator[InputError]:
    """Ask what a blank status means, where there are signs that it means "not ill"."""
    settings, status = facts.settings, facts.status
    blank = facts.contacts & status.lacking
    if settings.gives("missing_status") or not blank.any():
        return
    well = facts.contacts & ~status.lacking & ~status.case
    if blank.sum() > well.sum():
        evidence = f'and is false for {int(well.sum()):,}, so a blank may mean "not ill"'
    elif _is_far_commoner(no_onset := np.isnan(facts.day("onset")), blank, well):
        evidence = (
            f"of whom {int((blank & ~no_onset).sum()):,} had an onset. So did "
            f"{int((well & ~no_onset).sum()):,} of the {int(well.sum()):,} who are recorded as no "
            "case, so it seems that mainly the ill were tested"
        )
    else:
        return
    doubt = (
        f"the case definition {quote(settings.case_definition)} has no value for "
        f"{_people(blank)} ({facts.people.where(blank)}), {evidence}. What does a blank mean?"
    )
    answers = {
        "missing_status: not_ill": "they were not infected",
        "missing_status: impute": "nobody knows, and they are like those whose status is known",
    }
    yield facts.ask("missing_status", doubt, answers)


def _is_far_commoner(trait: Bools, among: Bools, others: Bools) -> bool:
    """Say whether a trait is far commoner among some people than among others."""
    gap, pooled = trait[among].mean() - trait[others].mean(), trait[among | others].mean()
    error = np.sqrt(pooled * (1 - pooled) * (1 / among.sum() + 1 / others.sum()))
    return bool(gap > max(_FAR_MORE, _Z * error))


def missing_covariates(facts: Facts, columns: Sequence[Column]) -> Iterator[InputError]:
    """Ask what a blank covariate means, where most lack it or all the rest have one value."""
    if facts.settings.gives("missing_covariates"):
        return
    for column in columns:
        value, needed = column.value, facts.flow.kept & column.needed(facts.status)
        blank = needed & value.missing
        known = np.unique(value.data[needed & ~blank])
        if not blank.any() or (len(known) > 1 and blank.sum() <= needed.sum() / 2):
            continue
        doubt = (
            f"{quote(column.name)} is missing for {int(blank.sum()):,} of the {_people(needed)} "
            f"whose value the model needs ({facts.people.where(blank)})"
        )
        if len(known) == 1:
            doubt += f", and is {value.describe(known[0])} for all the rest"
        answers = {
            _filled(facts, column): 'a blank has this meaning. This line goes under "columns"',
            "missing_covariates: impute": "nobody knows, and they are like those who have a value",
            **EXCLUDE_COVARIATES,
        }
        yield facts.ask("missing_covariates", f"{doubt}. What does a blank mean?", answers)


def _filled(facts: Facts, column: Column) -> str:
    """Write the line of `columns` that gives a covariate's blanks a value."""
    definition = facts.people.study.file.columns.get(column.name, spelt(column.name))
    meaning = {"flag": "false", "text": '"none"'}.get(column.value.kind, "0")
    return f"{as_yaml(column.name)}: {as_yaml(f'fill({definition}, {meaning})')}"


def onsets_for_a_cohort_s_hazard(facts: Facts) -> Iterator[InputError]:
    """Ask what to do with undated cases, where the community's hazard is made from the onsets."""
    settings = facts.settings
    if settings.gives("missing_onset") or not settings.community.chosen.made_from_cases:
        return
    if (undated := facts.contacts & facts.status.case & np.isnan(facts.days["onset"])).any():
        doubt = (
            f"{counted(int(undated.sum()), 'case has', 'cases have')} no onset "
            f"({facts.people.where(undated)}). The cohort's own hazard needs every onset, so they "
            "cannot be imputed. How should these cases count?"
        )
        answers = {
            "community: {form: constant}": "impute their onsets, under another form of the hazard",
            "missing_onset: exclude": "drop their households, which lowers the attack rates",
        }
        yield facts.ask("missing_onset", doubt, answers)


def undated_cases(facts: Facts, cases: Bools) -> Iterator[InputError]:
    """Ask what the likelihood of hidden times needs to know, where some cases have no onset."""
    settings, contacts = facts.settings, facts.contacts & cases
    undated = contacts & np.isnan(facts.day("onset"))
    if settings.tests or not undated.any():
        return
    evidence = (
        f"of the {counted(int(contacts.sum()), 'case')} besides any index cases, "
        f"{int(undated.sum()):,} had no onset ({facts.people.where(undated)})."
    )
    if settings.cases_found_by is None and (contacts & ~undated).any():
        answers = {
            "cases_found_by: onset": "by illness, so others may have been infected and not yet ill",
            "cases_found_by: test": "by testing everyone, so nobody else was infected",
        }
        yield facts.ask("cases_found_by", f"{evidence} How were cases found?", answers)
    is_loose = undated & np.isnan(facts.days.get("infected_after", np.nan))
    may_drift = settings.community.chosen.has_rate and facts.status.index.any()
    if settings.primary is None and may_drift and is_loose.any():
        doubt = (
            f"{evidence} Nothing says how long ago they were infected. Could they have been first?"
        )
        answers = {
            "primary: index": "no, the index cases were infected first",
            "primary: earliest": 'yes. Then define a column "infected_after" that bounds it',
        }
        yield facts.ask("primary", doubt, answers)


def _people(marked: Bools) -> str:
    return counted(int(marked.sum()), "person", "people")
