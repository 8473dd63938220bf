"""Loads a study file, and checks that its parts agree with each other."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

from homespread.errors import InputError, Place, Question, quote, raise_together, unknown
from homespread.features.catalogue import FEATURES
from homespread.features.tests.spec import days_of
from homespread.study.experiments import Power, Recovery
from homespread.study.expressions import Expression, column_expression, parse
from homespread.study.likelihoods.catalogue import DEFAULT
from homespread.study.model_keys import REMOVABLE
from homespread.study.schema import Sampling
from homespread.study.section import KeyFault, validate
from homespread.study.study_file import StudyFile
from homespread.study.variants import BASELINE, Variant, build_variants, setting_place
from homespread.study.yaml_file import YamlFile, read_yaml

ROLE_COLUMNS = ("household", "index", "onset", "recruitment", "first_day", "last_day")
"""A column with one of these names has a built-in meaning."""
BOUND_COLUMNS = ("infected_after", "infected_by")
"""These have one too, under a likelihood that dates the infections, if the study defines them.

A raw column is not enough, since line lists use `infected_by` for the infector.
"""
TODO = "TODO"
"""`homespread init` gives this value to a key that only the user can settle."""
_DRAFTED = ("design", "data", "columns", "case_definitions", "baseline")


@dataclass(frozen=True, eq=False)
class Study:
    """A study is a validated study file, with its variants and the sampling settings in force."""

    path: Path
    file: StudyFile
    document: YamlFile
    variants: dict[str, Variant]
    sampling: Sampling

    def __repr__(self) -> str:
        return f"Study({self.name!r}, variants={len(self.variants)})"

    @property
    def name(self) -> str:
        """Return the study's name, which is its file's name without the extension."""
        return self.path.stem

    @property
    def title(self) -> str:
        """Return the title that the study file gives, or else the study's name."""
        return self.file.title or self.name

    @cached_property
    def columns(self) -> dict[str, Expression]:
        """Return the parsed expression of each column that the study defines, in order."""
        return {
            name: parse(text, self.document.place("columns", name))
            for name, text in self.file.columns.items()
        }

    @cached_property
    def covariates(self) -> frozenset[str]:
        """Return the names of the columns that any variant's model reads."""
        return frozenset(name for v in self.variants.values() for _, name in v.settings.covariates)

    @cached_property
    def entry_names(self) -> frozenset[str]:
        """Return the names that any variant gives to things such as kinds of pair and tests."""
        every = (variant.settings for variant in self.variants.values())
        keys = [key for key in REMOVABLE if key != "fixed"]  # Those names are not the user's.
        return frozenset(
            name for settings in every for key in keys for name in getattr(settings, key)
        )

    @cached_property
    def experiments(self) -> dict[str, Recovery]:
        """Return the recovery studies by name, including those that make up the power study."""
        return self.file.recovery | (self.file.power.recoveries() if self.file.power else {})

    def file_path(self, written: str) -> Path:
        """Return the path of a file that the study file names, accepting Windows separators too."""
        given = self.path.parent / os.path.expanduser(written.replace("\\", "/").replace("\0", ""))
        tidy = Path(os.path.normpath(given))
        return tidy if tidy.resolve() == given.resolve() else given

    def variant(self, name: str, place: Place | None = None) -> Variant:
        """Return the variant of this name, or raise an error at `place` if there is none."""
        if name not in self.variants:
            raise InputError(
                unknown("variant", name, self.variants), place or Place(str(self.path))
            )
        return self.variants[name]

    def axis(self, axis: str) -> list[str]:
        """Return the names of the variants that an axis compares: the baseline, then each level."""
        return [BASELINE, *(f"{axis}.{level}" for level in self.file.sensitivity[axis])]

    def experiment_place(self, name: str, key: str) -> Place:
        """Return where a key of a recovery study, or of the power study, stands in the file."""
        section = ("recovery", name) if name in self.file.recovery else ("power",)
        return self.document.place(*section, key)

    def select(self, names: Iterable[str], place: Place | None = None) -> list[str]:
        """Return the variants that are named. An axis stands for the baseline and its levels."""
        selected = []
        for name in names:
            if name in self.variants:
                selected.append(name)
            elif name in self.file.sensitivity:
                selected += self.axis(name)
            else:
                cause = unknown("axis or variant", name, [*self.file.sensitivity, *self.variants])
                raise InputError(cause, place or Place(str(self.path)))
        return list(dict.fromkeys(selected))

    @cached_property
    def checked(self) -> frozenset[str]:
        """Return the names of the variants that get the simulation and permutation checks."""
        chosen = self.sampling.checked
        return frozenset(self.variants if chosen is None else self.select(chosen))

    def place(self, variant: Variant, *keys: str | int) -> Place:
        """Return where one of a variant's settings was written in the study file."""
        return setting_place(self.document, variant.levels, *keys)

    def case_expressions(self, name: str) -> tuple[Expression, Expression]:
        """Return the expressions for who is a case under a definition, and for their onset."""
        definition, keys = self.file.case_definitions[name], ("case_definitions", name)
        case = parse(definition.case, self.document.place(*keys, "case"))
        place = self.document.place(*keys, "onset")
        if definition.onset is None:
            return case, column_expression("onset", place)
        return case, parse(definition.onset, place)

    def setting_expression(self, variant: Variant, *keys: str) -> Expression | None:
        """Parse a variant's setting, such as `include`, or return None if it is not set."""
        value: Any = variant.settings
        for key in keys:
            value = getattr(value, key)
        return None if value is None else parse(value, self.place(variant, *keys))

    @cached_property
    def role_columns(self) -> tuple[str, ...]:
        """Return the names of the columns that have a built-in meaning in this study."""
        dates = any(v.settings.descriptor.dates_infections for v in self.variants.values())
        return ROLE_COLUMNS + BOUND_COLUMNS * dates

    def has_index_cases(self, variant: str = BASELINE) -> bool:
        """Say whether a variant's households are found through known index cases."""
        through_any_case = self.variants[variant].settings.ascertainment.through_any_case
        return self.file.design == "case_ascertained" and not through_any_case

    def columns_behind(self, names: Iterable[str]) -> dict[str, str]:
        """Return, in order, the definitions of some columns and of all that they rest on."""
        needed = {name.strip().casefold() for name in names}
        found = {}
        for name, expression in reversed(self.columns.items()):
            if name.strip().casefold() in needed:
                found[name] = expression.text
                needed |= {used.strip().casefold() for used in expression.names}
        return dict(reversed(found.items()))


