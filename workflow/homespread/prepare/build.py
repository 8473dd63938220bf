"""Builds a variant's analysis set from the study's tables."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from homespread.arrays import Ints
from homespread.errors import InputError, quote, raise_together
from homespread.features.catalogue import parts
from homespread.features.tests.swabs import tests_have_dates
from homespread.prepare import follow_up
from homespread.prepare.analysis_set import AnalysisSet
from homespread.prepare.ask import enrolment, gaps
from homespread.prepare.ask.facts import Facts
from homespread.prepare.ask.unfinished import unfinished_follow_up
from homespread.prepare.assembly import assemble, unrecorded_of
from homespread.prepare.audit.evidence import Evidence
from homespread.prepare.audit.warnings import audit
from homespread.prepare.covariates import (
    Column,
    read_column,
    report_column,
)
from homespread.prepare.dating import find_dating
from homespread.prepare.faults import raise_each_once
from homespread.prepare.flow import Flow
from homespread.prepare.names import HOUSEHOLD_SIZE
from homespread.prepare.people import People
from homespread.prepare.reader import FeatureReader
from homespread.prepare.series import daily_series
from homespread.prepare.status import CaseStatus, check_status, read_status
from homespread.prepare.tables import Tables
from homespread.study.expressions import Expression, column_expression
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
    readers: list[FeatureReader] = [reader(study, variant) for reader in parts("data", "READER")]
    for reader in readers:
        tables = reader.with_people(tables)
    people = People(tables, onset)
    include = study.setting_expression(variant, "include")
    day_columns = follow_up.day_columns(people, settings, onset)
    named = _covariate_expressions(study, variant)
    conditions = [is_case, *filter(None, [include])]
    columns_read = [*(e for _, e in named), *extras.values()]
    for reader in readers:
        conditions += reader.conditions()
        columns_read += reader.columns()
    has_index = study.has_index_cases(variant.name)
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
    for reader in readers:
        reader.choose_households(flow)
    status = read_status(flow, variant, is_case, index)
    for reader in readers:
        status = reader.with_status(flow, status)
    days, dated = follow_up.read_days(people, day_columns, tests_have_dates(people, variant))
    calendar = dated if settings.descriptor.needs_days else None
    columns = [read_column(people, role, e, calendar) for role, e in named]
    for reader in readers:
        reader.check_covariates(flow, columns)
    until = follow_up.end_of_the_data(people, variant, dated)
    facts = Facts(variant, flow, status, days, dated)
    if (recruitment := enrolment.recruitment_by_default(facts)) is not None:
        day_columns |= {"recruitment": people.role("recruitment")}
        facts = replace(facts, days=(days := days | {"recruitment": recruitment}))
    _ask(facts, columns)
    people.notices += enrolment.ignored_enrolment(facts)

    follow_up.exclude_missing_days(flow, settings, days, status)
    for reader in readers:
        reader.read(flow, status, columns)
    windows, status = _days_at_risk(facts, until)
    if not (windows.at_risk & flow.kept).any():
        raise InputError("nobody is at risk in the households that are left.", flow.place)
    check_status(flow, variant, status, is_case)
    for reader in readers:
        reader.check(flow, status, windows.at_risk)

    carried = {
        name: report_column(people, name, expression, windows, calendar)
        for name, expression in extras.items()
    }
    data, rows = assemble(flow, variant, windows, status, columns, readers, carried)
    data = replace(data, dated=dated, from_recruitment="recruitment" in days)
    if settings.community.chosen.reads_table:
        data = replace(data, series=daily_series(people, variant, data))
    unknown = unrecorded_of(settings, status)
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
    roles = ["household"] + (["index"] if has_index else [])
    symptoms = [
        column_expression(name, study.document.place("symptoms", i))
        for i, name in enumerate(study.file.symptoms)
    ]
    used = [*map(people.role, roles), *conditions, *days.values(), *columns, *symptoms]
    faults = people.check_names([*people.own_columns(), *map(people.term, used)])
    try:
        people.check_households()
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
