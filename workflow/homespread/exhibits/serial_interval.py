"""Defines and builds the figure of the kind `serial_interval`."""

from __future__ import annotations

from typing import Literal

from homespread.exhibits.shared.distributions import distribution
from homespread.report.sources import Sources
from homespread.report.style import Drawing
from homespread.study.exhibit import OfVariant


class SerialIntervalBand(OfVariant):
    """This figure shows the serial interval's distribution, with its 95% band."""

    kind: Literal["serial_interval"]


def figure(item: SerialIntervalBand, sources: Sources) -> Drawing:
    """Draw the serial interval's distribution with its 95% band, for each group that has one."""
    axis_labels = "Days from the infector's onset to the contact's", "Probability"
    legend = "Points are posterior medians, and the band holds each day's 95% credible interval."
    return distribution("serial_interval", item.variant, sources, axis_labels, legend)


KEYS = SerialIntervalBand
