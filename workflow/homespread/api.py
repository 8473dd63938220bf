"""The Python interface, for notebooks and scripts."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from importlib import import_module
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from homespread.analysis import Analysis
from homespread.errors import InputError
from homespread.features.imputation.spec import COPRIMARY
from homespread.files import checksum_if_readable
from homespread.inference.results import Fit, notices_of
from homespread.notices import Notice
from homespread.ownership import refuse_all_but_a_fit
from homespread.prepare.build import prepare
from homespread.process import cores_available
from homespread.report.flags import estimate_cell, quantities
from homespread.simulation.outcomes import simulate_once, simulated_results
from homespread.study.schema import Config
from homespread.study.study import Study
from homespread.study.study import load_study as read_study

Frames: TypeAlias = pd.DataFrame | Mapping[str, pd.DataFrame]

__all__ = ["InputError", "Result", "fit", "load_study", "open_fit", "simulate"]


class Result:
    """One variant's fit. `fit` and `open_fit` make it."""

    def __init__(self, stored: Fit) -> None:
        self._fit = stored

    def __repr__(self) -> str:
        about = self.summary
        return f"Result({about['study']!r}, {about['variant']!r}, converged={self.converged})"

    @property
    def summary(self) -> dict[str, Any]:
        """The content of `summary.json`: the counts, estimates, measures of fit and warnings."""
        return self._fit.summary

    @property
    def converged(self) -> bool:
        """Whether every parameter met the study's `min_ess` and `max_r_hat`."""
        return bool(self.summary["converged"])

    @property
    def estimates(self) -> pd.DataFrame:
        """A row for each parameter and derived quantity, named as in `summary.json`.

        The columns are `median`, `lower` and `upper` (the central 95% interval), `mle`, `ess`,
        `r_hat`, and `caution`, which is empty unless the data cannot estimate the quantity or
        its prior shapes it.
        """
        found = quantities(self.summary)
        columns = ["median", "lower", "upper", "mle", "ess", "r_hat"]
        frame = pd.DataFrame(
            found.values(), pd.Index(list(found), name="parameter"), columns, float
        )
        frame["caution"] = [" ".join(estimate_cell(self.summary, name).notes) for name in found]
        return frame

    @property
    def draws(self) -> pd.DataFrame:
        """A row for each draw: `.chain`, `.iteration`, then a column for each parameter."""
        draws = self._fit.draws
        chain, iteration = np.indices(draws.values.shape[:2]).reshape(2, -1) + 1
        values = {name: draws[name].ravel() for name in draws.names}
        return pd.DataFrame({".chain": chain, ".iteration": iteration} | values)

    def to_arviz(self) -> Any:
        """Return the posterior, in the form that the installed ArviZ takes.

        Raises:
            ImportError: ArviZ is not installed. It does not come with homespread.
        """
        posterior = {name: self._fit.draws[name] for name in self._fit.draws.names}
        if find_spec("arviz") and version("arviz").startswith("0."):
            return import_module("arviz").from_dict(posterior=posterior)
        if not find_spec("arviz_base"):
            raise ImportError("to_arviz needs ArviZ: pip install arviz")
        return import_module("arviz_base").from_dict({"posterior": posterior})

    def save(self, folder: str | Path) -> None:
        """Write the files that `open_fit` reads.

        Args:
            folder: Where to write them. Keep it apart from a run's results. An earlier fit there
                is replaced.

        Raises:
            InputError: The folder holds no fit, but has a file with the name of one of a fit's.
        """
        refuse_all_but_a_fit(Path(folder))
        self._fit.write(Path(folder))


_MOST_KEPT = 8
_lately_loaded: dict[Path, Study] = {}


def _study_at(path: Path) -> Study:
    """Load a study file, unless an earlier call has loaded these very bytes from it."""
    study = _lately_loaded.get(path)
    if study is None or study.document.sha256 != checksum_if_readable(path):
        if len(_lately_loaded) >= _MOST_KEPT:
            _lately_loaded.clear()
        study = _lately_loaded[path] = read_study(path)
    return study


def _analysis(
    study: Study | str | Path, data: Frames | None, mirror: str | Path | None
) -> Analysis:
    study = study if isinstance(study, Study) else _study_at(Path(study))
    given = data if isinstance(data, Mapping) else {} if data is None else {study.file.roster: data}
    frames = {name: _with_its_index(frame) for name, frame in given.items()}
    config = Config(mirror=str(mirror) if mirror else None)
    analysis = Analysis(study, config, frames)
    analysis.cores = cores_available()
    return analysis


