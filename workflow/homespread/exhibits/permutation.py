"""Defines and builds the figure of the kind `permutation`."""

from __future__ import annotations

from typing import Literal

from homespread.exhibits.shared.permutations import scatter
from homespread.report.sources import Sources
from homespread.report.style import Drawing
from homespread.study.exhibit import OfVariants


class Permutation(OfVariants):
    """This figure sets the likelihood of shuffled outcomes against that of the observed ones."""

    kind: Literal["permutation"]
    stages = ("fit", "check")


def figure(item: Permutation, sources: Sources) -> Drawing:
    """Plot the log-likelihood of shuffled against observed outcomes, for each variant."""
    variants = item.shown(sources.study)
    checks = [sources.checks(variant).get("permutation") for variant in variants]
    titles = sources.labels.headings(variants, item.headings)
    return scatter(sources, titles, checks, sources.unconverged(variants))


KEYS = Permutation
