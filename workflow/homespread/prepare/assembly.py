"""Puts the people who are left in order, and lays out their data as arrays."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from homespread import limits
from homespread.arrays import Bools, Ints, starts
from homespread.errors import Place
from homespread.features.imputation import unknowns
from homespread.features.since.data import check_switches
from homespread.prepare import follow_up
from homespread.prepare.analysis_set import INFECTOR_ROLES, NEVER, UNKNOWN, AnalysisSet, Covariate
from homespread.prepare.ask import gaps
from homespread.prepare.ask.facts import ask
from homespread.prepare.covariates import (
    Coding,
    Column,
    choose_coding,
    off_centre,
)
from homespread.prepare.dating import with_dating
from homespread.prepare.flow import Flow
from homespread.prepare.follow_up import LEAD
from homespread.prepare.reader import FeatureReader
from homespread.prepare.status import CaseStatus
from homespread.study.settings import Settings
from homespread.study.variants import Variant


def unrecorded_of(settings: Settings, status: CaseStatus) -> Bools:
    """Mark the people whose status is missing, and is not taken to mean "not ill"."""
    return status.lacking & (settings.missing_status in ("ignore", "impute"))


def assemble(
    flow: Flow,
    variant: Variant,
    windows: follow_up.Windows,
    status: CaseStatus,
    columns: list[Column],
    readers: Sequence[FeatureReader],
    carried: Mapping[str, Covariate],
) -> tuple[AnalysisSet, Ints]:
    """Build the analysis set of the people who are left, and return it with their rows.

    The people's order owes nothing to the order of the rows.
    """
    people, kept, likelihood = flow.people, flow.kept, variant.settings.descriptor
    raw, index = people.tables.people.raw, status.index
    unrecorded = unrecorded_of(variant.settings, status)
    origin, onset, first, last = _count_from_day_zero(flow, windows, index & ~status.exposed)
    day = np.full(len(index), np.nan) if windows.suspected is None else windows.suspected
    suspected = np.nan_to_num(day - origin, nan=UNKNOWN).astype(np.int64)

    codings, needed = [], []
    for column in columns:
        used = kept & column.needed(replace(status, case=windows.case))
        needed.append(used)
        informative = used if column.role in INFECTOR_ROLES else used & (windows.at_risk | index)
        reference = variant.settings.references.get(column.name)
        reference_place = people.study.place(variant, "references", column.name)
        codings.append(choose_coding(column, informative, reference, reference_place))
        people.notices += off_centre(codings[-1], informative)
        if column.value.kind == "since":
            switch = column.value.data
            check_switches(people, windows, column.role, column.expression, switch, informative)
    covariates = [_covariate(coding, origin) for coding in codings]
    try:
        completions = unknowns.find_completions(people, codings, needed, index, windows.case)
    except unknowns.NotImputable as fault:
        doubt = f"{fault} Fill in or group its values, or answer: should their households go?"
        answers = gaps.EXCLUDE_COVARIATES
        raise ask(people.study, variant, "missing_covariates", doubt, answers) from None

    keys = [people.household, ~index, onset, first, last, *(c.values for c in covariates)]
    keys += unknowns.sort_keys(completions) if completions else []
    keys += [unrecorded, suspected, *status.results.values()]
    keys += windows.dating.sort_keys() if windows.dating else []
    keys += [key for reader in readers for key in reader.sort_keys()]
    keys += [extra.values for extra in carried.values()]
    rows = np.flatnonzero(kept)[np.lexsort([key[kept] for key in reversed(keys)])]
    households, sizes = np.unique(people.household[rows], return_counts=True)
    if completions:
        completions = completions.of_people(rows)
        for i in np.flatnonzero([covariate.since for covariate in covariates]):
            completions.values[:, :, i] -= origin
    data = AnalysisSet(
        design=people.study.file.design,
        likelihood=likelihood.name,
        start=starts(sizes),
        index=index[rows],
        at_risk=windows.at_risk[rows],
        coprimary=windows.coprimary[rows],
        onset=onset[rows],
        first=first[rows],
        last=last[rows],
        unrecorded=unrecorded[rows] if unrecorded[rows].any() else None,
        suspected=suspected[rows] if (suspected[rows] != UNKNOWN).any() else None,
        results={name: result[rows] for name, result in status.results.items()},
        covariates=tuple(replace(c, values=c.values[rows]) for c in covariates),
        completions=completions,
        origin=origin,
        extras={name: replace(c, values=c.values[rows]) for name, c in carried.items()},
        flow=flow.steps(),
        file=raw.file,
        line=raw.lines[rows],
        identifiers=[people.households.levels[h] for h in households],
    )
    for reader in readers:
        data = reader.added_to(data, rows)
    return with_dating(data, windows.dating, rows) if windows.dating else data, rows


def _count_from_day_zero(
    flow: Flow, windows: follow_up.Windows, never_at_risk: Bools
) -> tuple[int, Ints, Ints, Ints]:
    """Return day 0 on the user's calendar, and the onsets, first and last days counted from it."""
    dated_case = flow.kept & windows.case & ~np.isnan(windows.onset)
    followed = flow.kept & ~never_at_risk & (windows.first <= windows.last)
    days = np.concatenate(
        [windows.onset[dated_case], windows.first[followed], windows.last[followed]]
    )
    limits.STUDY_DAYS.check(int(min(np.ptp(days), 1e15)), Place(flow.people.tables.people.raw.file))
    origin = days.min() - LEAD * bool(windows.dating)
    onset = np.where(dated_case, windows.onset - origin, np.where(windows.case, UNKNOWN, NEVER))
    first = np.where(followed, windows.first - origin, 1)
    last = np.where(followed, windows.last - origin, 0)
    return int(origin), onset.astype(np.int64), first.astype(np.int64), last.astype(np.int64)


def _covariate(coding: Coding, origin: int) -> Covariate:
    value = coding.column.value
    return coding.covariate(value.data - origin if value.kind == "since" else coding.encode(value))
