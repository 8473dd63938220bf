"""Describes how a variant's columns were read, and what its case definition made of them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import dataclass

import numpy as np

from homespread.arrays import Bools, Floats
from homespread.errors import counted, listing, quote
from homespread.features.tests.spec import results_of
from homespread.prepare.analysis_set import NEVER, UNKNOWN, AnalysisSet
from homespread.prepare.audit.evidence import Evidence, share_text
from homespread.prepare.names import Term
from homespread.prepare.people import People
from homespread.prepare.read import cells, words
from homespread.prepare.read.raw import RawColumn
from homespread.prepare.read.values import Value
from homespread.prepare.tracing import Tracer, term_label
from homespread.study.expressions import OVER_TABLE, Call

_MOST_SHOWN = 12
_KINDS = {"number": "numbers", "flag": "true or false", "date": "dates", "text": "text"}


@dataclass(frozen=True)
class ColumnReading:
    """This says how one column was read, in words for the terminal."""

    table: str
    """This names the column's table. It is empty for a column that the study file defines."""
    name: str
    kind: str
    missing: int
    values: str


def columns(evidence: Evidence, told: Container[tuple[str, str]] = ()) -> Iterator[ColumnReading]:
    """Describe the households, each raw column in use, and each column that the study defines.

    `told` holds the table and name of any column that needs no second description.
    """
    people = evidence.people
    name = people.households.raw.name if people.households.raw else "household"
    sizes = f"{counted(len(evidence.sizes), 'household')} of {_span(evidence.sizes)} rows"
    yield ColumnReading(people.tables.people.name, name, "households", 0, sizes)
    for sheet in (sheet for sheet in people.tables.sheets.values() if sheet.raw.chosen):
        kept = "{:,} of the file's {:,} rows were read".format(*sheet.raw.chosen or ())
        yield ColumnReading(sheet.name, "(rows)", "a condition", 0, kept)
    if (roster := people.tables.people).raw.merged_from:
        merged = f"{roster.raw.merged_from:,} rows became {(~roster.raw.is_implied).sum():,} people"
        yield ColumnReading(roster.name, "(rows)", "merged", 0, merged)
    for used in (u for u in evidence.used() if (u.sheet.name, u.raw.name) not in told):
        value, listed = used.value, ~used.sheet.raw.is_implied
        if evidence.is_yes_or_no(used):
            unknown = value.by_level(map(words.is_unknown, value.levels), True)
            kind, missing, shown = _KINDS["flag"], unknown, _tally(used.raw, ~unknown)
        else:
            kind, missing, shown = _kind(value), value.missing, values_text(value, ~value.missing)
        yield ColumnReading(
            used.sheet.name, used.raw.name, kind, int((missing & listed).sum()), shown
        )
    for name, value in people.computed.items():
        if value.raw is None and name != "household" and ("", name) not in told:
            if value.kind == "since":
                value = Value(value.reads_as, np.where(np.isinf(value.data), np.nan, value.data))
            shown = values_text(value, ~value.missing)
            yield ColumnReading("", name, _kind(value), int(value.missing.sum()), shown)


def _kind(value: Value) -> str:
    raw = value.raw
    is_flag = raw and 0 < len(raw.cells) <= _MOST_SHOWN and value.kind == "number"
    if raw and is_flag and all(cells.number(cell) in (0, 1) for cell in raw.cells):
        return _KINDS["flag"]
    return _KINDS[value.kind]


def _span(numbers: np.ndarray) -> str:
    return " to ".join(dict.fromkeys(f"{end:g}" for end in (numbers.min(), numbers.max())))


def values_text(value: Value, rows: Bools) -> str:
    """List some rows' values with their counts, or give their range if they are many."""
    if not len(data := value.data[rows]):
        return ""
    if value.raw and (value.kind == "text" or len(value.raw.cells) <= _MOST_SHOWN):
        return _tally(value.raw, rows)
    distinct, counts = np.unique(data, return_counts=True)
    if value.kind != "text" and len(distinct) > _MOST_SHOWN:
        return f"{value.describe(distinct[0])} to {value.describe(distinct[-1])}"
    return _listed([(value.describe(x), n) for x, n in zip(distinct, counts, strict=True)])


