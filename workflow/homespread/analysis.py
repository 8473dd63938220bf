"""Reads one study's data, and builds and fits its models, for a job, a command or the API.

Imports are local, so that each caller pays only for what it uses.
"""

from __future__ import annotations

import logging
from collections.abc import Iterable, Mapping
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from homespread.compiling import ensure_compiled
from homespread.errors import InputError, placed, raise_together, unknown
from homespread.files import checksum_if_readable
from homespread.layout import DRAWS, WORK, Layout
from homespread.notices import Notice
from homespread.privacy import keep_private, make_private_folder
from homespread.questions import open_questions
from homespread.study.data_rules import data_key, tables_used
from homespread.study.expressions import Expression
from homespread.study.schema import Config
from homespread.study.study import Study

if TYPE_CHECKING:
    from homespread.arrays import Floats
    from homespread.inference.results import Fit
    from homespread.models.model import Model
    from homespread.prepare.analysis_set import AnalysisSet
    from homespread.prepare.read.raw import RawTable
    from homespread.prepare.tables import Tables

log = logging.getLogger(__name__)


class Analysis:
    """The work on one study in this process. `frames` stand in for some of the study's tables."""

    def __init__(
        self, study: Study, config: Config, frames: Mapping[str, Any] | None = None
    ) -> None:
        self.study, self.config, self.frames = study, config, frames or {}
        for name in self.frames.keys() - study.file.data.keys():
            raise InputError(unknown("table", name, study.file.data))
        self.layout = Layout.of_study(config.results, study.path)
        self.cores = 1
        """A long fit runs its chains on so many cores."""
        self._raw_table = cache(self._read_table)
        self._prepared: dict[str, AnalysisSet] = {}

    def download(self, name: str, path: Path) -> None:
        """Fetch a public table, or find it in the mirror, and put it at a path."""
        from homespread.prepare.download import fetch

        make_private_folder(self.layout.root / WORK)
        with placed(self.study.document.place("data", name, "url")):
            fetch(self.study.file.data[name], path, self.config.mirror)
        keep_private(path)

    def _read_table(self, name: str) -> RawTable:
        from homespread.prepare.load import load_table

        if name in self.frames:
            return load_table(self.study, name, self.frames[name])
        table = self.study.file.data[name]
        if not (table.url and table.sha256):
            return load_table(self.study, name, [self.study.file_path(file) for file in table.path])
        path = self.layout.download(table.url, table.sha256)
        if checksum_if_readable(path) != table.sha256.lower():
            self.download(name, path)
        return load_table(self.study, name, [path])

    def tables(self, variant: str) -> Tables:
        """Read the data tables that a variant uses."""
        from homespread.prepare.faults import each
        from homespread.prepare.tables import Tables

        names = tables_used(self.study, variant)
        return Tables(self.study, dict(zip(names, each(self._raw_table, names), strict=True)))

    def analysis_set(
        self, variant: str, extras: Mapping[str, Expression] | None = None
    ) -> AnalysisSet:
        """Prepare a variant's analysis set afresh, without storing it."""
        from homespread.prepare.build import analysis_set

        return analysis_set(self.tables(variant), self.study.variants[variant], extras)

    def prepared(self, variant: str) -> AnalysisSet:
        """Return a variant's analysis set, which is prepared once for all that share it."""
        if (key := data_key(self.study, variant)) not in self._prepared:
            self._prepared[key] = self.analysis_set(variant)
        return self._prepared[key]

    def model(self, variant: str, data: AnalysisSet | None = None) -> Model:
        """Build a variant's model, on its own analysis set unless another is given."""
        data = data or self.prepared(variant)
        likelihood = self.study.variants[variant].settings.likelihood
        ensure_compiled(likelihood, checks=False, cores=self.cores)
        return self.uncompiled_model(variant, data)

    def uncompiled_model(self, variant: str, data: AnalysisSet) -> Model:
        """Build a variant's model without compiling its kernels, to learn what it has."""
        from homespread.models.likelihood import build_model

        place = partial(self.study.place, self.study.variants[variant])
        with placed(place()):
            return build_model(data, self.study.variants[variant].settings, place=place)

    def check_named_priors(self, variant: str, model: Model) -> None:
        """Refuse a prior for a parameter that seems to be this model's, but that no variant has.

        Only the data can tell that of a misspelt level, or of a size that no household has.
        """
        for name in model.settings.priors.named:
            if name not in model.names and model.settings.may_have(name):
                others = {
                    (
                        data_key(self.study, other),
                        *v.settings.possible_parameters,
                        v.settings.size,
                    ): other
                    for other, v in self.study.variants.items()
                    if v.settings.may_have(name)
                }
                if not any(self._may_have(other, name) for other in others.values()):
                    place = self.study.place(self.study.variants[variant], "priors", name)
                    raise InputError(unknown("parameter", name, model.names), place)

    def _may_have(self, variant: str, parameter: str) -> bool:
        try:
            return parameter in self.uncompiled_model(variant, self.prepared(variant)).names
        except InputError:  # That variant's own job reports its fault.
            return True

    def questions(self, notices: Iterable[Notice]) -> list[InputError]:
        """Return a question for each of these notices that the study has yet to settle."""
        return list(open_questions(notices, self.study.file.acknowledge, self.study.path.name))

    def fitted(self, variant: str, data: AnalysisSet | None = None) -> Fit:
        """Fit a variant afresh, without storing the fit."""
        data = data or self.prepared(variant)
        raise_together(self.questions(data.notices))
        model = self.model(variant, data)
        raise_together(self.questions(model.notices()))
        self.check_named_priors(variant, model)
        from homespread.inference.fit import fit_model

        with placed(self.study.place(self.study.variants[variant], "priors")):
            sampling, name = self.study.sampling, self.study.name
            fit = fit_model(model, sampling, name, variant, self.cores)
        if not fit.summary["converged"]:
            log.warning("Warning: %s did not converge within max_iterations.", variant)
        return fit

    def draws_file(self, variant: str) -> Path:
        """Return the file that holds a variant's stored draws."""
        return self.layout.fit(variant) / DRAWS

    def draws(self, variant: str, model: Model) -> Floats:
        """Read a variant's stored draws, with a column for each of the model's parameters."""
        from homespread.inference.results import Draws

        return Draws.read(self.draws_file(variant)).pooled(model.names)

    def medians(self, variant: str) -> dict[str, float]:
        """Read the posterior medians of a variant's stored fit."""
        from homespread.inference.results import read_summary

        parameters = read_summary(self.layout.fit(variant))["parameters"]
        return {name: values["median"] for name, values in parameters.items()}
