"""Says what each step of a study is made from, and which files it makes.

There is one function for each rule. The rules' inputs and parameters come from here, and so does
each result's fingerprint, so the two cannot disagree. This must not import pandas or numba.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from homespread.files import digest, file_name
from homespread.report.contents import FIGURES, TABLES, Entry, contents
from homespread.study.data_rules import data_key, data_rules, first_variant, tables_used
from homespread.study.experiments import Recovery
from homespread.study.study import Study

_SAMPLER = {"seed", "chains", "min_ess", "max_r_hat", "max_iterations"}
_TRIALS_IN_A_STEP = 100
_OUTPUTS = {
    "prepare": [".work/prepared/{}.pickle"],
    "fit": ["fits/{}/summary.json", "fits/{}/draws.csv.gz", "fits/{}/trace.csv.gz"],
    "check": [
        "checks/{}/checks.json",
        "checks/{}/infectors.csv",
        "checks/{}/influence.csv",
        "checks/{}/infections.csv",
    ],
    "bootstrap": ["checks/{}/onward.json"],
    "trials": [".work/trials/{}.json"],
    "recovery": ["recovery/{}.json"],
    "table": ["tables/{}.csv", ".work/tables/{}.json"],
    "figure": ["figures/{}.png", "figures/{}.pdf", ".work/figures/{}.json"],
    "supplement": ["supplement.html", "supplement.docx", "supplement.tex", "provenance.json"],
}
_RECORDS = {"fit": "fits/{}/fingerprint.json", "check": "checks/{}/fingerprint.json"}
RULES = tuple(_OUTPUTS)


class Step(NamedTuple):
    """One piece of work on a study: the rule that does it, and the name of what it makes."""

    rule: str
    name: str

    @property
    def files(self) -> list[str]:
        """These are its outputs in the study's folder. The last records what made the others."""
        record = _RECORDS.get(self.rule, f".work/fingerprints/{self.rule}/{{}}.json")
        name = file_name(self.name)
        return [pattern.format(name) for pattern in (*_OUTPUTS[self.rule], record)]


SUPPLEMENT = Step("supplement", "supplement")


@dataclass(frozen=True)
class StepInputs:
    """All that a step's result is made from."""

    stage: str
    """The step runs the code and the libraries of this stage."""
    settings: Any
    needs: Sequence[Step] = ()
    """It reads these steps' results."""
    tables: Sequence[str] = ()
    """It reads the data tables of these names."""
    files: Sequence[str] = ()
    """It reads these other files of the user's, whose paths are as the study file writes them."""


def inputs_of(study: Study, step: Step) -> StepInputs:
    """Return what one of a study's steps is made from."""
    return _INPUTS[step.rule](study, step.name)


def names_of(study: Study, rule: str) -> list[str]:
    """Name every step that a rule takes in a study."""
    match rule:
        case "prepare":
            return list(dict.fromkeys(data_key(study, variant) for variant in study.variants))
        case "fit" | "check" | "bootstrap":
            return list(study.variants)
        case "trials":
            return [run for run, _, _ in runs_of_trials(study)]
        case "recovery":
            return list(study.experiments)
        case "table" | "figure":
            return [name for section, name in contents(study) if section == f"{rule}s"]
    return [SUPPLEMENT.name]


def prepare_step(study: Study, variant: str) -> Step:
    """Return the step that prepares a variant's analysis set."""
    return Step("prepare", data_key(study, variant))


def variant_steps(study: Study, variant: str) -> list[Step]:
    """Return a variant's fit, and its check if it gets one."""
    rules = ("fit", "check") if variant in study.checked else ("fit",)
    return [Step(rule, variant) for rule in rules]


def runs_of_trials(study: Study) -> Iterator[tuple[str, str, range]]:
    """Yield the name of each run of trials, with its recovery study and its trials' numbers."""
    for name, recovery in study.experiments.items():
        numbers = range(recovery.replicates)
        for first in numbers[::_TRIALS_IN_A_STEP]:
            yield f"{name}-{first + 1}", name, numbers[first : first + _TRIALS_IN_A_STEP]


def experiment_of(study: Study, step: Step) -> tuple[str, range]:
    """Return the recovery study that a step works on, and the numbers of any trials it runs."""
    if step.rule == "recovery":
        return step.name, range(0)
    return next((name, numbers) for run, name, numbers in runs_of_trials(study) if run == step.name)


def variant_of(study: Study, step: Step) -> str:
    """Name the variant whose model a step fits, checks or simulates."""
    if step.rule in ("trials", "recovery"):
        return study.experiments[experiment_of(study, step)[0]].variant
    return step.name