def _tally(raw: RawColumn, rows: Bools) -> str:
    """List the cells of some rows as the file has them, with their value labels and counts."""
    counts = np.bincount(raw.codes[rows] + 1, minlength=len(raw.cells) + 1)
    found: Counter[str] = Counter()
    for code in np.flatnonzero(counts).tolist():
        cell = raw.cells[code - 1] if code else ""
        label = f" = {raw.labels[cell]}" if cell in raw.labels else ""
        found[cell + label if cell else "blank"] += int(counts[code])
    if len(found) <= _MOST_SHOWN:
        numbered = {text: np.nan_to_num(cells.as_code(text), nan=np.inf) for text in found}
        return _listed(sorted(found.items(), key=lambda item: (numbered[item[0]], item[0])))
    return _listed(sorted(found.items(), key=lambda item: (-item[1], item[0])))


def _listed(counts: list[tuple[str, int]]) -> str:
    shown = [f"{quote(text, 40)[1:-1]} ({count:,})" for text, count in counts[:_MOST_SHOWN]]
    more = len(counts) - len(shown)
    return ", ".join(shown + ([f"and {more:,} more"] if more > 0 else []))


def case_definition(evidence: Evidence) -> list[str]:
    """Say which raw values make a case, which do not, and which leave it unknown."""
    people, name = evidence.people, evidence.variant.settings.case_definition or ""
    expression = people.study.case_expressions(name)[0]
    term, listed = people.term(expression), ~evidence.raw.is_implied
    truth = people.operators(expression.place).truth(people.evaluate(expression))
    lines = [f"Case definition {quote(name)}: {' '.join(expression.text.split())}"]
    lines += _by_outcome(people, term, truth, listed, ("a case", "not a case", "missing"), "")
    for found in Tracer(people).inputs(term).values():
        if isinstance(found.node, Call) and found.node.function in OVER_TABLE:
            condition = people.arguments_over_rows(found)[found.node.function in ("min", "max")]
            met = people.operators(found.place).truth(people.value(condition))
            lines.append(f"  Rows of {quote(condition.rows)} in {term_label(found)}")
            headings = ("counted", "not counted", "missing")
            lines += _by_outcome(people, condition, met, np.ones(len(met), bool), headings, "  ")
    if unmet := int((evidence.index & listed & (truth != 1)).sum()):
        lines.append(
            f"  {counted(unmet, 'index case')} did not meet it, and counted as ill even so."
        )
    onset = evidence.days.get("onset", np.full(len(truth), np.nan))
    if dated := int((~evidence.case & ~np.isnan(onset)).sum()):
        lines.append(
            f"  An onset is given for {counted(dated, 'person', 'people')} who did not meet it."
        )
    return lines


def results_of_tests(evidence: Evidence) -> dict[str, list[str]]:
    """Say for each test which raw values are positive, negative and missing, under a heading."""
    people, found = evidence.people, {}
    for name, result in results_of(people.study, evidence.variant).items():
        settings = evidence.variant.settings
        table, of_everyone = settings.tests[name].table, settings.descriptor.dates_infections
        whose = f"in the rows of {quote(table)}" if table else "index cases aside"
        whose = "of everyone" if of_everyone and not table else whose
        heading = f"Test {quote(name)}, {whose}: {' '.join(result.text.split())}"
        truth = people.operators(result.place).truth(people.evaluate(result, table))
        among = np.ones(len(truth), bool) if of_everyone else ~evidence.index
        headings = ("positive", "negative", "no result")
        lines = _by_outcome(people, people.term(result, table), truth, among, headings, "")
        found[heading] = [heading, *lines]
    return found


def _by_outcome(
    people: People, term: Term, truth: Floats, among: Bools, headings: tuple[str, ...], indent: str
) -> Iterator[str]:
    """Yield, for true, false and missing in turn, the values of each input of a condition."""
    inputs = [
        (term_label(t), people.source(t), people.value(t))
        for t in Tracer(people).inputs(term).values()
    ]
    for heading, rows in zip(headings, (truth == 1, truth == 0, np.isnan(truth)), strict=True):
        rows = rows & among
        yield f"{indent}  {heading}: {counted(int(rows.sum()), 'row')}"
        for label, source, value in inputs if rows.any() else ():
            absent = rows & value.missing
            gaps = _tally(source, absent) if source else f"missing ({int(absent.sum()):,})"
            parts = [values_text(value, rows & ~absent), gaps * bool(absent.any())]
            yield f"{indent}    {label}: {', '.join(filter(None, parts))}"


