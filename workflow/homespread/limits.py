"""Sets the sizes beyond which homespread refuses a study rather than run out of time or memory."""

from __future__ import annotations

from dataclasses import dataclass

from homespread.errors import InputError, Place


@dataclass(frozen=True)
class Limit:
    """A limit is the greatest number of something that homespread accepts."""

    name: str
    value: int

    def refusal(self, found: int | None = None) -> str:
        """Return the message that tells the user that this limit was exceeded."""
        amount = "" if found is None else f", and there are {found:,}"
        return f"the limit on {self.name} is {self.value:,}{amount}."

    def check(self, found: int, place: Place | None = None) -> None:
        """Raise an InputError if the number found exceeds this limit."""
        if found > self.value:
            raise InputError(self.refusal(found), place)


PEOPLE = Limit("people", 5_000_000)
MEMBERS = Limit("members in a household", 100)
FINAL_SIZE_MEMBERS = Limit("members in a household under the final_size likelihood", 40)
FINAL_SIZE_STATES = Limit("states in one household's final-size recursion", 1_000_000)
PAIRS = Limit("ordered pairs of housemates in a model with kinds of pair", 30_000_000)
RESULTS = Limit("results in a simulated schedule of tests", 10_000_000)
FOLLOW_UP_DAYS = Limit("days of follow-up", 3_660)
STUDY_DAYS = Limit("days between the first and the last day of a study", 100_000)
PARAMETERS = Limit("parameters", 200)
VARIANTS = Limit("variants", 10_000)
STUDY_BYTES = Limit("bytes in a study file (1 MB, with its aliases expanded)", 1_000_000)
NESTING = Limit("levels of nesting", 50)
DATA_BYTES = Limit("bytes in a data file, uncompressed", 2_000_000_000)
SHEET_CELLS = Limit("cells in the used range of a sheet", 60_000_000)
