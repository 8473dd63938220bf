"""Finds every fault in a study that can be found without fitting it, and audits its data."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from homespread.analysis import Analysis
from homespread.commands.check_report import ReportValidation
from homespread.errors import InputError, Question, placed
from homespread.exhibits.shared.known import FitNames
from homespread.notices import Notice
from homespread.prepare.analysis_set import AnalysisSet
from homespread.prepare.audit import description
from homespread.prepare.build import prepare
from homespread.study.data_rules import data_key
from homespread.study.variants import BASELINE, Variant

_MOST_FAULTS = 20


@dataclass
class Validation:
    """This holds all that `homespread check` tells of a study."""

    columns: dict[tuple[str, str], description.ColumnReading] = field(default_factory=dict)
    case_definitions: dict[str, list[str]] = field(default_factory=dict)
    analysis_sets: dict[str, AnalysisSet] = field(default_factory=dict)
    """This holds the analysis set of each variant that has no fault."""
    outcomes: dict[str, list[str]] = field(default_factory=dict)
    """This holds the lines that describe each analysis set's outcomes, by its data key."""
    notices: dict[str, list[Notice]] = field(default_factory=dict)
    faults: list[InputError] = field(default_factory=list)


def validate_study(analysis: Analysis) -> Validation:
    """Prepare each variant's data, build its model, and try the report's names against them."""
    study, found = analysis.study, Validation()
    by_key: dict[str, AnalysisSet | None] = {}
    built: dict[tuple[str, ...], FitNames | None] = {}
    report = ReportValidation(analysis)
    for name, variant in study.variants.items():
        key = data_key(study, name)
        try:
            if key not in by_key:
                by_key[key] = None
                by_key[key] = _described(analysis, variant, found)
            if (data := by_key[key]) is None:
                continue
            found.notices[name] = list(data.notices)
            settings = variant.settings
            form = key, settings.model_dump_json(exclude={"priors"}), *settings.priors.named
            if form not in built:
                built[form] = None
                model = analysis.uncompiled_model(name, data)
                analysis.check_named_priors(name, model)
                with placed(study.place(variant)):
                    model.check_cases_have_sources()
                built[form] = report.learn(model)
                found.notices[name] += model.notices()
            if names := built[form]:
                report.names[name] = names
            found.analysis_sets[name] = data
        except InputError as fault:
            has_others = bool(found.analysis_sets)
            found.faults.append(InputError(f"{fault} (variant {name})") if has_others else fault)
            if name == BASELINE and isinstance(fault, Question):
                break  # Its answer may serve every variant.
    if not found.faults:
        found.faults += report.faults()
        told = {notice.name for notices in found.notices.values() for notice in notices}
        # A column that only a table reads changes no estimate, so it stops no fit.
        of_tables = (notice for notice in report.notices if notice.name not in told)
        found.notices[BASELINE] += [replace(notice, is_slight=True) for notice in of_tables]
        found.notices[BASELINE] += [] if found.faults else report.unused_labels()
        for reading in report.columns:
            found.columns.setdefault((reading.table, reading.name), reading)
    found.faults += analysis.questions(n for own in found.notices.values() for n in own)
    found.faults = list({str(fault): fault for fault in found.faults}.values())
    del found.faults[_MOST_FAULTS:]
    return found


def _described(analysis: Analysis, variant: Variant, found: Validation) -> AnalysisSet:
    """Prepare a variant's data, and add what has not yet been said of them to the findings."""
    prepared = prepare(analysis.tables(variant.name), variant, {})
    evidence, definition = prepared.evidence, variant.settings.case_definition or ""
    for reading in description.columns(evidence, found.columns):
        found.columns[reading.table, reading.name] = reading
    if definition not in found.case_definitions:
        found.case_definitions[definition] = description.case_definition(evidence)
    found.case_definitions |= description.results_of_tests(evidence)
    key = data_key(analysis.study, variant.name)
    found.outcomes[key] = description.outcomes(evidence, prepared.data)
    return prepared.data
