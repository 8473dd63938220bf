"""The jobs of recovery studies: batches of trials, and their gathering."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from homespread.errors import placed
from homespread.files import read_json, write_json
from homespread.inference.results import FORMAT
from homespread.pipeline.kernels import ensure_compiled
from homespread.pipeline.stages import Job

if TYPE_CHECKING:
    from homespread.pipeline.jobs import Worker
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


def run_experiment(worker: Worker, job: Job) -> None:
    plan, study = worker.plan, worker.study
    name, numbers = plan.trials.batches[job.name] if job.stage == "trials" else (job.name, range(0))
    recovery = study.experiments[name]
    settings = study.variants[recovery.variant].settings
    ensure_compiled(settings.likelihood, plan.results)
    from homespread.checks import recovery as studies

    content: Any
    with placed(study.experiment_place(name, "values")):
        if job.stage == "recovery":
            batches = [batch for batch in plan.upstream(job) if batch.stage == "trials"]
            trials = [trial for batch in batches for trial in read_json(plan.outputs(batch)[0])]
            content = {
                "format": FORMAT,
                "performance": studies.performance(trials),
                "trials": trials,
            }
            if recovery.pool:
                model, values = worker.model(recovery.variant), _true_values(worker, recovery)
                content["pooled"] = studies.pooled_trial(model, recovery, values, study.sampling)
        elif recovery.generator == "continuous_pairs":
            content = studies.pair_trials(recovery.pairs, settings, numbers, study.sampling)
        else:
            model, values = worker.model(recovery.variant), _true_values(worker, recovery)
            content = studies.model_trials(model, recovery, values, numbers, study.sampling)
    write_json(plan.outputs(job)[0], content)
