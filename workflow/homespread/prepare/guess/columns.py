"""Reads the columns of a table of people, with the missing codes that they seem to have."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import numpy as np

from homespread.errors import InputError, Place
from homespread.prepare.audit.codes import suspect_codes
from homespread.prepare.audit.evidence import Used
from homespread.prepare.column_names import names_a_day, rank
from homespread.prepare.conversions import Conversions
from homespread.prepare.read.raw import RawColumn, RawTable
from homespread.prepare.read.values import Value
from homespread.prepare.shapes.recode import recoded
from homespread.prepare.tables import Sheet
from homespread.study.schema import DataTable

_FEW = 12


class Columns:
    """This gives each column's values once its likely codes are dealt with, and lists those."""

    def __init__(self, raw: RawTable) -> None:
        self.raw, self.table = raw, DataTable(path=raw.file)
        self.sheet = Sheet("people", raw, self.table, [])
        self.all = [column for column in raw.columns if "`" not in column.name]
        self.missing: dict[str, list[str]] = {}
        self.recode: dict[str, dict[str, str | None]] = {}
        self.unreadable: dict[str, InputError] = {}
        """This holds the error of each column that needs a setting before it can be read."""
        self._read = cache(self._cleaned)

    def named(self, role: str) -> list[RawColumn]:
        """Return the columns whose names suggest a role, the likeliest first."""
        ranked = [(rank(column.name, role), i) for i, column in enumerate(self.all)]
        return [self.all[i] for _, i in sorted(pair for pair in ranked if pair[0] is not None)]

    def value(self, column: RawColumn) -> Value | None:
        """Return a column's values, or None if it cannot be read without a further setting."""
        return self._read(column)

    def _cleaned(self, column: RawColumn) -> Value | None:
        try:
            value = self._typed(column)
            if value.stray is not None and "<1" in column.cells:
                self.recode[column.name] = {"<1": "0"}
            # Numbers can be judged only once the words among them have gone.
            for _ in range(2):
                if codes := self._codes(column, value):
                    self.missing[column.name] = [*self.missing.get(column.name, []), *codes]
                value = self._typed(column) if codes or column.name in self.recode else value
        except InputError as error:
            self.unreadable[column.name] = error
            return None
        return Conversions(Place(self.raw.file), []).yes_or_no(value)

    def _typed(self, column: RawColumn) -> Value:
        alone = replace(self.raw, columns=[column])
        own = {name: values for name, values in self.recode.items() if name == column.name}
        alone = recoded(alone, own, Place(self.raw.file))
        table = self.table.model_copy(update={"missing": self.missing})
        return Sheet("people", alone, table, []).value(alone.columns[0])

    def _codes(self, column: RawColumn, value: Value) -> list[str]:
        assert value.raw is not None
        used = Used(self.sheet, value.raw, value, set())
        codes = list(suspect_codes(used, names_a_day(column.name)))
        negative = set(value.data[value.data < 0]) if value.kind == "number" else set()
        is_common = (value.data == -1).mean() > 0.2 and len(np.unique(value.data)) > 2
        return codes or ["-1"] * bool(negative == {-1} and is_common)

    def is_flag(self, column: RawColumn) -> bool:
        """Return whether a column holds only yes and no, with at least one yes."""
        if (value := self.value(column)) is None or value.kind != "number":
            return False
        known = value.data[~value.missing]
        return 1 in known and bool(np.isin(known, (0, 1)).all())

    def levels(self, column: RawColumn) -> dict[str, np.ndarray]:
        """Map each of a column's few values, or value labels, to a mask of its rows."""
        value = self.value(column)
        if value is None or len(distinct := np.unique(value.data[~value.missing])) > _FEW:
            return {}
        texts = [column.labels.get(text, text) for text in map(value.describe, distinct)]
        return {text: value.data == x for text, x in zip(texts, distinct, strict=True)}
