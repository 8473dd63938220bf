"""Builds a variant's analysis set from the study's tables."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from homespread import limits
from homespread.arrays import Bools, Ints, starts
from homespread.errors import InputError, Place, quote, raise_together
from homespread.prepare import follow_up, unknowns
from homespread.prepare.analysis_set import INFECTOR_ROLES, NEVER, UNKNOWN, AnalysisSet, Covariate
from homespread.prepare.ask import enrolment, gaps
from homespread.prepare.ask.facts import Facts, ask
from homespread.prepare.ask.unfinished import unfinished_follow_up
from homespread.prepare.audit.evidence import Evidence
from homespread.prepare.audit.warnings import audit
from homespread.prepare.covariates import (
    Coding,
    Column,
    check_switches,
    choose_coding,
    off_centre,
    read_column,
    report_column,
)
from homespread.prepare.dating import LEAD, find_dating, with_dating
from homespread.prepare.faults import raise_each_once
from homespread.prepare.flow import Flow
from homespread.prepare.members import stated_sizes
from homespread.prepare.names import HOUSEHOLD_SIZE
from homespread.prepare.pairs import PairConditions
from homespread.prepare.people import People
from homespread.prepare.series import daily_series
from homespread.prepare.status import CaseStatus, check_status, read_status
from homespread.prepare.swabs import tests_have_dates
from homespread.prepare.tables import Tables
from homespread.prepare.unlisted import unknown_of_the_unlisted, with_unlisted_members
from homespread.study.expressions import Expression, column_expression
from homespread.study.pair_conditions import personal_parts
from homespread.study.settings import Settings
from homespread.study.study import Study
from homespread.study.variants import Variant


@dataclass(frozen=True)
class Prepared:
    """This holds a variant's analysis set, and what it was made from."""

    data: AnalysisSet
    rows: Ints
    """This holds the row, in the table of people, of each person in the analysis set."""
    evidence: Evidence


def analysis_set(
    tables: Tables, variant: Variant, extras: Mapping[str, Expression] | None = None
) -> AnalysisSet:
    """Build a variant's analysis set. `extras` are further columns to carry along for a report."""
    return prepare(tables, variant, extras or {}).data


