"""One version of all that a study's results are made from.

A run resolves each study once, and stores that in the results folder. Its jobs read the stored
version, and stop if one of the user's files no longer has the checksum that it gives. So an edit in
mid-run cannot reach some results and miss others.
"""

from __future__ import annotations

import json
from dataclasses import asdict, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from homespread.errors import InputError, Place, quote
from homespread.files import checksum_if_readable, digest, file_name
from homespread.layout import RESERVED, Layout
from homespread.pipeline.software import Software
from homespread.study.contents import contents
from homespread.study.schema import Config
from homespread.study.study import Study, load_study, study_from
from homespread.study.yaml_file import parse_yaml

_DATA_RULES = {
    "likelihood",
    "case_definition",
    "include",
    "unlisted_members",
    "follow_up",
    "references",
    "missing_onset",
    "missing_covariates",
    "missing_status",
    "ascertainment",
    "primary",
    "cases_found_by",
    "earlier_positives",
}
"""These settings decide which people a variant analyses, and how."""


class InputChanged(InputError):
    """Something that a run reads is no longer what it was when the run started."""

    def __init__(self, what: str, place: Place | None = None) -> None:
        super().__init__(
            f"{what} changed after this run started, so it stopped rather than mix two versions.",
            place,
        )


class ResolvedStudy:
    """A study with its workflow settings, the checksums of its files, and the software."""

    def __init__(self, study: Study, config: Config, software: Software | None = None) -> None:
        if study.name.casefold() in RESERVED:
            cause = f"a study cannot be named {quote(study.name)}: the results use that name."
            raise InputError(cause, Place(str(study.path)))
        self.study, self.config, self.results = study, config, Path(config.results)
        self.layout = Layout(self.results / file_name(study.name))
        self.entries = {(entry.section, entry.name): entry for entry in contents(study)}
        self.is_stored = False
        """This is a run's stored version, and not the study file as it is now."""
        self.data_key = cache(lambda variant: digest(self.data_rules(variant)))
        """Variants for which this returns the same key can share an analysis set."""
        self._software = software
        self._checksums: dict[str, str | None] = {}

    @classmethod
    def load(cls, path: str, config: Config, software: Software | None = None) -> ResolvedStudy:
        """Resolve a study file as it is now."""
        return cls(load_study(path, config.sampling, config.power), config, software)

    @classmethod
    def from_json(cls, text: str, results: str) -> ResolvedStudy:
        """Open a version that `to_json` gave, for a run in this results folder."""
        stored = json.loads(text)
        config = Config.model_validate(stored["config"] | {"results": results})
        document = replace(parse_yaml(stored["text"], stored["path"]), sha256=stored["sha256"])
        study = study_from(document, Path(stored["path"]), config.sampling, config.power)
        resolved = cls(study, config, Software(**stored["software"]))
        resolved.is_stored, resolved._checksums = True, stored["files"]
        return resolved

    def to_json(self) -> str:
        content = {
            "path": self.study.path.as_posix(),
            "sha256": self.study.document.sha256,
            "config": self.options,
            "files": {file: self.checksum(file) for file in self.local_files},
            "software": asdict(self.software),
            "text": self.study.document.text,
        }
        return json.dumps(content, indent=1)

    @property
    def options(self) -> dict[str, Any]:
        """These are the keys of config.yaml that the study's jobs need."""
        keys = {"mirror", "sampling", "batch", "power"}
        return self.config.model_dump(mode="json", include=keys, exclude_defaults=True)

    @property
    def software(self) -> Software:
        self._software = self._software or Software.now()
        return self._software

    @cached_property
    def local_files(self) -> list[str]:
        """These are the user's files that the study names, with their paths as it writes them."""
        tables = [path for table in self.study.file.data.values() for path in table.path]
        shown = [file for entry in self.entries.values() for file in entry.item.files()]
        return list(dict.fromkeys(tables + shown))

    def checksum(self, file: str) -> str | None:
        """Return the checksum that a local file first had, or None if it was unreadable."""
        if file not in self._checksums:
            self._checksums[file] = checksum_if_readable(self.study.file_path(file))
        return self._checksums[file]

    def check_file(self, file: str) -> None:
        """Refuse to credit a result to a local file that has changed since it was planned."""
        path = self.study.file_path(file)
        if self.checksum(file) != checksum_if_readable(path):
            raise InputChanged("this file", Place(str(path)))

    def check_software(self) -> None:
        """Refuse to credit a result to code or libraries that have changed since it was planned."""
        if Software.now(self.software.pinned) != self.software:
            raise InputChanged("homespread's code, or a library that it uses,")

    def tables_used(self, variant: str) -> list[str]:
        """Name the data tables that a variant reads."""
        file, series = self.study.file, self.study.variant(variant).settings.community.table
        return [
            name for name, table in file.data.items() if table.join or name in (file.roster, series)
        ]

    def first_variant(self, data_key: str) -> str:
        """Name the first variant that uses an analysis set."""
        return next(name for name in self.study.variants if self.data_key(name) == data_key)

    def data_rules(self, name: str) -> dict[str, Any]:
        """Return all the settings that shape a variant's analysis set."""
        study, variant = self.study, self.study.variants[name]
        settings, file = variant.settings, study.file
        keys = [("include",), ("community", "last_day"), ("community", "value")]
        expressions = [
            *study.case_expressions(settings.case_definition or ""),
            *(study.setting_expression(variant, *key) for key in keys),
            study.members_expression(variant),
            *study.pair_conditions(variant).values(),
            *study.test_results(variant).values(),
            *study.test_days(variant).values(),
        ]
        names = {*study.role_columns, *(column for _, column in settings.covariates)}
        names = names.union(*(expression.names for expression in expressions if expression))
        if file.data[file.roster].implied_index:  # Any expression may say what the index has.
            names |= study.columns.keys()
        return {
            **settings.model_dump(include=_DATA_RULES),
            "answered": [
                settings.gives(f"missing_{key}") for key in ("status", "onset", "covariates")
            ],
            "covariates": settings.covariates,
            "made_from_cases": settings.community.chosen.made_from_cases,
            "series": settings.community.table,
            "pairs": [list(settings.pairs), bool(settings.pairs) and settings.size.chosen.shared],
            "tests": [
                (n, t.sensitivity == 1, t.specificity == 1, t.table, bool(t.day), t.span)
                for n, t in settings.tests.items()
            ],
            "expressions": [expression and expression.text for expression in expressions],
            "design": file.design,
            "symptoms": file.symptoms,
            "columns": list(study.columns_behind(names).items()),
            "tables": {table: self._how_to_read(table) for table in self.tables_used(name)},
        }

    def _how_to_read(self, name: str) -> dict[str, Any]:
        table = self.study.file.data[name]
        # A suffix picks a reader, and the names of stacked files can be a column's values.
        sources = table.path or [table.url or ""]
        names = sources if table.file_column else [Path(s.lower()).suffixes[-2:] for s in sources]
        return table.model_dump(exclude={"path", "url"}, exclude_defaults=True) | {"as": names}
