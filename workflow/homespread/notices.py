"""Defines the warnings about input that is valid, but may not mean what it seems to."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum, auto

from homespread.files import digest


class Concern(StrEnum):
    """The kinds of warning. A study file acknowledges one by its name, so no name may change."""

    # These are about how a file was read.
    GUESSED_ENCODING = auto()
    TWO_DIGIT_YEARS = auto()
    SWAPPED_DATES = auto()
    TIME_ZONE = auto()
    ROW_LEFT_OUT = auto()
    UNEVEN_ROWS = auto()
    STRAY_QUOTE = auto()
    ERROR_CELLS = auto()  # Only stored results hold this one.
    UNKNOWN_AS_MISSING = auto()
    UNMATCHED_ROWS = auto()
    PEOPLE_WITHOUT_ROWS = auto()
    SHARED_KEY = auto()
    SERIES_GAP = auto()
    UNGATHERED_COLUMNS = auto()
    EMPTY_SLOTS = auto()
    # These are about a column's values.
    MISSING_CODE = auto()
    SIMILAR_VALUES = auto()
    OUTLYING_VALUE = auto()
    ABSENT_VALUE = auto()
    SKIPPED_VALUE = auto()
    UNDEFINED_RESULT = auto()
    OFF_CENTRE = auto()
    # These are about who is in each household.
    DUPLICATE_ROWS = auto()
    STATED_SIZE = auto()
    MORE_INFECTED_THAN_MEMBERS = auto()
    MISSING_INDEX = auto()
    SEVERAL_INDEX_CASES = auto()
    # These are about days.
    DISTANT_DAY = auto()
    ONSET_PLACEHOLDER = auto()
    IMPLIED_ONSET = auto()
    ILL_BEFORE_INDEX = auto()
    ONSET_AFTER_FOLLOW_UP = auto()
    MISSING_LAST_DAY = auto()
    NO_FOLLOW_UP = auto()
    RESULT_LEFT_OUT = auto()
    UNDATED_HOUSEHOLD = auto()
    # These are about who fell ill, and who was analysed.
    MISSING_STATUS = auto()
    CASE_WITHOUT_A_POSITIVE = auto()
    NO_CASES = auto()
    EVERYONE_A_CASE = auto()
    EVERY_HOUSEHOLD_HAS_A_CASE = auto()
    SELECTIVE_EXCLUSION = auto()
    MANY_EXCLUDED = auto()
    LATE_ENROLMENT = auto()
    # These need a fit.
    LATE_TRANSMISSION = auto()
    SHORT_FOLLOW_UP = auto()
    SECOND_PEAK = auto()
    # This is about the report.
    UNUSED_LABEL = auto()


_ASKED = frozenset(
    {
        *(Concern.SWAPPED_DATES, Concern.STRAY_QUOTE, Concern.SHARED_KEY),
        *(Concern.UNGATHERED_COLUMNS, Concern.EMPTY_SLOTS, Concern.MISSING_CODE),
        *(Concern.SIMILAR_VALUES, Concern.OUTLYING_VALUE, Concern.ABSENT_VALUE),
        *(Concern.UNDEFINED_RESULT, Concern.DUPLICATE_ROWS, Concern.STATED_SIZE),
        *(Concern.SEVERAL_INDEX_CASES, Concern.DISTANT_DAY, Concern.ONSET_PLACEHOLDER),
        *(Concern.IMPLIED_ONSET, Concern.RESULT_LEFT_OUT, Concern.UNDATED_HOUSEHOLD),
        *(Concern.NO_CASES, Concern.EVERYONE_A_CASE, Concern.EVERY_HOUSEHOLD_HAS_A_CASE),
        Concern.SELECTIVE_EXCLUSION,
    }
)
"""If one of these is a real slip the estimates are wrong, so it stops any fit."""


@dataclass(frozen=True)
class Notice:
    """A notice warns the user of something. Unless it is a question, the run goes on.

    `text` and `cure` may be published, so they never name a row or a person, or quote a cell of
    the data. `where` and `private` may, and go only to the terminal and the logs.
    """

    concern: Concern
    text: str
    where: str = ""
    cure: str = ""
    """This says what to change in the study file or in the data."""
    subject: str = ""
    """This names the column or table that the warning is about, if it is about one."""
    private: str = ""
    """The terminal shows these words in place of `text` and `cure`, if they quote any cells."""
    subject_is_private: bool = False
    """The subject is a column that the study does not use, so a summary holds only a digest."""
    is_slight: bool = False
    """This instance does little harm or was chosen, so it is no question, whatever its kind."""

    @property
    def name(self) -> str:
        """Return the name by which a study file acknowledges this, such as `missing_code[age]`."""
        return f"{self.concern}[{self.subject}]" if self.subject else str(self.concern)

    @property
    def heading(self) -> str:
        """Return the word that introduces the notice. A note needs no action from the user."""
        return "Note" if self.concern == Concern.UNKNOWN_AS_MISSING else "Warning"

    @property
    def needs_a_fit(self) -> bool:
        """Return whether the notice comes from a fit, and not from preparing the data."""
        return self.concern in (
            Concern.LATE_TRANSMISSION,
            Concern.SHORT_FOLLOW_UP,
            Concern.SECOND_PEAK,
        )

    @property
    def published(self) -> str:
        """Return the words that a summary and a supplement may show."""
        return f"{self.text} {self.cure}".strip()

    def reason(self, acknowledged: Mapping[str, str]) -> str | None:
        """Return the reason for which a study file acknowledges this, or None if it does not."""
        reasons = {name.casefold(): reason for name, reason in acknowledged.items()}
        by_digest = {digest(name): reason for name, reason in reasons.items()}
        in_general = by_digest.get(self.subject, reasons.get(self.concern))
        return reasons.get(self.name.casefold(), in_general)

    def is_open(self, acknowledged: Mapping[str, str]) -> bool:
        """Return whether this is a question that the study file has not answered."""
        return self.concern in _ASKED and not self.is_slight and self.reason(acknowledged) is None

    def stored(self) -> dict[str, str]:
        """Return the parts that may be published, as summary.json holds them."""
        concern = str(self.concern)
        subject = digest(self.name.casefold()) if self.subject_is_private else self.subject
        return {"concern": concern, "subject": subject, "text": self.text, "cure": self.cure}

    @classmethod
    def from_stored(cls, stored: Mapping[str, str]) -> Notice:
        """Rebuild a notice from what `stored` gave."""
        concern = Concern(stored["concern"])
        return cls(concern, stored["text"], "", stored["cure"], stored["subject"])

    def __str__(self) -> str:
        return ": ".join(filter(None, [self.name, self.where, self.private or self.published]))
