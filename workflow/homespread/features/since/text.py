"""Holds the words for covariates that switch on."""

from __future__ import annotations

from homespread.report.feature_words import FeatureWords
from homespread.report.methods.wording import nodes_behind
from homespread.report.sources import Sources
from homespread.study.expressions import Call
from homespread.study.quantities import AVERAGE_SECONDARY


class SinceWords(FeatureWords):
    """The words for covariates that switch on."""

    def quantities(self, sources: Sources) -> list[str]:
        study = sources.study
        nodes = (node for column in study.covariates for node in nodes_behind(study, column))
        switches = any(isinstance(node, Call) and node.function == "since" for node in nodes)
        if not (switches and AVERAGE_SECONDARY in sources.quantity_names(study.variants)):
            return []
        return [
            "In the average secondary attack rate, a covariate that changed in time took its value "
            "at the middle of follow-up."
        ]


WORDS = SinceWords()