def load_study(
    path: str | Path, sampling: Sampling | None = None, power: Power | None = None
) -> Study:
    """Read and validate a study file.

    `sampling` gives defaults, which the file overrides. `power` replaces the file's own.
    """
    return study_from(read_yaml(Path(path)), Path(path), sampling, power)


def study_from(
    document: YamlFile, path: Path, sampling: Sampling | None = None, power: Power | None = None
) -> Study:
    """Validate a study file that has already been read as YAML, and return its study."""
    raise_together(_open_questions(document))
    file = validate(StudyFile, document.content, document.place)
    file = file.model_copy(update={"power": power or file.power})
    chosen = (sampling or Sampling()).model_copy(
        update=file.sampling.model_dump(exclude_unset=True)
    )
    study = Study(path, file, document, build_variants(file, document), chosen)
    faults = []
    for check in (_check_expressions, _check_variants, _check_parameters, _check_references):
        try:
            check(study)
        except InputError as fault:
            faults.append(fault)
    raise_together(faults)
    return study


def _open_questions(document: YamlFile) -> Iterator[Question]:
    """Yield a question for each key that `homespread init` left for the user to answer."""
    for keys in document.lines:
        if keys[0] in _DRAFTED and len(keys) <= 3 and isinstance(keys[-1], str):
            value: Any = document.content
            for key in keys:
                value = value[key]
            if value == TODO:
                cause = (
                    f"{quote(keys[-1])} is still {TODO}. Answer the question that stands below it."
                )
                yield Question(cause, document.place(*keys))


def _check_expressions(study: Study) -> None:
    for name, expression in study.columns.items():
        role = name.strip().casefold()
        if role in study.role_columns and role not in study.columns:
            cause = f"write {quote(name)} as {quote(role)}, or it will not be used as that."
            raise InputError(cause, expression.place)
    for name in study.file.case_definitions:
        study.case_expressions(name)
    for name, table in study.file.data.items():
        if table.rows is not None:
            parse(table.rows, study.document.place("data", name, "rows"))


