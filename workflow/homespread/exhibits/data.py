"""Defines and builds the table of the kind `data`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

from homespread.exhibits.shared.known import Known
from homespread.report.document import Table
from homespread.report.sources import Sources
from homespread.study.exhibit import Exhibit, Expressions
from homespread.study.section import Text

if TYPE_CHECKING:
    from homespread.analysis import Analysis


class DataFile(Exhibit):
    """This table shows a CSV file as it stands."""

    kind: Literal["data"]
    file: Text
    """This is the path of the CSV file to show, relative to the study file."""

    is_simulated = False

    def files(self) -> list[str]:
        return [self.file]

    def check_names(self, known: Known) -> None:
        self.analysed(known.analysis, {})


def analyse(item: DataFile, analysis: Analysis, expressions: Expressions) -> Any:
    """Read the user's table."""
    from homespread.prepare.published import read_records

    return read_records(analysis.study.file_path(item.file))


def table(item: DataFile, sources: Sources) -> Table:
    """Build a table that shows the records of a file as they stand."""
    records = sources.analysis
    notes = (
        ["Synthetic data appear elsewhere in this supplement, but not in this table."]
        if sources.study.file.synthetic
        else []
    )
    rows = [record.cells.values() for record in records]
    header = [sources.labels.chosen.get(name, name) for name in records[0].cells]
    return Table.of(header, rows, f"The file {item.file}.", notes, stub=len(header))


KEYS = DataFile
