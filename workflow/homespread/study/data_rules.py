"""Says which settings shape a variant's analysis set, so that variants can share one."""

from __future__ import annotations

from functools import lru_cache
from pathlib import Path
from typing import Any

from homespread.features.catalogue import FEATURES
from homespread.files import digest
from homespread.study.study import Study

_DATA_RULES = {
    "likelihood",
    "case_definition",
    "include",
    "follow_up",
    "references",
    "primary",
    "cases_found_by",
}
"""These settings decide which people a variant analyses, and how."""


@lru_cache(maxsize=10_000)
def data_key(study: Study, variant: str) -> str:
    """Return a short name that is the same for the variants which can share an analysis set."""
    return digest(data_rules(study, variant))


def first_variant(study: Study, key: str) -> str:
    """Name the first variant whose analysis set has this key."""
    return next(name for name in study.variants if data_key(study, name) == key)


def tables_used(study: Study, variant: str) -> list[str]:
    """Name the data tables that a variant reads."""
    file, series = study.file, study.variant(variant).settings.community.table
    return [
        name for name, table in file.data.items() if table.join or name in (file.roster, series)
    ]


def data_rules(study: Study, name: str) -> dict[str, Any]:
    """Return all the settings that shape a variant's analysis set."""
    variant = study.variants[name]
    settings, file = variant.settings, study.file
    keys = [("include",), ("community", "last_day"), ("community", "value")]
    expressions = [
        *study.case_expressions(settings.case_definition or ""),
        *(study.setting_expression(variant, *key) for key in keys),
        *(found for feature in FEATURES for found in feature.expressions(study, variant)),
    ]
    names = {*study.role_columns, *(column for _, column in settings.covariates)}
    names = names.union(*(expression.names for expression in expressions if expression))
    if file.data[file.roster].implied_index:  # Any expression may say what the index has.
        names |= study.columns.keys()
    return {
        **settings.model_dump(include=_DATA_RULES),
        **{feature.name: feature.data_rules(settings) for feature in FEATURES},
        "covariates": settings.covariates,
        "made_from_cases": settings.community.chosen.made_from_cases,
        "series": settings.community.table,
        "expressions": [expression and expression.text for expression in expressions],
        "design": file.design,
        "symptoms": file.symptoms,
        "columns": list(study.columns_behind(names).items()),
        "tables": {table: _how_to_read(study, table) for table in tables_used(study, name)},
    }


def _how_to_read(study: Study, name: str) -> dict[str, Any]:
    table = study.file.data[name]
    # A suffix picks a reader, and the names of stacked files can be a column's values.
    sources = table.path or [table.url or ""]
    names = sources if table.file_column else [Path(s.lower()).suffixes[-2:] for s in sources]
    return table.model_dump(exclude={"path", "url"}, exclude_defaults=True) | {"as": names}
