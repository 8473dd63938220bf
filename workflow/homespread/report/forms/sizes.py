"""Holds the words for each way in which the rate depends on the household's size."""

from __future__ import annotations

from homespread.report.forms.words import FormWords
from homespread.report.papers import ENDO
from homespread.study.forms.size import SizeKeys


class SizeWords(FormWords):
    """The words for one form of g(n). `ending` completes its sentence in the methods section."""

    labels = {"size_exponent": "Size exponent δ"}
    priors = {"size_exponent": "size exponent δ"}

    def __init__(self, label: str, formula: str, ending: str, citation: str | None = None) -> None:
        self.label, self.formula, self.ending, self.citation = label, formula, ending, citation
        self.symbols = {symbol: text for symbol, text in _SYMBOLS.items() if symbol in formula}

    def sentence(self, size: SizeKeys) -> str:
        """Describe the form for the methods section."""
        pooled = f", with one rate for all households of {size.pool_from} or more"
        ending = self.ending + pooled if size.pool_from else self.ending
        return f"The rate of transmission between two members {ending}."


_SYMBOLS = {
    "δ": "Steepness with which the rate falls as the household grows",
    "W": "Sum of the weights of a person's pairs with all their housemates. An ordinary pair "
    "weighs 1, so W is n − 1 where all are ordinary",
}
WORDS = {
    "constant": SizeWords("Constant", "g(n) = β", "did not depend on the household's size"),
    "per_size": SizeWords(
        "One rate per size", "g(n) = β_{n}", "was estimated separately for each size of household"
    ),
    "frequency": SizeWords(
        "Frequency dependent", "g(n) = β / n", "was inversely proportional to the household's size"
    ),
    "power_a": SizeWords(
        "Power model A", "g(n) = β (3 / n)^{δ}", "changed as a power of the household's size"
    ),
    "power_b": SizeWords(
        "Power model B",
        "g(n) = β (2 / (n − 1))^{δ}",
        "changed as a power of the number of other members",
    ),
    "exponential": SizeWords(
        "Exponential", "g(n) = β exp(−δ (n − 3))", "changed exponentially with the household's size"
    ),
    "shared": SizeWords(
        "Shared contact",
        "g(n) = β / W_{j}^{δ}",
        "fell as a power of the total contact that the person at risk had at home",
        ENDO,
    ),
}
