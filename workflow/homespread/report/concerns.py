"""Says how grave each kind of warning is, what it means for the estimates, and what to change.

These words are for the supplement's reader. The terminal gives the keys to write.
"""

from __future__ import annotations

from typing import NamedTuple

from homespread.notices import Concern

GRAVE, SERIOUS, MILD = range(3)


class Advice(NamedTuple):
    """Advice follows the statement of a warning."""

    gravity: int
    text: str


_ADVICE = {
    Advice(
        SERIOUS,
        "If the file was misread, the estimates rest on wrong values. The file should be checked "
        "against the original records.",
    ): (
        *(Concern.GUESSED_ENCODING, Concern.TWO_DIGIT_YEARS, Concern.SWAPPED_DATES),
        *(Concern.TIME_ZONE, Concern.UNEVEN_ROWS, Concern.STRAY_QUOTE, Concern.ERROR_CELLS),
    ),
    Advice(
        SERIOUS,
        "People, or what is known of them, may be missing from the analysis. The records should be"
        " checked for gaps, and for identifiers that disagree.",
    ): (
        *(Concern.ROW_LEFT_OUT, Concern.UNMATCHED_ROWS, Concern.PEOPLE_WITHOUT_ROWS),
        *(Concern.SHARED_KEY, Concern.UNGATHERED_COLUMNS, Concern.EMPTY_SLOTS),
    ),
    Advice(
        SERIOUS,
        "People may be in the wrong group, which would bias the estimates that use these values. "
        "The coding of the values should be checked.",
    ): (
        *(Concern.MISSING_CODE, Concern.SIMILAR_VALUES, Concern.OUTLYING_VALUE),
        *(Concern.ABSENT_VALUE, Concern.SKIPPED_VALUE, Concern.UNDEFINED_RESULT),
    ),
    Advice(
        SERIOUS,
        "Wrong sizes or members would bias the attack rates. The members and the index cases of "
        "these households should be checked.",
    ): (
        *(Concern.DUPLICATE_ROWS, Concern.STATED_SIZE, Concern.MORE_INFECTED_THAN_MEMBERS),
        *(Concern.MISSING_INDEX, Concern.SEVERAL_INDEX_CASES),
    ),
    Advice(
        SERIOUS,
        "Wrong days would bias the serial interval and the share of infections acquired at home. "
        "These dates should be checked.",
    ): (
        *(Concern.DISTANT_DAY, Concern.ONSET_PLACEHOLDER, Concern.IMPLIED_ONSET),
        *(Concern.ILL_BEFORE_INDEX, Concern.SERIES_GAP),
    ),
    Advice(
        MILD,
        "The attack rates leave out any illness of theirs, and so may be low. A follow-up that "
        "covers them, with each outcome known, would count it.",
    ): (
        *(Concern.ONSET_AFTER_FOLLOW_UP, Concern.MISSING_LAST_DAY, Concern.NO_FOLLOW_UP),
        Concern.MISSING_STATUS,
    ),
    Advice(
        GRAVE,
        "The estimates then say little about transmission. The case definition should be checked.",
    ): (
        Concern.NO_CASES,
        Concern.EVERYONE_A_CASE,
    ),
    Advice(
        GRAVE,
        "If households were enrolled through a case, a cohort's model overstates the risk from the"
        " community. They should then be analysed with their index cases.",
    ): (Concern.EVERY_HOUSEHOLD_HAS_A_CASE,),
    Advice(
        GRAVE,
        "The households that are left may not be typical, which would bias the attack rates. "
        "Imputing what the others lack would keep them in.",
    ): (Concern.SELECTIVE_EXCLUSION, Concern.MANY_EXCLUDED),
    Advice(GRAVE, "A model of the days of onset would allow for it."): (Concern.LATE_ENROLMENT,),
    Advice(GRAVE, "Weakly informative priors, which have no such limit, would avoid this."): (
        Concern.LATE_TRANSMISSION,
    ),
    Advice(GRAVE, "Weakly informative priors, or a fixed serial interval, would avoid this."): (
        Concern.SHORT_FOLLOW_UP,
    ),
    Advice(
        MILD,
        "The rates then describe a reference group in which nobody is. The covariate should be "
        "centred, or its values treated as groups.",
    ): (Concern.OFF_CENTRE,),
    Advice(
        SERIOUS,
        "Any who were truly infected would be undercounted, and the attack rates too low. What "
        "confirmed their infection should be among the tests.",
    ): (Concern.CASE_WITHOUT_A_POSITIVE,),
    Advice(GRAVE, "A specificity from a validation study would settle it."): (Concern.SECOND_PEAK,),
    Advice(
        SERIOUS, "Any infection that only they showed is missed, so the attack rates may be low."
    ): (Concern.RESULT_LEFT_OUT,),
    Advice(
        SERIOUS,
        "If follow-up was short, or the tests had days, the attack rates may be wrong. A day after "
        "which each primary case must have been infected would avoid this.",
    ): (Concern.UNDATED_HOUSEHOLD,),
    Advice(MILD, ""): (Concern.UNKNOWN_AS_MISSING, Concern.UNUSED_LABEL),
}
ADVICE = {concern: advice for advice, concerns in _ADVICE.items() for concern in concerns}
