"""Knows what the columns of line lists tend to be called."""

from __future__ import annotations

import re

from homespread.prepare.read.raw import RawColumn, RawTable

_NAMES = {
    "household": (
        "household hh hhid hhno hhld hhold family house home fam hoco "
        "compound dwelling residence hogar foyer menage haushalt domicilio"
    ),
    "person": (
        "member person individual participant subject patient pid indiv ind personal record study "
        "hhmember householdmember familymember pat subj name ptid usubjid mrn enrollment "
        "enrolment"
    ),
    "size": (
        "householdsize hhsize familysize famsize housesize sizehousehold size members nmembers "
        "householdmembers hhmembers familymembers membershousehold peoplehousehold residents "
        "occupants nhousehold nhh hhn npeople people persons totalmembers"
    ),
    "index": (
        "index indexcase isindex indexpatient idx primary primarycase proband firstcase indexfall"
    ),
    "case": (
        "infected inf case iscase confirmed pcr pcrpositive positive infection seroconverted "
        "seropositive pcrresult rtpcr labconfirmed labresult testresult swabresult "
        "ill sick ari ili outcome result"
    ),
    "onset": "onset symptomonset symptomsonset illnessonset onsetsymptoms",
    "recruitment": "recruitment recruited enrolment enrollment enrolled",
    "first_day": "first start followupstart startfollowup entry",
    "last_day": (
        "last end followupend endfollowup lastfollowup lastvisit lastseen lastcontact exit"
    ),
    "age": (
        "age ageyears ageyrs agegroup agegrp ageband agecat agecategory edad idade âge età alter"
    ),
    "sex": "sex gender male female sexo",
    "vaccinated": "vaccinated vaccine vaccination vacc vax vaccinationstatus",
}
"""This maps each role to the names that suggest it, as `bare_name` gives them."""
NUMBER = "n"
"""The key `wide` makes this column, of the number that each row's cells had in their names."""
REDCAP_EVENT = "redcap_event_name"
"""In the REDCap export of a study with visits, this column names each row's visit."""
REDCAP_REPEATS = "redcap_repeat_instrument"
"""In a REDCap export, this column is filled on the rows of repeated forms alone."""
_FILLERS = r"date|day|of|id|no|nr|num|number|code|time|in|the|identifier|key"
_DAYS = r"days?|nights?|date|visit|week|time|onset|dt"
_HOMES, _NUMBER_OF = r"household|hh|family|house|home", r"(n|num|number|no|nr|total|of)"
_PEOPLE = r"(members|people|persons|residents|occupants|size)"


def words_in(name: str) -> list[str]:
    """Split a column's name into its words and numbers, in lower case."""
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def bare_name(name: str) -> str:
    """Return a column's name in lower case, without separators or words like "date" and "id"."""
    joined = "".join(word for word in words_in(name) if not re.fullmatch(_FILLERS, word))
    return re.sub(r"(?<=\w{4})(date|day|id|number)$", "", joined)


def rank(name: str, role: str) -> int | None:
    """Return how well a name suggests a role, from 0 for the best, or None if it does not."""
    names = _NAMES[role].split()
    if _counts_members(name):
        return len(names) if role == "size" else None
    return names.index(bare_name(name)) if bare_name(name) in names else None


def named_for(raw: RawTable, role: str) -> list[RawColumn]:
    """Return the columns whose names suggest a role, in the table's order."""
    return [column for column in raw.columns if rank(column.name, role) is not None]


def _counts_members(name: str) -> bool:
    """Return whether a name is like "num_in_hh" or "total_household_members"."""
    rest = [word for word in words_in(name) if not re.fullmatch(_HOMES, word)]
    is_count = re.fullmatch(rf"({_NUMBER_OF} )*({_PEOPLE}( in)?|(?<= )in)( the)?", " ".join(rest))
    return len(rest) < len(words_in(name)) and bool(is_count)


def has_word(name: str, pattern: str) -> bool:
    """Return whether any whole word of a column's name fits a regular expression."""
    return any(re.fullmatch(pattern, word) for word in words_in(name))


def names_a_person(name: str) -> bool:
    """Return whether a column's name suggests that it identifies a person."""
    if bare_name(name) in ("study", "record", "enrollment", "enrolment"):
        return has_word(name, "id|no|number")
    return rank(name, "person") is not None or words_in(name) == ["id"]


def names_a_day(name: str) -> bool:
    """Return whether a column's name suggests that it holds days, whose numbers may be any."""
    return has_word(name, _DAYS)


def is_audited(name: str) -> bool:
    """Return whether the audit reads a column of this name, even if the study does not."""
    return names_a_person(name) or rank(name, "size") is not None
