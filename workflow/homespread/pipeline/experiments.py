"""The jobs of recovery studies: batches of trials, and their gathering."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from homespread.errors import placed
from homespread.files import read_json, write_json
from homespread.inference.results import FORMAT
from homespread.pipeline.kernels import ensure_compiled
from homespread.pipeline.plan import Job

if TYPE_CHECKING:
    from homespread.arrays import Floats
    from homespread.models.model import Model
    from homespread.pipeline.jobs import Worker
    from homespread.study.experiments import Recovery


def _known_values(worker: Worker, recovery: Recovery) -> tuple[Model, Floats, dict[str, float]]:
    from homespread.checks.synthetic import parameter_values, true_values

    model = worker.model(recovery.variant)
    theta = parameter_values(model, recovery.values or worker.medians(recovery.variant))
    return model, theta, true_values(model, theta)


def run_experiment(worker: Worker, job: Job) -> None:
    plan, study = worker.plan, worker.study
    name, numbers = plan.trial_batches[job] if job.stage == "trials" else (job.name, range(0))
    recovery = study.file.recovery[name]
    settings = study.variants[recovery.variant].settings
    ensure_compiled(settings.likelihood, plan.results)
    from homespread.checks import recovery as studies

    content: Any
    with placed(study.document.place("recovery", name, "values")):
        if job.stage == "recovery":
            batches = [batch for batch in plan.upstream(job) if batch.stage == "trials"]
            trials = [trial for batch in batches for trial in read_json(plan.outputs(batch)[0])]
            content = {
                "format": FORMAT,
                "performance": studies.performance(trials),
                "trials": trials,
            }
            if recovery.pool:
                content["pooled"] = studies.pooled_trial(
                    *_known_values(worker, recovery), len(trials), study.sampling
                )
        elif recovery.generator == "model":
            content = studies.model_trials(
                *_known_values(worker, recovery), numbers, study.sampling
            )
        else:
            content = studies.pair_trials(recovery.pairs, settings, numbers, study.sampling)
    write_json(plan.outputs(job)[0], content)
