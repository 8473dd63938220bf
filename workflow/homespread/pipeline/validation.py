"""Finds every fault in a study that can be found without fitting it."""

from __future__ import annotations

from collections.abc import Sequence

from homespread import kernel_cache
from homespread.errors import InputError, Notice, placed, unknown
from homespread.layout import WORK
from homespread.pipeline.analyses import described_data
from homespread.pipeline.steps import SUPPLEMENT, prepare_step
from homespread.pipeline.worker import Worker
from homespread.prepare.analysis_set import AnalysisSet
from homespread.study.variants import BASELINE


def preview(worker: Worker) -> Sequence[Notice]:
    """Try the baseline's data before a run, so that a fault in them is told once and at once."""
    step = prepare_step(worker.plan.resolved, BASELINE)
    downloads = any(need.rule == "download" for need in worker.plan.needs(step))
    if downloads or worker.plan.is_current(SUPPLEMENT):  # A download is left to the workflow.
        return ()
    return worker.analysis_set(BASELINE).notices


def validate_study(worker: Worker) -> tuple[dict[str, AnalysisSet], list[InputError]]:
    """Return each sound variant's analysis set, and the faults of the others."""
    plan = worker.plan
    kernel_cache.fall_back_on(plan.results / WORK / "kernels")
    from homespread.models.likelihood import build_model

    by_key: dict[str, AnalysisSet | None] = {}
    built, sound, faults = set(), {}, []
    for name, variant in plan.study.variants.items():
        key = plan.resolved.data_key(name)
        try:
            if key not in by_key:
                by_key[key] = None
                by_key[key] = worker.analysis_set(name)
            if (data := by_key[key]) is None:
                continue
            if (form := (key, variant.settings.model_dump_json(exclude={"priors"}))) not in built:
                built.add(form)
                with placed(plan.study.place(variant)):
                    build_model(data, variant.settings).check_cases_have_sources()
            sound[name] = data
        except InputError as fault:
            faults.append(InputError(f"{fault} (variant {name})") if sound else fault)
    for entry in plan.entries.values():
        try:
            if entry.expressions(plan.study) and not faults:
                described_data(worker, entry)
        except InputError as fault:
            faults.append(fault)
    for name, recovery in plan.study.experiments.items():
        if recovery.values and recovery.variant in sound:
            settings = plan.study.variants[recovery.variant].settings
            known = build_model(sound[recovery.variant], settings).names
            place = plan.study.experiment_place(name, "values")
            wrong = [key for key in recovery.values if key not in known]
            faults += [InputError(unknown("parameter", key, known), place) for key in wrong]
    return sound, faults[:20]
