"""Drafts the covariates of a first model, and of a few sensitivity analyses."""

from __future__ import annotations

from homespread.errors import listing
from homespread.init.ages import CHILD, decide_child, units_of
from homespread.init.columns import Field
from homespread.init.doubts import Option
from homespread.init.draft import Draft
from homespread.init.identifiers import is_person
from homespread.init.line_list import LineList
from homespread.prepare.column_names import names_a_day

_MOST_LEVELS = 8


def decide_covariates(people: LineList) -> None:
    """Let susceptibility depend on age, and offer sex and vaccination as sensitivity analyses."""
    draft, main = people.draft, []
    varying = [f for f in people.fields if len(f.distinct) > 1 and f not in people.about_the_index]
    if draft.get("baseline.unlisted_members") == "well":
        varying = []  # Nothing is known of those who escaped.
    ages = [f for f in varying if f.is_named("age", "age") and not f.is_shared(people.home)]
    ages = [age for age in ages if not units_of(age)]
    for age in sorted(ages, key=lambda age: (not age.is_named("age"), age.value.missing.sum()))[:1]:
        if age.value.kind == "number" and not age.raw.labels and age.distinct[-1] > _MOST_LEVELS:
            main = [CHILD] if decide_child(people, age) else []
        elif _has_levels(age):
            main = [_covariate(draft, age)]
    draft.take(Option({"baseline.susceptibility": main}, "these change the risk of being infected"))
    levels: dict[str, list[str]] = {"none": []} if main else {}
    for role in ("sex", "vaccinated"):
        if field := next((f for f in varying if f.is_named(role) and _has_levels(f)), None):
            levels[role] = [*main, _covariate(draft, field)]
    for name, covariates in levels.items():
        draft.lines[f"sensitivity.susceptibility.{name}"] = {"susceptibility": covariates}


def _has_levels(field: Field) -> bool:
    return 1 < len(field.levels) <= _MOST_LEVELS


def _covariate(draft: Draft, field: Field) -> str:
    """Return a column's name as a covariate, with a reference level if its numbers are codes."""
    name = field.text.strip("`")
    if field.value.kind == "number" and not field.raw.labels and set(field.levels) != {"0", "1"}:
        commonest = max(field.levels, key=lambda level: int(field.levels[level].sum()))
        references = (draft.get("baseline.references") or {}) | {name: commonest}
        draft.take(Option({"baseline.references": references}, "these numbers are codes"))
    return name


def spare_covariates(people: LineList, used: str) -> list[str]:
    """Return a remark that names the columns with a few levels which the draft does not use."""
    fields = [f for f in people.fields if not (names_a_day(f.name) or is_person(f))]
    spare = [f.name for f in fields if _has_levels(f) and f.name not in used]
    return [f"# These columns could be covariates too: {listing(spare, 20)}"] if spare else []
