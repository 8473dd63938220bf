"""Defines and builds the table of the kind `nested_tests`."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated, Literal

from pydantic import Field

from homespread.errors import Place
from homespread.exhibits.shared.measures import BOUNDARY
from homespread.inference.comparison import nested_test, same_data
from homespread.report import numbers
from homespread.report.document import Cell, Table
from homespread.report.flags import why_no_dic
from homespread.report.sources import Sources
from homespread.study.exhibit import Exhibit
from homespread.study.outline import StudyOutline
from homespread.study.section import Text

_NOT_COMPARABLE = "These two fits are not of the same data, or one is compared with no other."
_NOT_NESTED = "Neither model is a special case of the other, so there is no such test."


class NestedTests(Exhibit):
    """This table gives likelihood-ratio tests between pairs of nested variants."""

    kind: Literal["nested_tests"]
    pairs: Annotated[dict[str, tuple[Text, Text]], Field(min_length=1)]
    """Each entry says what is tested, and names the two variants that are compared."""

    reads_draws = False

    def shown(self, study: StudyOutline) -> list[str]:
        return list(dict.fromkeys(name for pair in self.pairs.values() for name in pair))

    def check(self, study: StudyOutline, place: Callable[..., Place]) -> None:
        for label, pair in self.pairs.items():
            for name in pair:
                study.variant(name, place("pairs", label))


def table(item: NestedTests, sources: Sources) -> Table:
    """Build the table of likelihood-ratio tests, with a row for each pair of variants."""
    rows: list[list[Cell | str]] = []
    for label, pair in item.pairs.items():
        small, large = sorted(map(sources.summary, pair), key=lambda fit: fit["n_parameters"])
        if not same_data(small, large):
            rows.append([label, Cell(numbers.NONE, [_NOT_COMPARABLE]), *[numbers.NONE] * 3])
            continue
        tested: list[Cell | str] = [Cell(numbers.NONE, [_NOT_NESTED]), numbers.NONE, numbers.NONE]
        if test := nested_test(small, large):
            p = Cell(numbers.p_value(test["p"]), [BOUNDARY] * test["boundary"])
            tested = [numbers.fixed(test["statistic"], 2), str(test["df"]), p]
        reason = why_no_dic(small) or why_no_dic(large)
        gain = (
            Cell(numbers.NONE, [reason])
            if reason
            else numbers.fixed(large["dic"] - small["dic"], 1)
        )
        rows.append([label, *tested, gain])
    header = [
        "Test of",
        "χ²",
        "Degrees of freedom",
        "p",
        "DIC of the larger model less the smaller's",
    ]
    notes = sources.unconverged(item.shown(sources.study))
    table = Table.of(header, rows, "Likelihood-ratio tests between nested models.", notes)
    return replace(table, measures=["likelihood_ratio", "dic"])


KEYS = NestedTests
