"""Compares a fit's summary with the values of the reference implementation."""

from __future__ import annotations

from collections.abc import Iterator

from homespread.inference.results import Summary

from validation import tolerances
from validation.catalogue import Reference
from validation.tolerances import Comparison, Shares, exact, near, number, same_posterior

COUNTS = {"households": "Households", "at_risk": "People at risk", "cases": "Cases among them"}
_KEYS = {"data", "n_parameters", "max_log_likelihood", "mle", "dic", "posterior", "least_ess"}


def posterior_shares(reference: Reference) -> Shares:
    return tolerances.SHORT_CHAIN if "least_ess" in reference else tolerances.POSTERIOR


def against_reference(summary: Summary, reference: Reference) -> Iterator[Comparison]:
    """Yield a comparison for every reference value, whether or not the summary has its match."""
    if unknown := reference.keys() - _KEYS:
        raise ValueError(f"Nothing compares these reference values: {', '.join(sorted(unknown))}.")
    converged = summary.get("converged") is True
    yield Comparison(
        "The chains converged", "yes" if converged else "no", "", "required", converged
    )
    for key, label in COUNTS.items():
        yield exact(label, summary.get("data", {}).get(key), reference["data"][key])
    yield exact("Free parameters", summary.get("n_parameters"), reference["n_parameters"])
    for key, label, within, style in (
        ("max_log_likelihood", "Maximum log-likelihood", tolerances.LOG_LIKELIHOOD, ".3f"),
        ("dic", "DIC", tolerances.DIC, ".2f"),
    ):
        if key in reference:
            yield near(label, summary.get(key), reference[key], within, style)
    parameters = summary.get("parameters", {})
    for name, theirs in reference.get("mle", {}).items():
        yield _estimate(f"{name}: maximum likelihood", parameters.get(name, {}).get("mle"), theirs)
    shares = posterior_shares(reference)
    for name, theirs in reference.get("posterior", {}).items():
        yield same_posterior(f"{name}: posterior", parameters.get(name), theirs, shares)


def _estimate(quantity: str, ours: float | None, theirs: float) -> Comparison:
    if theirs >= tolerances.BOUNDARY:
        return near(quantity, ours, theirs, tolerances.ESTIMATE * theirs)
    verdict = False if ours is None else None
    return Comparison(quantity, number(ours), number(theirs), "none, on the boundary", verdict)
