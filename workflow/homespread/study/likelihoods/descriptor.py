"""Defines what other code may ask of a likelihood, so that it need never ask its name."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping
from enum import Enum, auto

from homespread.study.forms.form import Form
from homespread.study.model_keys import ModelKeys
from homespread.study.prior import Factor


class Gives(Enum):
    """The results that only some likelihoods can give."""

    MAXIMUM = auto()
    """The likelihood can be maximised, which gives the AIC, the DIC and likelihood-ratio tests."""
    INFECTORS = auto()
    """The model says how likely each source is to have infected each case."""
    TIMES = auto()
    """The model simulates the day on which each case falls ill."""
    OFFSPRING = auto()
    """The model gives the distribution of the number of people whom one case infects."""
    SHUFFLES = auto()
    """The likelihood of shuffled outcomes can be computed, for the permutation check."""
    INFECTION_TIMES = auto()
    """The model samples when each person was infected, from their onset and their dated tests."""


class Likelihood(ABC):
    """The descriptor of one likelihood."""

    name: str
    """The study file names the likelihood by this word."""
    model: str
    """This class, written as "module:Class", computes and simulates the likelihood."""
    keys: frozenset[str]
    """The likelihood takes these of the keys that not every likelihood has."""
    gives: frozenset[Gives]

    needs_days: bool
    """The data must hold days of onset and of follow-up."""
    allows_for_recruitment = False
    """The likelihood can be conditional on no contact having fallen ill by enrolment."""

    outcome: str
    """Messages call the outcomes that the likelihood describes by these words."""
    rescales: Mapping[str, Factor] = {}
    """The likelihood puts these groups on another scale, which their weak priors follow."""
    rescales_after_an_index_case: Mapping[str, Factor] = {}
    """These factors take the place of those, where households are followed from an index case."""

    usually_maximised = False
    """Its literature reports maximum likelihood and the AICc, so the standard tables do too."""

    def check(self, settings: ModelKeys) -> None:
        """Raise a `KeyFault` if the settings ask for something that this likelihood cannot do."""
        return

    def check_in_use(self, settings: ModelKeys) -> None:
        """Raise a `KeyFault` for a fault that shows only once ignored keys are at their defaults.

        A cohort ignores `follow_up.from` and `primary`, so `check` must not refuse their values.
        """
        return

    @property
    def dates_infections(self) -> bool:
        """The likelihood takes onsets, bounds and tests as evidence of each time of infection."""
        return Gives.INFECTION_TIMES in self.gives

    @abstractmethod
    def forms(self, settings: ModelKeys) -> list[Form]:
        """List the forms that make up the model, in the order in which the methods give them."""
