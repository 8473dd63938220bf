"""Gives every figure one style, sized for a page, in Okabe and Ito's colour-blind-safe palette.

Matplotlib is imported only when a figure is drawn, since reading a study file imports this module.
"""

from __future__ import annotations

import logging
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from homespread.errors import in_full
from homespread.files import atomic
from homespread.report.document import DPI, SYNTHETIC

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.axis import Axis
    from matplotlib.figure import Figure

log = logging.getLogger(__name__)

BLUE, ORANGE, GREEN, RED, PURPLE, SKY = COLOURS = (
    "#0072B2",
    "#E69F00",
    "#009E73",
    "#D55E00",
    "#CC79A7",
    "#56B4E9",
)
INK, GREY = "#222222", "#8A8A8A"
WIDTH = 7.0
ALL_FIXED = "Every parameter is fixed, so nothing was estimated."
LOG_SCALE = " (log scale)"
_FALLBACK_FONTS = (
    *(
        "Noto Sans CJK JP",
        "Noto Sans CJK SC",
        "Noto Sans CJK TC",
        "Source Han Sans",
        "Arial Unicode MS",
    ),
    *("PingFang SC", "Microsoft YaHei", "WenQuanYi Zen Hei", "Droid Sans Fallback", "Noto Sans"),
)


@dataclass(frozen=True)
class Drawing:
    """A drawing holds a Matplotlib figure with its caption, alt text, notes and legend."""

    figure: Figure
    caption: str
    alt: str
    notes: Sequence[str] = ()
    legend: str = ""
    """This explains how to read the figure, and follows the study's own caption too."""


@contextmanager
def house_style() -> Iterator[None]:
    """Apply homespread's Matplotlib settings inside the block, whatever the user's own are."""
    import matplotlib as mpl
    from matplotlib import font_manager

    installed = {font.name for font in font_manager.fontManager.ttflist}
    style: Any = {
        "font.family": ["DejaVu Sans", *(name for name in _FALLBACK_FONTS if name in installed)],
        "font.size": 8,
        "axes.titlesize": 8,
        "axes.titlelocation": "left",
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.prop_cycle": mpl.cycler(color=COLOURS),  # type: ignore[attr-defined]
        "axes.formatter.useoffset": False,
        "xtick.labelsize": 7,
        "ytick.labelsize": 7,
        "legend.frameon": False,
        "lines.linewidth": 1.2,
        "lines.markersize": 4,
        "text.parse_math": False,  # A user's "$" is a dollar sign.
        "pdf.fonttype": 42,
        "savefig.dpi": DPI,
    }
    with mpl.rc_context(mpl.rcParamsDefault), mpl.rc_context(style):
        yield


def canvas(height: float, width: float = WIDTH) -> Figure:
    """Return an empty figure of this height and width in inches."""
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained")


def panels(count: int, columns: int, height: float, **options: Any) -> tuple[Figure, list[Axes]]:
    """Return a figure and its `count` panels, in rows that are each `height` inches tall."""
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    figure = canvas(rows * height + 0.4, WIDTH if columns > 1 else 4.6)
    axes = list(figure.subplots(rows, columns, squeeze=False, **options).ravel())
    for unused in axes[count:]:
        unused.remove()
    return figure, axes[:count]


def message(text: str, caption: str) -> Drawing:
    """Return a drawing that only says why there is nothing to draw."""
    figure = canvas(0.8)
    figure.text(0.5, 0.5, wrap(text, 90), ha="center", va="center")
    return Drawing(figure, caption, text)


def wrap(text: str, width: int) -> str:
    """Break text into lines of at most `width` characters."""
    unbroken = "(log\N{NO-BREAK SPACE}scale)"
    lines = textwrap.fill(text.replace(LOG_SCALE.strip(), unbroken), width)
    return lines.replace(unbroken, LOG_SCALE.strip())


def _round_ticks(lower: float, upper: float, most: int) -> list[float]:
    """Return a few round numbers between two bounds, spread evenly on a log scale."""
    from matplotlib import ticker

    decades = range(math.floor(math.log10(lower)), math.ceil(math.log10(upper)) + 1)
    for steps in ((1, 1.2, 1.5, 2, 3, 4, 5, 6, 8), (1, 2, 3, 5), (1, 2, 5), (1, 3), (1,)):
        ticks = [step * 10.0**decade for decade in decades for step in steps]
        ticks = [tick for tick in ticks if lower <= tick <= upper]
        if len(ticks) <= most:
            break
    if len(ticks) < 2:
        return [
            t for t in ticker.MaxNLocator(most).tick_values(lower, upper) if lower <= t <= upper
        ]
    stride = math.ceil(len(ticks) / most)
    return ticks[ticks.index(1) % stride if 1 in ticks else 0 :: stride]


def _tick_labels(ticks: list[float]) -> list[str]:
    return [in_full(float(f"{tick:.4g}")) for tick in ticks]


def plain_log_ticks(axis: Axis, lower: float, upper: float, most: int = 5) -> None:
    """Label a log axis with a few plain numbers."""
    from matplotlib import ticker

    ticks = _round_ticks(lower, upper, most)
    axis.set_ticks(ticks, _tick_labels(ticks))
    axis.set_minor_locator(ticker.NullLocator())


def log10_ticks(axis: Axis, lower: float, upper: float, most: int) -> None:
    """Label an axis of logarithms with the numbers that they stand for."""
    ticks = _round_ticks(10**lower, 10**upper, most)
    axis.set_ticks([math.log10(tick) for tick in ticks], _tick_labels(ticks))


def few_ticks(axis: Axis, most: int) -> None:
    """Place ticks on an axis so that they divide it into no more than `most` intervals."""
    from matplotlib import ticker

    axis.set_major_locator(ticker.MaxNLocator(most))


def whole_ticks(axis: Axis) -> None:
    """Place an axis's ticks at whole numbers only."""
    from matplotlib import ticker

    axis.set_major_locator(ticker.MaxNLocator("auto", integer=True, min_n_ticks=1))


def legend_below(figure: Figure, axes: Axes) -> None:
    """Put the legend of one panel below the whole figure."""
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower center", ncols=min(3, len(labels)))


def save(figure: Figure, png: Path, synthetic: bool) -> None:
    """Write a figure as a PNG with a PDF beside it, and stamp it if its data are synthetic."""
    if synthetic:
        figure.suptitle(SYNTHETIC, x=0.995, ha="right", color=RED, fontsize=8, fontweight="bold")
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        with atomic(png) as scratch:
            figure.savefig(scratch, format="png")
        figure.set_layout_engine("none")
        with atomic(png.with_suffix(".pdf")) as scratch:
            figure.savefig(scratch, format="pdf", metadata={"CreationDate": None})
    if any("missing from" in str(warning.message) for warning in caught):
        log.warning(
            "%s: no installed font has some of its characters. Install Noto Sans CJK or Noto Sans.",
            png.name,
        )
