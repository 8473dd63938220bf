"""Compares a fit with the values of other people's packages and papers, from outside.yaml."""

from __future__ import annotations

import csv
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

from homespread.inference.results import Draws, Summary
from ruamel.yaml import YAML

from validation.against_reference import COUNTS, posterior_shares
from validation.catalogue import BUNDLED, FOLDER, Reference, references
from validation.fits import StoredFit, log_likelihood_at
from validation.tolerances import (
    POSTERIOR,
    Comparison,
    covered,
    exact,
    interval,
    near,
    number,
    same_posterior,
)

if TYPE_CHECKING:
    from homespread.models.model import Model

Value = Mapping[str, Any]
"""This is one entry under a source's `values`."""


@dataclass(frozen=True)
class Source:
    """A package or a paper gives these values for one variant."""

    group: str
    source: str
    study: str
    variant: str
    values: list[Value]
    note: str = ""


class OutsideRow(NamedTuple):
    """A comparison with an outside value comes with the reference's value, if there is one."""

    comparison: Comparison
    reference: str


@cache
def sources() -> list[Source]:
    groups = YAML(typ="safe").load((FOLDER / "outside.yaml").read_text(encoding="utf-8"))
    return [Source(group, **entry) for group, entries in groups.items() for entry in entries]


def against_outside(source: Source, fit: StoredFit) -> Iterator[OutsideRow]:
    """Yield a row for each of a source's values."""
    summary, reference = fit.summary(), references(source.study)[source.variant]
    for value in source.values:
        match value["kind"]:
            case "log_likelihood":
                yield against_log_likelihood(value, fit.model(value.get("edits", {})))
            case "probability":
                yield against_probability(value, fit.draws())
            case "posterior":
                yield against_posterior(value, summary, reference)
            case "published":
                yield from against_published(value, summary, reference)
            case "counts":
                for key, theirs in value["theirs"].items():
                    comparison = exact(COUNTS[key], summary["data"].get(key), theirs)
                    yield OutsideRow(comparison, str(reference["data"][key]))
            case kind:
                raise ValueError(f"Nothing compares an outside value of the kind {kind}.")


def against_published(value: Value, summary: Summary, reference: Reference) -> Iterator[OutsideRow]:
    """Yield a row for each estimate in a bundled study's table of published ones."""
    estimates = summary["parameters"] | summary["derived"]
    with (BUNDLED / value["file"]).open(encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        name, ours = row["quantity"], estimates.get(row["quantity"])
        theirs = {"median": float(row["estimate"])}
        theirs |= {end: float(row[end]) for end in ("lower", "upper") if row[end]}
        if value["same_priors"]:
            comparison = same_posterior(name, ours, theirs, posterior_shares(reference))
        else:
            comparison = covered(name, ours, theirs)
        yield OutsideRow(comparison, _reference_estimate(reference, name))


def against_log_likelihood(value: Value, model: Model) -> OutsideRow:
    ours = log_likelihood_at(model, value["at"])
    point = ", ".join(f"{name} {number(at)}" for name, at in value["at"].items())
    comparison = near(f"Log-likelihood at {point}", ours, value["theirs"], value["within"], ".8f")
    return OutsideRow(comparison, number(value["reference"], ".8f"))


def against_probability(value: Value, draws: Draws) -> OutsideRow:
    """Judge a posterior probability by the reference's exact value, and show the peer's."""
    name, bound = value["parameter"], value["above"]
    ours = float((draws[name] > bound).mean())
    quantity = f"Posterior probability that {name} > {bound}"
    judged = near(quantity, ours, value["reference"], value["within"], ".2f")
    tolerance = f"{judged.tolerance} of the reference"
    shown = replace(judged, theirs=number(value["theirs"], ".2f"), tolerance=tolerance)
    return OutsideRow(shown, judged.theirs)


def against_posterior(value: Value, summary: Summary, reference: Reference) -> OutsideRow:
    name = value["parameter"]
    ours = summary["parameters"].get(name)
    comparison = same_posterior(f"{name}: posterior", ours, value["theirs"], POSTERIOR)
    if "reference" in value:
        return OutsideRow(comparison, interval(value["reference"]))
    return OutsideRow(comparison, _reference_estimate(reference, name))


def _reference_estimate(reference: Reference, name: str) -> str:
    if name in reference.get("posterior", {}):
        return interval(reference["posterior"][name])
    return number(reference["mle"][name]) if name in reference.get("mle", {}) else ""