def _check_variants(study: Study) -> None:
    definitions = study.file.case_definitions
    series = [name for name, table in study.file.data.items() if not table.join]
    series.remove(study.file.roster)
    for variant in study.variants.values():
        settings = variant.settings
        if settings.case_definition not in definitions:
            cause = unknown("case definition", settings.case_definition, definitions)
            if settings.case_definition is None:
                cause = '"case_definition" is required where there are several.'
            raise InputError(cause, study.place(variant, "case_definition"))
        if study.file.design == "cohort" and settings.secondary != "same":
            cause = f'"secondary: {settings.secondary}" needs index cases, and a cohort has none.'
            raise InputError(cause, study.place(variant, "secondary"))
        for feature in FEATURES:
            feature.check_in(study, variant)
        _check_in_use(study, variant)
        if settings.community.chosen.reads_table and settings.community.table not in series:
            cause = unknown('series (a table with no "join")', settings.community.table, series)
            raise InputError(cause, study.place(variant, "community", "table"))
        for column in settings.references.keys() - study.covariates:
            cause = unknown("covariate", column, sorted(study.covariates))
            raise InputError(cause, study.place(variant, "references", column))
        if not variant.is_crossed:
            study.setting_expression(variant, "include")
            study.setting_expression(variant, "community", "last_day")
            study.setting_expression(variant, "community", "value")
            for feature in FEATURES:
                feature.expressions(study, variant)


def _check_in_use(study: Study, variant: Variant) -> None:
    """Check the keys that depend on the design."""
    try:
        variant.settings.descriptor.check_in_use(variant.settings)
    except KeyFault as fault:
        raise InputError(str(fault), study.place(variant, fault.key)) from None
    follow_up = variant.settings.follow_up
    if not (variant.settings.descriptor.needs_days or follow_up.cut is None or follow_up.days):
        cause = (
            'final sizes keep the households that had finished their follow-up by "until", so they '
            'need index cases and "follow_up: {days: …}". Or choose the households with "include".'
        )
        raise InputError(cause, study.place(variant, "follow_up", "until"))


def _check_parameters(study: Study) -> None:
    """Refuse a prior for a parameter whose name is wrong whatever the data hold."""
    variants = study.variants.values()
    found: set[str] = set()
    for variant in variants:
        settings = variant.settings
        for name in settings.priors.named.keys() - found:
            if not any(other.settings.may_have(name) for other in variants):
                known = [n for other in variants for n in other.settings.possible_parameters]
                cause = unknown("parameter", name, list(dict.fromkeys(known)))
                raise InputError(cause, study.place(variant, "priors", name))
            found.add(name)


def _check_references(study: Study) -> None:
    """Check the parts of the study file that refer to its variants and axes."""
    place = study.document.place
    study.select(study.sampling.checked or (), place("sampling", "checked"))
    if study.file.power:
        study.variant(study.file.power.variant, place("power", "variant"))
    for name, recovery in study.file.recovery.items():
        settings = study.variant(recovery.variant, place("recovery", name, "variant")).settings
        plain = not (
            settings.covariates or settings.has_ratios or settings.community.chosen.reads_table
        )
        circular = (
            settings.community.chosen.made_from_cases or settings.serial_interval.first_lag == 0
        )
        if recovery.generator == "prior" and circular:
            cause = (
                "a model with lag 0 or the cohort's own hazard cannot be simulated from its prior."
            )
            raise InputError(cause, place("recovery", name, "generator"))
        if recovery.generator == "continuous_pairs" and not (
            plain and settings.descriptor is DEFAULT
        ):
            cause = (
                f"continuous_pairs needs a variant of {DEFAULT.name} with no covariates, no pairs "
                "and no series."
            )
            raise InputError(cause, place("recovery", name, "generator"))
    for name, experiment in study.experiments.items():
        if experiment.schedule and not days_of(study, study.variants[experiment.variant]):
            key = "schedule" if name in study.file.recovery else "schedules"
            cause = 'a schedule of swabs needs a variant in which a test has a "day".'
            raise InputError(cause, study.experiment_place(name, key))
    study.file.report.check(study, partial(place, "report"))
    if reserved := {"flow", "estimates"} & {axis.casefold() for axis in study.file.sensitivity}:
        name = reserved.pop()
        cause = f"an axis cannot be named {quote(name)}: the table {name}.csv has that name."
        raise InputError(cause, place("sensitivity", name))
