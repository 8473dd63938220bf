"""Defines the schema of the recovery and power studies, which run on simulated data."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from homespread import limits
from homespread.study.section import Count, KeyFault, Named, Section, Several, Text, Whole

Households = Annotated[Count, Field(le=1_000_000)]
Days = Annotated[Count, Field(le=limits.FOLLOW_UP_DAYS.value)]


class ContinuousPairs(Section):
    """This simulates a cohort of two-person households in continuous time.

    It is not the model that is fitted, so it tests that model from outside.
    """

    households: Households = 2000
    """Each simulated cohort has this many two-person households."""
    days: Days = 365
    """Each simulated household is followed for this many days."""
    community_days: Count = 350
    """Infection from the community stops after this day."""
    community: Annotated[float, Field(gt=0)] = 0.0002
    """Each person is infected from the community at this daily rate."""
    rate: Annotated[float, Field(gt=0)] = 0.02
    """This is the transmission rate β. A case infects the other member at the daily rate β / 2."""
    recovery: Annotated[float, Field(gt=0)] = 0.07
    """A case stops being infectious at this daily rate."""


class Schedule(Section):
    """A schedule gives the days of a simulated study's tests, in place of the study's own days."""

    days: Annotated[Several[Whole], Field(min_length=1, max_length=366)] = (0,)
    """Everyone is tested on these days, counted from the index onset or a cohort's `first_day`."""
    every: Days | None = None
    """Those days are repeated at this interval, to the end of follow-up. 1 is daily."""


class KnownValues(Section):
    """These keys choose the model and true values that a recovery or power study simulates."""

    variant: Text = "baseline"
    """This names the variant whose model is simulated and fitted."""
    values: Named[float] = {}
    """This gives the true value of each parameter, under its name in summary.json."""
    pilot: bool | None = None
    """If true, parameters that `values` omits take their posterior medians from the study's fit.

    It is true by default where `values` is empty.
    """
    replicates: Annotated[Count, Field(le=100_000)] = 100
    """This many studies are simulated and fitted."""


class Recovery(KnownValues):
    """A recovery study simulates data at known values, and compares the estimates with them."""

    pool: bool = False
    """If true, all the replicates are also fitted together, as one study."""
    households: Households | None = None
    """Each replicate draws this many of the study's households, with replacement."""
    days: Days | None = None
    """Simulated households are followed for this many days. The default is the study's own."""
    schedule: Schedule | None = None
    """The tests that have a day are taken on this schedule. The default is the study's own."""
    generator: Literal["model", "prior", "continuous_pairs"] = "model"
    """This says how the data are simulated. By default they come from the model at fixed values.

    `prior` draws new values for each replicate, for simulation-based calibration.
    `continuous_pairs` simulates the two-person households that `pairs` describes.
    """
    pairs: ContinuousPairs = Field(default_factory=ContinuousPairs)
    """This describes the cohort that the generator `continuous_pairs` simulates."""

    @model_validator(mode="after")
    def _suits_the_generator(self) -> Self:
        if self.generator != "model" and (self.values or self.pilot or self.pool):
            raise KeyFault("generator", '"values", "pilot" and "pool" go with the generator model.')
        if self.generator == "continuous_pairs" and (self.households or self.days):
            raise KeyFault("generator", 'continuous_pairs takes its size from "pairs".')
        if self.pool and self.schedule:
            raise KeyFault("pool", 'replicates cannot be pooled when "schedule" is set.')
        if self.pool and self.households:
            raise KeyFault("pool", 'replicates cannot be pooled when "households" is set.')
        return self

    @property
    def uses_the_fit(self) -> bool:
        """Return whether true values that are not given come from the fit to the study's data."""
        return self.generator == "model" and (not self.values if self.pilot is None else self.pilot)


class Power(KnownValues):
    """A power study simulates studies of several sizes, to show how well each would do."""

    households: Annotated[Several[Households], Field(min_length=1, max_length=50)] = (
        100,
        200,
        400,
        800,
    )
    """Studies are simulated with each of these numbers of households."""
    days: Annotated[Several[Days], Field(max_length=20)] = ()
    """Each of these lengths of follow-up, in days, is simulated. The default is the study's own."""
    schedules: Annotated[Named[Schedule], Field(max_length=20)] = {}
    """Each of these named schedules of tests is simulated. The default is the study's own."""
    replicates: Annotated[Count, Field(le=100_000)] = 200
    """This many studies are simulated for each design."""

    def designs(self) -> dict[str, tuple[Recovery, str]]:
        """Return a named recovery study for each design, with the name of its schedule or ""."""
        known = self.model_dump(exclude={"households", "days", "schedules"})
        lengths: list[int | None] = [*sorted(self.days)] or [None]
        schedules: list[tuple[str, Schedule | None]] = [*self.schedules.items()] or [("", None)]
        return {
            f"power-{n}{f'-{days}' if days else ''}{f'-schedule-{number}' if schedule else ''}": (
                Recovery(households=n, days=days, schedule=schedule, **known),
                name,
            )
            for number, (name, schedule) in enumerate(schedules, 1)
            for days in lengths
            for n in sorted(self.households)
        }

    def recoveries(self) -> dict[str, Recovery]:
        """Return a named recovery study for each size, length of follow-up and schedule."""
        return {name: recovery for name, (recovery, _) in self.designs().items()}
