"""Writes small studies from Python data, and takes them through each stage in process."""

import csv
import json
from functools import cached_property

import numpy as np
from homespread.inference.fit import fit_model
from homespread.models.likelihood import build_model
from homespread.prepare.build import analysis_set
from homespread.prepare.faults import each
from homespread.prepare.load import load_table
from homespread.prepare.tables import Tables
from homespread.study.study import load_study, study_from
from homespread.study.yaml_file import parse_yaml

from validation.fits import log_likelihood_at as log_likelihood_at


def read_tables(study, sources):
    tables = each(lambda name: load_table(study, name, sources[name]), sources)
    return dict(zip(sources, tables, strict=True))


class Analysis:
    """A study file, or other text in its place, with each stage's result for any variant."""

    def __init__(self, path, text=None):
        self.study = study_from(parse_yaml(text, str(path)), path) if text else load_study(path)

    def file(self, table):
        return [self.study.path.parent / path for path in table.path]

    @cached_property
    def raw(self):
        tables = self.study.file.data
        return read_tables(self.study, {name: self.file(table) for name, table in tables.items()})

    def tables(self):
        return Tables(self.study, self.raw)

    def data(self, variant="baseline"):
        return analysis_set(self.tables(), self.study.variants[variant])

    def model(self, variant="baseline"):
        return build_model(self.data(variant), self.study.variants[variant].settings)

    def fit(self, variant="baseline"):
        return fit_model(self.model(variant), self.study.sampling, self.study.name, variant)


def analysis(folder, people, **sections):
    """Write a study, as `write_study` does, and load it."""
    return Analysis(write_study(folder, people, **sections))


def write_study(folder, people, tables=None, **sections):
    """Write study.yaml, people.csv and a CSV for each of `tables`, and return the study's path.

    `sections` are the study file's keys. Those under `data` are added to each table's path.
    The design is case_ascertained and a case has `ill == 1`, unless they say otherwise.
    """
    data, options = {}, sections.pop("data", {})
    for name, rows in {"people": people, **(tables or {})}.items():
        write_csv(folder / f"{name}.csv", rows)
        data[name] = {"path": f"{name}.csv", **options.get(name, {})}
    content = {"design": "case_ascertained", "data": data, "case_definitions": {"ill": "ill == 1"}}
    lines = [f"{key}: {json.dumps(value)}\n" for key, value in (content | sections).items()]
    path = folder / "study.yaml"
    path.write_text("".join(lines), encoding="utf-8")
    return path


def write_csv(path, rows):
    """`rows` is the file's text, or a list of dicts in which None is an empty cell."""
    with path.open("w", newline="", encoding="utf-8") as file:
        if isinstance(rows, str):
            file.write(rows)
            return
        writer = csv.DictWriter(file, list(dict.fromkeys(key for row in rows for key in row)))
        writer.writeheader()
        writer.writerows(rows)


def household(name, onsets, **columns):
    """A household's rows, one for each onset. None is an escape, and the first is the index case.

    A column is one value for everybody, or a list with a value for each member.
    """
    rows = [
        {"household": name, "index": int(i == 0), "ill": int(onset is not None), "onset": onset}
        for i, onset in enumerate(onsets)
    ]
    for column, values in ({"last_day": 7} | columns).items():
        values = values if isinstance(values, list) else [values] * len(rows)
        for row, value in zip(rows, values, strict=True):
            row[column] = value
    return rows


def households(*kinds, **columns):
    """The rows of many households, from pairs of (how many, onsets)."""
    every = [onsets for count, onsets in kinds for _ in range(count)]
    return [row for i, onsets in enumerate(every) for row in household(f"h{i}", onsets, **columns)]


def draws_at(model, values, count=1):
    """`count` identical draws, from the parameters' values by name."""
    return np.tile([float(values[name]) for name in model.names], (count, 1))
