"""Chooses the variants, has them fitted, and gathers every comparison with its verdict."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from homespread.pipeline.plan import plans_of
from homespread.study.schema import Config
from homespread.study.study import Study, load_study

from validation.against_outside import OutsideRow, Source, against_outside, sources
from validation.against_reference import against_reference
from validation.catalogue import STUDIES, in_subset, references, study_file
from validation.fits import StoredFit, run_workflow
from validation.mirror import lacking, with_its_data
from validation.tolerances import MISSING, Comparison

NO_FIT = Comparison("A fit by the present code", MISSING, "", "", agrees=False)


@dataclass
class Outcome:
    """This holds all that was found of one reference variant."""

    study: Study
    variant: str
    left_out: str
    """This says why the variant was not fitted. It is empty if a fit was asked for."""
    comparisons: list[Comparison] = field(default_factory=list)
    outside: dict[str, list[OutsideRow]] = field(default_factory=dict)
    """This holds the rows of each outside source, by the source's name."""

    @property
    def sources(self) -> list[Source]:
        return [s for s in sources() if (s.study, s.variant) == (self.study.name, self.variant)]

    @property
    def every_comparison(self) -> list[Comparison]:
        return self.comparisons + [row.comparison for rows in self.outside.values() for row in rows]

    @property
    def failures(self) -> list[Comparison]:
        return [comparison for comparison in self.every_comparison if comparison.fails]

    def judge(self, fit: StoredFit) -> None:
        """Compare a fit with everything. One that an earlier version left behind is no fit."""
        if not fit.is_current:
            self.comparisons = [NO_FIT]
            return
        reference = references(self.study.name)[self.variant]
        self.comparisons = list(against_reference(fit.summary(), reference))
        self.outside = {s.source: list(against_outside(s, fit)) for s in self.sources}


@dataclass(frozen=True)
class Evidence:
    """This holds the outcome of every reference variant, with those that were left out."""

    outcomes: list[Outcome]
    workflow_failed: bool = False

    @property
    def asked(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if not outcome.left_out]

    @property
    def failed(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.failures]

    @property
    def left_out(self) -> dict[str, list[Outcome]]:
        """Return the variants that were left out, by the reason."""
        reasons = dict.fromkeys(outcome.left_out for outcome in self.outcomes if outcome.left_out)
        return {why: [o for o in self.outcomes if o.left_out == why] for why in reasons}

    @property
    def passes(self) -> bool:
        """Say whether all agrees. A run that compared nothing has not passed."""
        compared = [outcome.comparisons for outcome in self.asked]
        return bool(compared) and all(compared) and not (self.failed or self.workflow_failed)

    @property
    def verdict(self) -> str:
        """Sum the evidence up in a few sentences, for the page and the terminal."""
        asked, left_out = len(self.asked), len(self.outcomes) - len(self.asked)
        judged = sum(c.agrees is not None for o in self.asked for c in o.every_comparison)
        unfitted = sum(outcome.comparisons == [NO_FIT] for outcome in self.asked)
        sentences = [
            "Passed." if self.passes else "Failed.",
            f"{asked - len(self.failed)} of {asked} variants agree, in {judged:,} comparisons."
            if asked
            else "Nothing was compared.",
            f"{unfitted} could not be fitted." * bool(unfitted),
            "The workflow reported an error." * self.workflow_failed,
            f"This run left out {left_out} of the {len(self.outcomes)} reference variants."
            * bool(left_out),
        ]
        return " ".join(filter(None, sentences))


def choose(named: Collection[str], subset: bool, mirror: Path | None) -> list[Outcome]:
    """List every reference variant, and say of any that will not be fitted why not."""
    outcomes = []
    for name in STUDIES:
        study = load_study(study_file(name))
        absent = ", ".join(lacking(study, mirror))
        for variant in references(name):
            if named and name not in named:
                why = "Other studies were named."
            elif subset and not in_subset(name, variant):
                why = "The subset does without the slowest fits."
            elif absent:
                why = f"The data come only from a mirror, and no mirror held our copy of {absent}."
            else:
                why = ""
            outcomes.append(Outcome(study, variant, why))
    return outcomes


def gather(outcomes: list[Outcome], out: Path, mirror: Path | None, cores: str | None) -> Evidence:
    """Run the workflow on the chosen variants, and judge whatever it made."""
    if not (asked := Evidence(outcomes).asked):
        return Evidence(outcomes)
    studies = {outcome.study.name: outcome.study for outcome in asked}
    files = [with_its_data(study, mirror, out / "mirrored" / n) for n, study in studies.items()]
    config = Config(
        studies=tuple(map(str, files)), results=str(out), mirror=str(mirror) if mirror else None
    )
    plans = plans_of(config)
    fits = [StoredFit(plans[outcome.study.name], outcome.variant) for outcome in asked]
    has_run = run_workflow(config, fits, cores)
    for outcome, fit in zip(asked, fits, strict=True):
        outcome.judge(fit)
    return Evidence(outcomes, workflow_failed=not has_run)
