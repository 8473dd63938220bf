"""Gathers a study's warnings for the terminal, where they may name the lines of the data."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping

from homespread.errors import as_yaml, listing, raise_together
from homespread.notices import Notice
from homespread.pipeline.steps import SUPPLEMENT, Step
from homespread.pipeline.worker import Worker
from homespread.study.data_rules import data_key, tables_used
from homespread.study.study import Study
from homespread.study.variants import BASELINE

ByVariant = Mapping[str, Iterable[Notice]]


def before_run(worker: Worker) -> ByVariant:
    """Try the baseline's data before a run, so that a fault in them is told once and at once."""
    downloads = worker.plan.downloads(tables_used(worker.study, BASELINE))
    if downloads or worker.plan.is_current(SUPPLEMENT):  # A download is left to the workflow.
        return {}
    notices = worker.analysis_set(BASELINE).notices
    raise_together(worker.questions(notices))
    return {BASELINE: notices}


def of_fits(worker: Worker, variants: Iterable[str]) -> ByVariant:
    """Return the warnings of those of the variants whose fits are stored and up to date."""
    from homespread.inference.results import notices_of, read_summary

    plan, on_data, found = worker.plan, {}, {}
    all_are_current = plan.is_current(SUPPLEMENT)
    for variant in variants:
        if all_are_current or plan.is_current(Step("fit", variant)):
            stored = notices_of(read_summary(plan.layout.fit(variant)))
            found[variant] = [notice for notice in stored if notice.needs_a_fit]
            if len(found[variant]) < len(stored):  # A summary holds no lines of the data.
                if (key := data_key(plan.study, variant)) not in on_data:
                    on_data[key] = worker.prepared(variant).notices
                found[variant][:0] = on_data[key]
    return found


class Teller:
    """A teller words each of a study's warnings once, but for those it acknowledges."""

    def __init__(self, study: Study, shows_acknowledged: bool = False) -> None:
        self.study, self.shows_acknowledged = study, shows_acknowledged
        self._told: set[str] = set()

    def lines(self, notices: ByVariant) -> Iterator[str]:
        """Yield a line for each notice not yet told, and then how to acknowledge a warning."""
        found: dict[str, tuple[Notice, list[str]]] = {}
        for variant, own in notices.items():
            for notice in own:
                # A job spells a file's path in another way, so its folders are left out.
                place = re.split(r"[/\\]", notice.where)[-1]
                words = f"{notice.name}: {place}: {notice.private or notice.published}"
                if words not in self._told:
                    found.setdefault(words, (notice, []))[1].append(variant)
        self._told |= found.keys()
        warned = []
        for notice, names in found.values():
            scope = f" (in {listing(names, 3)})" if BASELINE not in names else ""
            if notice.is_open(self.study.file.acknowledge):
                continue  # It is raised as a question.
            if (reason := notice.reason(self.study.file.acknowledge)) is None:
                if notice.heading == "Warning":
                    warned.append(notice.name)
                yield f"{notice.heading}{scope}: {notice}"
            elif self.shows_acknowledged:
                words = notice.private or notice.text
                yield f"Acknowledged{scope}: {notice.name}: {words} Your reason: {reason}"
        if warned:
            example = as_yaml({warned[0]: "YOUR REASON"})
            yield f"If one is no fault, say why in {self.study.path.name}: acknowledge: {example}"
