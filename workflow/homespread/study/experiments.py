"""The schema of studies on simulated data."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from homespread.study.section import Count, KeyFault, Named, Section, Text


class Pairs(Section):
    """A cohort of two-person households in continuous time, which is not the fitted model."""

    households: Annotated[Count, Field(le=1_000_000)] = 2000
    days: Annotated[Count, Field(le=3660)] = 365
    community_days: Count = 350
    """Infection from the community stops after this day."""
    community: Annotated[float, Field(gt=0)] = 0.0002
    """The daily rate of infection from the community."""
    rate: Annotated[float, Field(gt=0)] = 0.02
    """β. A case infects the other member at the daily rate β / 2."""
    recovery: Annotated[float, Field(gt=0)] = 0.07


class Recovery(Section):
    """Simulate at known values, fit, and compare."""

    variant: Text = "baseline"
    values: Named[float] = {}
    """Parameter → true value. Left out: the variant's posterior medians."""
    replicates: Annotated[Count, Field(le=100_000)] = 100
    pool: bool = False
    """Also fit all the replicates together, as one study."""
    generator: Literal["model", "continuous_pairs"] = "model"
    pairs: Pairs = Field(default_factory=Pairs)

    @model_validator(mode="after")
    def _suits_the_generator(self) -> Self:
        if self.generator == "continuous_pairs" and (self.values or self.pool):
            raise KeyFault("generator", 'continuous_pairs takes "pairs", not "values" or "pool".')
        return self