def prepare(tables: Tables, variant: Variant, extras: Mapping[str, Expression]) -> Prepared:
    """Build a variant's analysis set, and audit its data."""
    study, settings = tables.study, variant.settings
    is_case, onset = study.case_expressions(settings.case_definition or "")
    if settings.unlisted_members == "well":
        tables = with_unlisted_members(tables, variant)
    people = People(tables, onset)
    include = study.setting_expression(variant, "include")
    day_columns = follow_up.day_columns(people, settings, onset)
    named = _covariate_expressions(study, variant)
    results = [e for n, e in study.test_results(variant).items() if not settings.tests[n].table]
    conditions = [is_case, *filter(None, [include]), *results]
    of_pairs, has_index = study.pair_conditions(variant), study.has_index_cases(variant.name)
    columns_read = [*(e for _, e in named), *extras.values()]
    columns_read += [
        replace(e, tree=p) for e in of_pairs.values() for _, p in personal_parts(e.tree)
    ]
    _check_names_and_columns(people, has_index, conditions, day_columns, columns_read)

    flow = Flow(people, study.place(variant, "include"))
    index = people.index if has_index else np.zeros(len(people), bool)
    if include:
        truth = people.operators(include.place).truth(people.evaluate(include))
        listed = ~tables.people.raw.is_implied
        flow.exclude((truth == 0) & ~people.unlisted, "the inclusion rule is not met")
        cure = 'Decide for them in "include", with fill(condition, true or false).'
        flow.exclude(np.isnan(truth) & listed, "the inclusion rule lacks a value", cure)
    if has_index:
        cure = 'Check the column "index".'
        flow.exclude(~people.in_household(index), "no index case", cure, breaks_the_design=True)
    members = study.members_expression(variant)
    sizes = stated_sizes(flow, members) if members else None
    status = read_status(flow, variant, is_case, index)

    days, dated = follow_up.read_days(people, day_columns, tests_have_dates(people, variant))
    calendar = dated if settings.descriptor.needs_days else None
    columns = [read_column(people, role, e, calendar) for role, e in named]
    _check_symptoms(study, variant, columns)
    raise_together(unknown_of_the_unlisted(people, columns))
    until = follow_up.end_of_the_data(people, variant, dated)
    facts = Facts(variant, flow, status, days, dated)
    if (recruitment := enrolment.recruitment_by_default(facts)) is not None:
        day_columns |= {"recruitment": people.role("recruitment")}
        facts = replace(facts, days=(days := days | {"recruitment": recruitment}))
    _ask(facts, columns)
    people.notices += enrolment.ignored_enrolment(facts)

    follow_up.exclude_missing_days(flow, settings, days, status)
    if settings.missing_covariates == "exclude":
        _exclude_missing_covariates(flow, columns, status)
    sources = ~status.ignored | settings.size.chosen.shared
    pairs = PairConditions(people, of_pairs, sources, status.exposed) if of_pairs else None
    if pairs:
        pairs.exclude_missing(flow)
    windows, status = _days_at_risk(facts, until)
    if not (windows.at_risk & flow.kept).any():
        raise InputError("nobody is at risk in the households that are left.", flow.place)
    check_status(flow, variant, status, is_case, windows.at_risk)

    carried = {
        name: report_column(people, name, expression, windows, calendar)
        for name, expression in extras.items()
    }
    data, rows = _assemble(flow, variant, windows, status, columns, pairs, carried)
    stated = None if sizes is None else sizes[rows[data.start[:-1]]].astype(np.int64)
    data = replace(data, dated=dated, stated_sizes=stated, from_recruitment="recruitment" in days)
    if settings.community.chosen.reads_table:
        data = replace(data, series=daily_series(people, variant, data))
    unknown = _unrecorded(settings, status)
    evidence = Evidence(
        variant, flow, index, status.case, unknown, days, day_columns, dated, columns
    )
    audit(evidence)
    return Prepared(replace(data, notices=tuple(dict.fromkeys(people.notices))), rows, evidence)


def _covariate_expressions(study: Study, variant: Variant) -> list[tuple[str, Expression]]:
    """Return the role and the expression of each column that a variant's model reads."""
    named = []
    for role, name in variant.settings.covariates:
        listed = getattr(variant.settings, role)
        key = listed.index(name) if isinstance(listed, tuple) else "by"
        named.append((role, column_expression(name, study.place(variant, role, key))))
    return named


def _check_names_and_columns(
    people: People,
    has_index: bool,
    conditions: list[Expression],
    days: Mapping[str, Expression],
    columns: list[Expression],
) -> None:
    """Find the faults in every name, and then in every column that is used, all at once."""
    study = people.study
    if HOUSEHOLD_SIZE in study.columns:
        cause = f"{quote(HOUSEHOLD_SIZE)} is built in, as the household's number of rows."
        raise InputError(cause, study.columns[HOUSEHOLD_SIZE].place)
    roles = ["household"] + ["index"] * has_index
    symptoms = [
        column_expression(name, study.document.place("symptoms", i))
        for i, name in enumerate(study.file.symptoms)
    ]
    used = [*map(people.role, roles), *conditions, *days.values(), *columns, *symptoms]
    faults = people.check_names([*people.own_columns(), *map(people.term, used)])
    try:
        people.households  # noqa: B018 - finding them is the check
    except InputError as fault:
        faults.append(fault)

    conditions = [*map(people.role, roles[1:]), *conditions]
    checks = (("truth", conditions), ("ordered", days.values()), ("without_strays", columns))
    for check, expressions in checks:
        for expression in expressions:
            try:
                getattr(people.operators(expression.place), check)(people.evaluate(expression))
            except InputError as fault:
                faults.append(fault)
    raise_each_once([*people.tables.faults, *faults])


