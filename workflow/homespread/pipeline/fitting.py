"""Writes the results of the steps that prepare, fit, check and simulate.

Each function writes one step's files into the layout `out`. Imports are local, so that a step pays
only for its own.
"""

from __future__ import annotations

import logging
import pickle
from typing import Any

from homespread.compiling import ensure_compiled
from homespread.errors import placed
from homespread.files import read_json, write_bytes, write_json
from homespread.layout import CHECKS, INFECTIONS, INFECTORS, INFLUENCE, ONWARD, Layout
from homespread.pipeline.steps import Step, experiment_of
from homespread.pipeline.worker import Worker
from homespread.study.data_rules import first_variant
from homespread.study.experiments import Recovery

log = logging.getLogger(__name__)


def write_analysis_set(worker: Worker, step: Step, out: Layout) -> None:
    """Prepare an analysis set, and log its warnings and the households that it leaves out."""
    data = worker.analysis_set(first_variant(worker.study, step.name))
    for notice in data.notices:
        log.info("%s: %s", notice.heading, notice)
    for row in data.flow:
        log.info("%s: %d households. %s", row.step, row.households, ", ".join(row.identifiers))
    write_bytes(worker.plan.files(step, out)[0], pickle.dumps(data))


def write_fit(worker: Worker, step: Step, out: Layout) -> None:
    """Fit a variant."""
    worker.fitted(step.name).write(out.fit(step.name))


def write_checks(worker: Worker, step: Step, out: Layout) -> None:
    """Check a variant's fit."""
    variant = step.name
    model = worker.model(variant)
    from homespread.checks.goodness import check_fit, hidden_of, infectors_of, integrated_of
    from homespread.inference.loo import leave_out
    from homespread.report.writers.csv import write_rows

    draws, sampling = worker.draws(variant, model), worker.study.sampling
    hidden, integrated = (
        hidden_of(model, draws, sampling),
        integrated_of(model, draws, sampling),
    )
    infectors = hidden.routes if hidden else infectors_of(model, draws, sampling)
    left_out = leave_out(model, draws, integrated)
    folder = out.check(variant)
    write_rows(infectors.by_person() if infectors else [], folder / INFECTORS)
    write_rows(left_out.by_household(model.data) if left_out else [], folder / INFLUENCE)
    write_rows(hidden.by_person() if hidden else [], folder / INFECTIONS)
    checks = check_fit(model, draws, sampling, integrated) | {
        "loo": left_out and left_out.cross_validation(),
        "influence": left_out and left_out.influence(),
        "infectors": infectors and infectors.totals(),
    }
    write_json(folder / CHECKS, checks | ({"hidden": hidden.totals()} if hidden else {}))


def write_bootstrap(worker: Worker, step: Step, out: Layout) -> None:
    """Test a variant for onward transmission."""
    model = worker.model(step.name)
    from homespread.checks.onward import onward_test

    write_json(out.check(step.name) / ONWARD, onward_test(model, worker.study.sampling))


def _true_values(worker: Worker, recovery: Recovery) -> dict[str, float]:
    from homespread.checks.synthetic import parameter_values

    if recovery.generator != "model":
        return {}
    model = worker.model(recovery.variant)
    estimated = worker.medians(recovery.variant) if recovery.uses_the_fit else {}
    return dict(
        zip(model.names, parameter_values(model, recovery.values, estimated)[0], strict=True)
    )


def write_trials(worker: Worker, step: Step, out: Layout) -> None:
    """Simulate and fit a run of a recovery study's trials."""
    study, (name, numbers) = worker.study, experiment_of(worker.study, step)
    recovery = study.experiments[name]
    settings = study.variants[recovery.variant].settings
    ensure_compiled(settings.likelihood)
    from homespread.checks.recovery import model_trials, pair_trials

    with placed(study.experiment_place(name, "values")):
        if recovery.generator == "continuous_pairs":
            trials = pair_trials(recovery.pairs, settings, numbers, study.sampling)
        else:
            model, values = worker.model(recovery.variant), _true_values(worker, recovery)
            trials = model_trials(model, recovery, values, numbers, study.sampling)
    write_json(worker.plan.files(step, out)[0], trials)


def write_recovery(worker: Worker, step: Step, out: Layout) -> None:
    """Gather a recovery study's trials, and fit them pooled if it asks for that."""
    plan, study, recovery = worker.plan, worker.study, worker.study.experiments[step.name]
    ensure_compiled(study.variants[recovery.variant].settings.likelihood)
    from homespread.checks.recovery import infection_calibration, performance, pooled_trial
    from homespread.inference.results import FORMAT

    runs = [need for need in plan.inputs(step).needs if need.rule == "trials"]
    trials = [trial for run in runs for trial in read_json(plan.files(run)[0])]
    content: dict[str, Any] = {
        "format": FORMAT,
        "performance": performance(trials),
        "trials": trials,
    }
    if calibration := infection_calibration(trials):
        content["infection"] = calibration
    if recovery.pool:
        with placed(study.experiment_place(step.name, "values")):
            model, values = worker.model(recovery.variant), _true_values(worker, recovery)
            content["pooled"] = pooled_trial(model, recovery, values, study.sampling)
    write_json(out.recovery(step.name), content)