def _with_its_index(frame: object) -> pd.DataFrame:
    """Turn the named levels of a DataFrame's index into columns."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f'"data" takes DataFrames, not {type(frame).__name__}.')
    named = [name for name in frame.index.names if name is not None and name not in frame]
    return frame.reset_index(named) if named else frame


def load_study(path: str | Path) -> Study:
    """Read and validate a study file, without reading its data.

    Args:
        path: The study's YAML file.

    Returns:
        The study, to pass to `fit` or `simulate`. Its public attributes are `name`, `title` and
            `variants`, a mapping whose keys are the variants' names.

    Raises:
        InputError: The file cannot be read, or has a fault.
    """
    return read_study(path)


def fit(
    study: Study | str | Path,
    variant: str = "baseline",
    *,
    data: Frames | None = None,
    mirror: str | Path | None = None,
) -> Result:
    """Prepare and fit one variant, in memory.

    Each warning that the study does not acknowledge is issued as a Python `UserWarning`.

    Args:
        study: A loaded study, or the path of its file.
        variant: `baseline`, a level such as `size.frequency`, or crossed levels joined by `+`.
        data: A DataFrame that stands in for the study's people (or counts), or a mapping from
            its tables' names to DataFrames. Named levels of an index serve as columns.
        mirror: A folder with copies of the files that the study names by URL. Without one they
            are downloaded, under `results/`.

    Returns:
        The fit, whether or not it converged.

    Raises:
        InputError: The study or its data have a fault or leave a question open, or there is no
            such variant.
    """
    analysis = _analysis(study, data, mirror)
    analysis_set = analysis.analysis_set(analysis.study.variant(variant).name)
    _warn(analysis.study, analysis_set.notices)
    fitted = analysis.fitted(variant, analysis_set)
    _warn(analysis.study, [notice for notice in notices_of(fitted.summary) if notice.needs_a_fit])
    return Result(fitted)


def _warn(study: Study, notices: Iterable[Notice]) -> None:
    """Raise each notice that the study does not acknowledge as a warning to the API's caller."""
    for notice in notices:
        acknowledged = study.file.acknowledge
        if notice.reason(acknowledged) is None and not notice.is_open(acknowledged):
            warnings.warn(str(notice), stacklevel=3)


def open_fit(folder: str | Path) -> Result:
    """Reopen a fit that a command or `Result.save` stored.

    Args:
        folder: The fit's folder, such as `results/my-study/fits/baseline`.

    Returns:
        The fit.

    Raises:
        InputError: The folder holds no fit, or one in a later version's format.
    """
    return Result(Fit.read(Path(folder)))


def simulate(
    study: Study | str | Path,
    values: Mapping[str, float],
    variant: str = "baseline",
    *,
    data: Frames | None = None,
    seed: int = 1,
    mirror: str | Path | None = None,
) -> pd.DataFrame:
    """Simulate a variant's outcomes in its households, at these values of its parameters.

    Where a status is uncertain, `case` is what the study would see and `infected` is the truth.
    Each test adds the column `result[NAME]`. Under `likelihood: infections`, `infection_day` is
    the truth, `result[NAME]` says whether any result was positive, and
    `pandas.DataFrame(table.attrs["results"])` has a row for each result.

    Args:
        study: A loaded study, or the path of its file.
        values: The true value of each parameter that is not fixed, named as in `summary.json`.
        variant: The model to simulate from.
        data: As for `fit`.
        seed: The same seed gives the same outcomes.
        mirror: As for `fit`.

    Returns:
        A row for each person analysed, with the columns `case`, `onset`, `infector` (a row's
            label) and `generation`. A label is the person's position in the people table, where
            a file's blank rows do not count. With `wide`, or people who have no row, that is the
            table after reshaping, with those people last. The true values, derived ones
            included, are in `.attrs["values"]`.

    Raises:
        InputError: The study or its data have a fault, or a value is missing or unknown.
    """
    analysis = _analysis(study, data, mirror)
    prepared = prepare(analysis.tables(variant), analysis.study.variant(variant), {})
    analysis_set, rows, table = prepared.data, prepared.rows, analysis.study.file.data.get("people")
    if (
        table
        and "people" in analysis.frames
        and not (table.wide or prepared.evidence.raw.is_implied.any())
    ):
        rows = analysis_set.line - 1  # The reader's own rows leave out the blank ones.
    model = analysis.model(variant, analysis_set)
    from homespread.checks.synthetic import parameter_values, true_values
    from homespread.models.likelihood import build_model

    if COPRIMARY in values and COPRIMARY not in model.names:  # No onset is missing.
        fixed = {**model.settings.fixed, COPRIMARY: values[COPRIMARY]}
        model = build_model(analysis_set, model.settings.model_copy(update={"fixed": fixed}))
    theta = parameter_values(model, dict(values))
    simulated, outcomes = simulate_once(model, theta, seed)
    outcomes = outcomes.set_axis(rows)
    if len(results := simulated_results(simulated)):
        outcomes.attrs["results"] = results.assign(person=rows[results["person"]]).to_dict("list")
    outcomes["infector"] = outcomes["infector"].map(pd.Series(rows)).astype("Int64")
    outcomes.attrs["values"] = true_values(model, theta)
    return outcomes.sort_index()
