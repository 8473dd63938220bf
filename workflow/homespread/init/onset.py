"""Decides which column holds the days on which people fell ill."""

from __future__ import annotations

from collections.abc import Iterator

from homespread.errors import counted
from homespread.init.columns import Field, unlike
from homespread.init.doubts import Doubt, Option
from homespread.init.draft import NO_DAYS, ONSET
from homespread.init.line_list import LineList
from homespread.prepare.column_names import has_word, names_a_day

_ONSET = r"onset|dos|doo|prodrom\w*"
_ILLNESS = r"ill|illness|sick|sympt\w*|sx|inicio|fever|rash"
_NO_ONSET = r"duration|dur|length|end|last|until|resol\w*|count|number|num|n|score|total|days|delay"
_OTHER_EVENT = r"vacc\w*|vax|dose|birth|dob|born|prior|previous|past"


def is_onset(field: Field) -> bool:
    """Say whether a column holds days, under a name that says onset."""
    is_named = field.is_named("onset", _ONSET) and not has_word(field.name, _NO_ONSET)
    return is_named and (
        field.holds_days or (bool(field.value.missing.any()) and len(field.distinct) > 2)
    )


def decide_onset(people: LineList) -> None:
    """Take the one column of days that is named for onsets, or ask if any other could be them."""
    candidates = list(_candidates(people))
    if not candidates:
        people.draft.take(Option(NO_DAYS, "no column looks like days of onset"))
        return
    candidates.sort(key=lambda candidate: candidate[0])
    values = {text: people.draft.value(text) for _, text, _ in candidates}
    readable = {text: value for text, value in values.items() if value is not None}
    candidates = unlike([c for c in candidates if c[1] in readable], lambda c: readable[c[1]].data)
    options = [
        Option({ONSET: text}, f"{counted(int((~readable[text].missing).sum()), 'onset')}. {shown}")
        for _, text, shown in candidates
    ]
    options.append(Option(NO_DAYS, "none does, so only who was infected is analysed"))
    fits = [fit for fit, _, _ in candidates]
    doubt = Doubt(
        ONSET, "Which column holds the day of onset?", options, lambda text: {ONSET: text}
    )
    people.draft.decide(doubt, bool(fits) and fits[0] < 2 and fits.count(fits[0]) == 1)


def _candidates(people: LineList) -> Iterator[tuple[int, str, str]]:
    """Yield each possible onset, with its values and how well it is named, from 0 for the best."""
    for field in people.fields:
        is_households = people.rows.max() > 1 and field.is_shared(people.home)
        if field in people.about_the_index or (is_households and not field.value.missing.any()):
            continue
        is_of_some = field.holds_days and field.value.missing.mean() > 0.1
        if is_onset(field):
            yield 0, field.text, field.shown
        elif not (is_of_some or field.value.kind == "date") or has_word(
            field.name, f"{_NO_ONSET}|{_OTHER_EVENT}"
        ):
            continue
        elif has_word(field.name, _ILLNESS):
            yield 1, field.text, field.shown
        elif is_of_some and _may_be_onset(people, field):
            yield 2, field.text, field.shown
    for table, fields in people.repeated.items():
        yield from ((0, f"min({table}, {f.text})", f.shown) for f in fields if is_onset(f))


def _may_be_onset(people: LineList, field: Field) -> bool:
    """Say whether a column holds days on the people's own rows, which the index cases have."""
    is_day = field.value.kind == "date" or names_a_day(field.name)
    is_of_index = all(field.value.missing[index.rows].mean() < 0.1 for index in people.named_index)
    return is_day and is_of_index and field.raw.file == people.tables.people.raw.file
