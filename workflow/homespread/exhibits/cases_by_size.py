"""Defines and builds the table and the figure of the kind `cases_by_size`."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np

from homespread.exhibits.shared.fit import draw_counts
from homespread.exhibits.shared.groups import NOT_SIMULATED
from homespread.report import numbers, style
from homespread.report.document import Cell, Table
from homespread.report.sources import Sources
from homespread.report.style import Drawing
from homespread.study.exhibit import OfVariants

_MOST_SIZES = 16


class CasesBySize(OfVariants):
    """This table or figure counts observed and expected households, by size and number of cases."""

    kind: Literal["cases_by_size"]
    stages = ("fit", "check")

    names_its_model = True


def table(item: CasesBySize, sources: Sources) -> Table:
    """Build the table of observed and expected households, by size and number of cases."""
    variants = item.shown(sources.study)
    caption = "Observed and expected numbers of households, by size and number of cases."
    checks = [sources.checks(variant).get("cases_by_size") for variant in variants]
    if not checks[0]:
        return Table.of([""], [[NOT_SIMULATED]], caption)
    header, notes = [Cell("Household size"), Cell("Cases")], []
    found: dict[tuple[int, int], dict[int, list[str]]] = {}
    for column, (heading, check) in enumerate(
        zip(sources.headings(variants, item.headings), checks, strict=True)
    ):
        assert check
        prefix = f"{heading.text}: " if len(variants) > 1 or heading.notes else ""
        header += [Cell(f"{prefix}Observed"), Cell(f"{prefix}Expected (95% range)", heading.notes)]
        notes.append(
            f"{prefix}χ² = {check['chi_squared']:.1f}, simulation {numbers.p_equals(check['p'])}."
        )
        for i, cell in enumerate(zip(check["size"], check["cases"], strict=True)):
            if check["observed"][i] or check["expected"][i] >= 0.05:
                expected = f"{check['expected'][i]:.1f} ({check['lower'][i]}–{check['upper'][i]})"
                found.setdefault(cell, {})[column] = [str(check["observed"][i]), expected]
    rows = [
        [
            str(size),
            str(cases),
            *(text for i in range(len(variants)) for text in by_column.get(i, [numbers.NONE] * 2)),
        ]
        for (size, cases), by_column in sorted(found.items())
    ]
    notes.append(
        "Rows with none observed and under 0.05 expected are left out here, but not from the test."
    )
    notes += sources.cases_counted(variants)
    return Table.of(header, rows, caption, notes, stub=2)


def figure(item: CasesBySize, sources: Sources) -> Drawing:
    """Draw observed and simulated households by number of cases, in a panel for each size.

    If there are several variants, they stand side by side within each panel.
    """
    caption = "Observed and simulated households, by size and number of cases."
    variants = item.shown(sources.study)
    checks: list[Any] = [sources.checks(variant).get("cases_by_size") for variant in variants]
    if not checks[0]:
        return style.message(NOT_SIMULATED, caption)
    households = np.bincount(
        *(np.concatenate([check[key] for check in checks]) for key in ("size", "observed"))
    )
    sizes = sorted(
        np.argsort(-households, kind="stable")[: min(_MOST_SIZES, np.count_nonzero(households))]
    )
    same = all(check[key] == checks[0][key] for check in checks for key in ("size", "observed"))
    figure, panels = style.panels(len(sizes), 4 if len(sizes) not in (5, 6, 9) else 3, 1.7)
    headings = sources.labels.headings(variants, item.headings)
    has_index = all(map(sources.study.has_index_cases, variants))
    for axes, size in zip(panels, sizes, strict=True):
        for i, (check, heading) in enumerate(zip(checks, headings, strict=True)):
            shift = 0.7 * ((i + 0.5) / len(checks) - 0.5)
            bars = (0.0, 0.8) if same else (shift, 0.7 / len(checks))
            label = (
                f"{heading if len(checks) > 1 else 'Simulated'} ({numbers.p_equals(check['p'])})"
            )
            draw_counts(
                axes,
                {
                    k: np.array(v)[np.array(check["size"]) == size]
                    for k, v in check.items()
                    if isinstance(v, list)
                },
                i,
                shift,
                bars if i == 0 or not same else None,
                label,
            )
        axes.set(
            title=f"Households of {size}",
            xlabel="Cases among contacts" if has_index else "Cases",
            ylabel="Households",
        )
        axes.set_xticks(range(0, size + (not has_index), 1 + size // 10))
        style.whole_ticks(axes.yaxis)
    style.legend_below(figure, panels[np.argmax(np.isin(sizes, checks[0]["size"]))])
    notes = sources.cases_counted(variants) + sources.unconverged(variants)
    if np.count_nonzero(households) > len(sizes):
        notes.append(f"The {len(sizes)} commonest sizes are shown.")
    return Drawing(
        figure,
        caption,
        "Bar charts of observed and simulated numbers of households, one for each size.",
        notes,
        "Bars are the observed numbers. Points and lines are the mean and the 95% range of those "
        "simulated from the fit, and p is from the test of cases by household size.",
    )


KEYS = CasesBySize
