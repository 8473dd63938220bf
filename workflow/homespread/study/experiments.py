"""The schema of studies on simulated data."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from homespread import limits
from homespread.study.section import Count, KeyFault, Named, Section, Several, Text

Households = Annotated[Count, Field(le=1_000_000)]
Days = Annotated[Count, Field(le=limits.FOLLOW_UP_DAYS.value)]


class ContinuousPairs(Section):
    """A cohort of two-person households in continuous time, which is not the fitted model."""

    households: Households = 2000
    days: Days = 365
    community_days: Count = 350
    """Infection from the community stops after this day."""
    community: Annotated[float, Field(gt=0)] = 0.0002
    """The daily rate of infection from the community."""
    rate: Annotated[float, Field(gt=0)] = 0.02
    """β. A case infects the other member at the daily rate β / 2."""
    recovery: Annotated[float, Field(gt=0)] = 0.07


class KnownValues(Section):
    variant: Text = "baseline"
    values: Named[float] = {}
    """Parameter → true value."""
    pilot: bool | None = None
    """Parameters with no value take their posterior medians. The default where none has one."""
    replicates: Annotated[Count, Field(le=100_000)] = 100


class Recovery(KnownValues):
    """Simulate at known values, fit, and compare."""

    pool: bool = False
    """Also fit all the replicates together, as one study."""
    households: Households | None = None
    """Draw this many of the study's households for each replicate, with replacement."""
    days: Days | None = None
    """Follow them for this long."""
    generator: Literal["model", "prior", "continuous_pairs"] = "model"
    """`prior` draws new values for each replicate, for simulation-based calibration."""
    pairs: ContinuousPairs = Field(default_factory=ContinuousPairs)

    @model_validator(mode="after")
    def _suits_the_generator(self) -> Self:
        if self.generator != "model" and (self.values or self.pilot or self.pool):
            raise KeyFault("generator", '"values", "pilot" and "pool" go with the generator model.')
        if self.generator == "continuous_pairs" and (self.households or self.days):
            raise KeyFault("generator", 'continuous_pairs takes its size from "pairs".')
        if self.pool and self.households:
            raise KeyFault("pool", 'replicates cannot be pooled when "households" is set.')
        return self

    @property
    def uses_the_fit(self) -> bool:
        return self.generator == "model" and (not self.values if self.pilot is None else self.pilot)


class Power(KnownValues):
    """How well studies of several sizes would do."""

    households: Annotated[Several[Households], Field(min_length=1, max_length=50)] = (
        100,
        200,
        400,
        800,
    )
    days: Annotated[Several[Days], Field(max_length=20)] = ()
    """Lengths of follow-up. Left out: the study's own."""
    replicates: Annotated[Count, Field(le=100_000)] = 200

    def recoveries(self) -> dict[str, Recovery]:
        """A recovery study for each design."""
        known = self.model_dump(exclude={"households", "days"})
        lengths: list[int | None] = [*sorted(self.days)] or [None]
        return {
            f"power-{n}{f'-{days}' if days else ''}": Recovery(households=n, days=days, **known)
            for days in lengths
            for n in sorted(self.households)
        }