def _check_symptoms(study: Study, variant: Variant, columns: list[Column]) -> None:
    """Refuse a symptom in a likelihood that needs it of the cases who might have been."""
    if variant.settings.ascertainment.probability < 1:
        for column in (column for column in columns if column.symptom):
            cause = (
                f"{quote(column.name)} is a symptom, so it is unknown of those who escaped. The "
                'chance of being found needs it of everyone, unless "probability" is 1.'
            )
            raise InputError(cause, study.place(variant, "ascertainment", "probability"))


def _ask(facts: Facts, columns: list[Column]) -> None:
    """Raise together all the questions that can be asked before any day at risk is found."""
    raise_together(
        [
            *gaps.missing_statuses(facts),
            *gaps.onsets_for_a_cohort_s_hazard(facts),
            *gaps.missing_covariates(facts, columns),
            *unfinished_follow_up(facts),
            *enrolment.ill_by_recruitment(facts),
            *enrolment.late_enrolment(facts),
        ]
    )


def _exclude_missing_covariates(flow: Flow, columns: list[Column], status: CaseStatus) -> None:
    """Exclude the households that lack a covariate which is needed."""
    for column in columns:
        whose = "a contact" if (status.index & ~status.exposed).any() else "a member"
        if column.role in INFECTOR_ROLES:
            whose = "a member" if (status.may_infect & ~status.case).any() else "a case"
        cure = 'To keep them, write under "baseline": missing_covariates: impute'
        reason = f"{quote(column.name)} is missing for {whose}"
        lacking = column.value.missing & column.needed(status)
        flow.exclude(lacking, reason, cure, "missing_covariates")


def _days_at_risk(facts: Facts, until: float) -> tuple[follow_up.Windows, CaseStatus]:
    """Return everyone's days at risk, with what those days add to what is known of them."""
    flow, settings, status = facts.flow, facts.settings, facts.status
    if not settings.descriptor.needs_days:
        return follow_up.final_sizes(flow, settings, facts.days, until, status), status
    if not settings.descriptor.dates_infections:
        return follow_up.find_windows(flow, settings, facts.days, until, status)
    windows = find_dating(facts, until)
    assert windows.dating is not None
    results = windows.dating.swabs.by_person(settings.tests, windows.at_risk)
    not_yet_ill = windows.at_risk & windows.dating.found_by_onset & (windows.dating.end < np.inf)
    may_infect = status.may_infect | (not_yet_ill & (settings.missing_covariates == "impute"))
    return windows, replace(status, results=results, may_infect=may_infect)


def _unrecorded(settings: Settings, status: CaseStatus) -> Bools:
    """Mark the people whose status is missing, and is not taken to mean "not ill"."""
    return status.lacking & (settings.missing_status in ("ignore", "impute"))


def _assemble(
    flow: Flow,
    variant: Variant,
    windows: follow_up.Windows,
    status: CaseStatus,
    columns: list[Column],
    pairs: PairConditions | None,
    carried: Mapping[str, Covariate],
) -> tuple[AnalysisSet, Ints]:
    """Build the analysis set of the people who are left, and return it with their rows.

    The people's order owes nothing to the order of the rows.
    """
    people, kept, likelihood = flow.people, flow.kept, variant.settings.descriptor
    raw, index = people.tables.people.raw, status.index
    unrecorded = _unrecorded(variant.settings, status)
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
        if column.value.kind == "since" and column.role not in INFECTOR_ROLES:
            check_switches(column, windows.first, np.fmin(windows.onset, windows.last), informative)
        elif column.value.kind == "since":
            end = people.household_max(windows.last, windows.at_risk)
            start = windows.onset
            if windows.dating:  # A hidden infection may be well before the first day at risk.
                start = people.household_min(windows.first, windows.at_risk) - LEAD
            check_switches(column, start, end, used & ~np.isnan(start))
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
    keys += [part.data for part in pairs.parts.values()] if pairs else []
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
        mixing=pairs.mixing(rows) if pairs else None,
        covariates=tuple(replace(c, values=c.values[rows]) for c in covariates),
        completions=completions,
        origin=origin,
        extras={name: replace(c, values=c.values[rows]) for name, c in carried.items()},
        flow=flow.steps(),
        file=raw.file,
        line=raw.lines[rows],
        identifiers=[people.households.levels[h] for h in households],
    )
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
