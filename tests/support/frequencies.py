"""Compares random outcomes with their exact probabilities."""

from collections import Counter

from scipy import stats


def assert_frequencies(outcomes, probabilities, level=1e-4):
    """No impossible outcome arose, and Pearson's test does not reject at this level."""
    seen = Counter(outcomes)
    assert set(seen) <= {outcome for outcome, p in probabilities.items() if p > 0}
    cells, observed, expected = [], 0, 0.0
    for outcome in sorted(probabilities, key=probabilities.get):  # Rare outcomes share a cell.
        observed += seen[outcome]
        expected += probabilities[outcome] * seen.total()
        if expected >= 10:
            cells.append((observed, expected))
            observed, expected = 0, 0.0
    assert len(cells) == 1 or stats.chisquare(*zip(*cells, strict=True)).pvalue > level
