"""Takes the steps of recovery studies: runs of trials, and their gathering."""

from __future__ import annotations

from typing import Any

from homespread.errors import placed
from homespread.files import read_json, write_json
from homespread.inference.results import FORMAT
from homespread.layout import Layout
from homespread.pipeline.kernels import ensure_compiled
from homespread.pipeline.steps import Step, TrialsStep
from homespread.pipeline.worker import Worker
from homespread.study.experiments import Recovery


def _true_values(worker: Worker, recovery: Recovery) -> dict[str, float]:
    from homespread.checks.synthetic import parameter_values

    if recovery.generator != "model":
        return {}
    model = worker.model(recovery.variant)
    estimated = worker.medians(recovery.variant) if recovery.uses_the_fit else {}
    return dict(
        zip(model.names, parameter_values(model, recovery.values, estimated)[0], strict=True)
    )


def write_experiment(worker: Worker, step: Step, out: Layout) -> None:
    """Write a run of trials, or a whole recovery study's results, into a layout."""
    plan, study, kind = worker.plan, worker.study, worker.plan.kinds[step.rule]
    name, numbers = kind.runs[step.name] if isinstance(kind, TrialsStep) else (step.name, range(0))
    recovery = study.experiments[name]
    settings = study.variants[recovery.variant].settings
    ensure_compiled(settings.likelihood)
    from homespread.checks import recovery as studies

    content: Any
    with placed(study.experiment_place(name, "values")):
        if step.rule == "recovery":
            runs = [need for need in plan.needs(step) if need.rule == "trials"]
            trials = [trial for run in runs for trial in read_json(plan.outputs(run)[0])]
            content = {
                "format": FORMAT,
                "performance": studies.performance(trials),
                "trials": trials,
            }
            if calibration := studies.infection_calibration(trials):
                content["infection"] = calibration
            if recovery.pool:
                model, values = worker.model(recovery.variant), _true_values(worker, recovery)
                content["pooled"] = studies.pooled_trial(model, recovery, values, study.sampling)
        elif recovery.generator == "continuous_pairs":
            content = studies.pair_trials(recovery.pairs, settings, numbers, study.sampling)
        else:
            model, values = worker.model(recovery.variant), _true_values(worker, recovery)
            content = studies.model_trials(model, recovery, values, numbers, study.sampling)
    write_json(plan.outputs(step, out)[0], content)