def _model(study: Study, variant: str) -> dict[str, Any]:
    return study.variants[variant].settings.model_dump()


def _prepare(study: Study, key: str) -> StepInputs:
    variant = first_variant(study, key)
    return StepInputs("prepare", data_rules(study, variant), tables=tables_used(study, variant))


def _fit(study: Study, variant: str) -> StepInputs:
    sampling = study.sampling.model_dump(include=_SAMPLER)
    settings = {"study": study.name, "model": _model(study, variant), "sampling": sampling}
    return StepInputs("fit", settings, [prepare_step(study, variant)])


def _check(study: Study, variant: str) -> StepInputs:
    settings = study.sampling.model_dump(include={"simulations", "permutations"})
    return StepInputs("check", settings, [prepare_step(study, variant), Step("fit", variant)])


def _bootstrap(study: Study, variant: str) -> StepInputs:
    sampling = study.sampling.model_dump(include={"seed", "bootstraps"})
    settings = {"model": _model(study, variant), "sampling": sampling}
    return StepInputs("check", settings, [prepare_step(study, variant)])


def _simulated_from(study: Study, recovery: Recovery) -> list[Step]:
    if recovery.generator == "continuous_pairs":
        return []
    households, pilot = prepare_step(study, recovery.variant), Step("fit", recovery.variant)
    return [households, pilot] if recovery.uses_the_fit else [households]


def _trials(study: Study, run: str) -> StepInputs:
    name, numbers = experiment_of(study, Step("trials", run))
    recovery = study.experiments[name]
    settings = {
        "recovery": recovery.model_dump(exclude={"replicates", "pool"}),
        "trials": [numbers.start, numbers.stop],
        "model": _model(study, recovery.variant),
        "sampling": study.sampling.model_dump(include={*_SAMPLER, "permutations"}),
    }
    return StepInputs("check", settings, _simulated_from(study, recovery))


def _recovery(study: Study, name: str) -> StepInputs:
    recovery = study.experiments[name]
    trials = [Step("trials", run) for run, whose, _ in runs_of_trials(study) if whose == name]
    return StepInputs("check", {"pool": recovery.pool}, trials + _simulated_from(study, recovery))


def _exhibit(study: Study, entry: Entry) -> StepInputs:
    """A table or figure is cheap to make again, so it depends on all that it might read."""
    file, item = study.file, entry.item
    # A heading can come from a level's settings, even in a table that shows no fit.
    levels = {level for name in item.shown(study) for level in study.variants[name].levels}
    settings = {
        "item": item.model_dump(),
        "models": digest({name: _model(study, name) for name in map(".".join, levels)}),
        "label": entry.label,
        "axis": entry.axis,
        "words": file.report.model_dump(exclude={"tables", "figures", "remarks"}),
        "levels": {axis: list(levels) for axis, levels in file.sensitivity.items()},
        "sampling": study.sampling.model_dump(),
        "study": file.model_dump(exclude={"report", "sensitivity", "data", "sampling", "power"}),
    }
    needs = item.needs(study)
    steps = [prepare_step(study, n.name) if n.stage == "data" else Step(*n) for n in needs]
    tables = [table for n in needs if n.stage == "data" for table in tables_used(study, n.name)]
    return StepInputs("report", settings, _each_once(steps), _each_once(tables), item.files())


def _supplement(study: Study, _: str) -> StepInputs:
    needs = [
        *(Step("bootstrap", name) for name in study.file.report.onward_variants(study)),
        *(Step(section.removesuffix("s"), name) for section, name in contents(study)),
        *(Step("recovery", name) for name in study.experiments),
        *(step for name in study.variants for step in variant_steps(study, name)),
    ]
    settings = {
        "study_file": [study.path.name, study.document.sha256],
        "sampling": study.sampling.model_dump(),
    }
    # Its provenance gives the checksum of every table, even of one that no variant reads.
    files = [path for table in study.file.data.values() for path in table.path]
    return StepInputs("report", settings, needs, files=_each_once(files))


def _each_once(items: list[Any]) -> list[Any]:
    return list(dict.fromkeys(items))


_INPUTS: dict[str, Callable[[Study, str], StepInputs]] = {
    "prepare": _prepare,
    "fit": _fit,
    "check": _check,
    "bootstrap": _bootstrap,
    "trials": _trials,
    "recovery": _recovery,
    "table": lambda study, name: _exhibit(study, contents(study)[TABLES, name]),
    "figure": lambda study, name: _exhibit(study, contents(study)[FIGURES, name]),
    "supplement": _supplement,
}
