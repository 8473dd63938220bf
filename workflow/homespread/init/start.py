"""Takes `homespread init` through its decisions in turn, and writes the study file."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from homespread.errors import InputError, Place
from homespread.files import write_text
from homespread.init import covariates, enrolment, follow_up
from homespread.init.case import decide_case
from homespread.init.cells import settle_cells
from homespread.init.counts import read_as_counts
from homespread.init.dialogue import ask_nobody
from homespread.init.doubts import Doubt, Option
from homespread.init.draft import Draft
from homespread.init.household import decide_household
from homespread.init.joins import choose_people, join_table
from homespread.init.line_list import LineList
from homespread.init.onset import decide_onset
from homespread.init.shape import gather_members, merge_visits
from homespread.init.sources import Source, data_files, read_sources
from homespread.init.swabs import offer_of_infections
from homespread.init.writing import study_text
from homespread.prepare.read.table import split_name

_MODEL = {
    "baseline.size": ({"form": "constant"}, "how transmission depends on the household's size"),
    "baseline.infectivity": ([], "these change the risk of infecting others"),
    "baseline.community": ({"form": "constant"}, "the risk from outside"),
    "sensitivity.size.frequency": ({"size": {"form": "frequency"}}, ""),
    "sensitivity.priors.flat": ({"priors": {"preset": "flat"}}, ""),
}


def start_study(
    paths: Sequence[Path],
    keys: dict[str, str] | None = None,
    ask: Callable[[Doubt, Draft], Option | None] = ask_nobody,
) -> Draft:
    """Write a study file for some data files or folders, and return its draft.

    It goes beside the data, or into the working folder if that of the data cannot be written.
    `keys` are table keys for reading every file, such as `sheet` or `encoding`.
    """
    files = data_files(paths)
    folder = files[0].parent if os.access(files[0].parent, os.W_OK) else Path()
    name = split_name(files[0].name)[0] if len(files) == 1 else "study"
    draft = Draft(folder / f"{name}.yaml", ask, lines={"title": name})
    _refuse_to_replace(draft.path)
    sources, faults = read_sources(files, folder, keys or {})
    draft.notes += [f"This is left out: {fault}" for fault in faults]

    people = choose_people(draft, sources)
    others = [source for source in sources if people is not source and people not in source.parts]
    closing = {}
    if gather_members(draft, people, only_if_settled=True) or not read_as_counts(draft, people):
        closing = _describe_line_list(draft, people, others)
    else:
        draft.notes += [f"{other.raw.file} is left out, beside the counts." for other in others]
    for key, (value, remark) in _MODEL.items():
        draft.take(Option({key: value}, remark))
    follow_up.ask_as_a_fit_would(draft)
    _refuse_to_replace(draft.path)  # A dialogue may have taken a while.
    write_text(draft.path, study_text(draft, closing))
    return draft


def _refuse_to_replace(path: Path) -> None:
    if os.path.lexists(path):
        cause = "this file exists already. Move it away to make a new one."
        raise InputError(cause, Place(str(path)))


def _describe_line_list(draft: Draft, people: Source, others: list[Source]) -> dict[str, list[str]]:
    """Make each decision about a table of people, and return the comments that end the sections."""
    if not draft.get("data.people.wide") and not merge_visits(draft, people):
        gather_members(draft, people, only_if_settled=False)
    for source in others:
        join_table(draft, source)
    for table in draft.typed.sheets:
        settle_cells(draft, table)
    decide_household(draft)
    for decide in (
        decide_onset,
        decide_case,
        enrolment.decide_enrolment,
        enrolment.decide_members,
        enrolment.decide_rejected_forms,
        follow_up.decide_follow_up,
        covariates.decide_covariates,
    ):
        decide(LineList(draft))
    line_list = LineList(draft)
    return {
        "baseline": covariates.spare_covariates(line_list, str(draft.current)),
        "sensitivity": offer_of_infections(line_list),
    }