def outcomes(evidence: Evidence, data: AnalysisSet) -> list[str]:
    """Give the crude attack rate, beside that of each group of excluded households."""
    whom = "contacts" if data.index.any() else "members"
    known = int((data.at_risk & data.recorded).sum())
    whose = " whose status is known" if known < data.counts["at_risk"] else ""
    crude = share_text(data.counts["cases"], known)
    lines = [f"Crude attack rate: {crude} of those at risk{whose}."]
    lines += [*_unknown_statuses(data), *_evidence_of_times(data), *_kinds_of_pair(data)]
    if evidence.flow.losses:
        rates = [("In the households analysed", evidence.flow.kept)]
        rates += [(f"Excluded, {loss.reason}", loss.people) for loss in evidence.flow.losses]
        lines.append(f"Cases among all {whom}, whenever they fell ill:")
        lines += [f"  {who}: {share_text(*evidence.attack_rate(rows))}" for who, rows in rates]
    if evidence.variant.settings.descriptor.needs_days and (gaps := _days_between_onsets(data)):
        lines.append(gaps)
    return lines


def _unknown_statuses(data: AnalysisSet) -> Iterator[str]:
    """Count the people whose status is unknown, and say what the model makes of them."""
    if ignored := int(data.ignored.sum()):
        yield f"Ignored, for want of a status: {counted(ignored, 'person', 'people')}."
    if data.results:
        positive, untested = (
            int((data.apparent_case & data.at_risk).sum()),
            int(data.unassessed.sum()),
        )
        yield f"Of those at risk, {positive:,} had a positive result, and {untested:,} no result."
    elif unknown := int(data.uncertain.sum()):
        yield f"Of those at risk, {unknown:,} had no status, and may have been infected."


def _evidence_of_times(data: AnalysisSet) -> Iterator[str]:
    """Count each kind of evidence on the times of infection, and say how escapes are read."""
    if not (dating := data.dating):
        return
    counts = {
        "onset": (dating.illness != NEVER).sum(),
        "dated result": np.isfinite(dating.swabs.day).sum(),
        '"infected_after" day': np.isfinite(dating.after).sum(),
        '"infected_by" day': np.isfinite(dating.before).sum(),
    }
    found = [counted(int(count), kind) for kind, count in counts.items() if count]
    yield f"The infections are dated by {listing(found) if found else 'nothing'}."
    if dating.found_by_onset:
        yield "Cases were found by onset, so anyone else may have been infected and not yet ill."
    elif not data.results:
        yield "Cases were found by test, so nobody else was infected."


def _kinds_of_pair(data: AnalysisSet) -> Iterator[str]:
    """Count the ordered pairs of each kind that end in someone at risk, and the cases in them."""
    if not (mixing := data.blocks.get("pairs")):
        return
    source, contact = data.every_pair()
    counts = data.at_risk[contact] & ~data.ignored[source] & (source != contact)
    source, contact, is_case = source[counts], contact[counts], data.apparent_case
    kinds = {quote(name): meets[counts] for name, meets in mixing.meets.items()}
    yield "Ordered pairs that end in someone at risk:"
    for name, pairs in (kinds | {"none of these": ~np.any(list(kinds.values()), axis=0)}).items():
        exposed = pairs & is_case[source]
        yield (
            f"  {name}: {int(pairs.sum()):,}. The first was a case in {int(exposed.sum()):,}, "
            f"and both were in {int((exposed & is_case[contact]).sum()):,}."
        )


def _days_between_onsets(data: AnalysisSet) -> str:
    onset = np.where(data.onset == UNKNOWN, NEVER, data.onset)
    if data.design == "cohort":
        first, since = np.minimum.reduceat(onset, data.start[:-1])[data.household], "first case's"
        later = (onset < NEVER) & (onset > first)
    else:
        first, since, later = data.index_onset, "index case's", (onset < NEVER) & ~data.index
        later &= first < UNKNOWN
    if not later.any():
        return ""
    gaps = (onset - first)[later]
    lower, median, upper = np.quantile(gaps, [0.25, 0.5, 0.75])
    return (
        f"Days between onsets, from the {since} to each other case's: median {median:g}, "
        f"quartiles {lower:g} and {upper:g}, range {_span(gaps)} ({counted(len(gaps), 'case')})."
    )
