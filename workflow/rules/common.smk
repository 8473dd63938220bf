# The studies, and the functions that give the rules their inputs and parameters.
#
# Snakemake's own triggers decide what runs. A job's parameters hold all that its result depends on:
# its settings, the checksums of the user's files and a digest of the code. Its fingerprint sums
# those up with its inputs' fingerprints, and the job stops if it finds another than it `--expect`s.

import json
import os
import re
import sys
import time

from homespread.errors import InputError, Place
from homespread.kernel_cache import PACKAGE
from homespread.ownership import refuse_users_files
from homespread.pipeline import resources
from homespread.pipeline.batches import batches_of
from homespread.pipeline.configuration import workflow_config
from homespread.pipeline.failures import plain_errors
from homespread.pipeline.plan import plans_of
from homespread.pipeline.software import HOME, Software
from homespread.pipeline.steps import variant_of
from homespread.pipeline.stopping import LAUNCHER

USES_CONDA = any(way.name == "CONDA" for way in workflow.deployment_settings.deployment_method)
ENVIRONMENT = str(HOME / "envs" / "environment.yaml")
SOFTWARE = Software.now(pinned=USES_CONDA)

with plain_errors():
    CONFIG = workflow_config(config)
    RESULTS = Path(CONFIG.results)
    PLANS = plans_of(CONFIG, SOFTWARE)
    refuse_users_files(RESULTS, [plan.layout for plan in PLANS.values()])

BATCHES = {study: batches_of(plan) for study, plan in PLANS.items()}


wildcard_constraints:
    study="|".join(map(re.escape, PLANS)) or "(?!)",
    variant="[^/]+",
    name="[^/]+",


# The start of every shell command


def shared_options():
    options = [f"--results={RESULTS.as_posix()}"]
    if USES_CONDA:
        options.append("--pinned")
    if keys := CONFIG.model_dump(
        mode="json", include={"mirror", "sampling", "batch", "only", "power"}, exclude_defaults=True
    ):
        # Windows's shell would act on these characters, even between quotes.
        text = re.sub(r"[&|<>^%()!]", lambda sign: f"\\u{ord(sign[0]):04x}", json.dumps(keys))
        options.append(f"--config={text}")
    return options


PROGRAM = ["python" if USES_CONDA else sys.executable, "-P", str(PACKAGE / "pipeline/run_job.py")]


def job(wildcards, output):
    """Give the program and its options. It takes `output`, so a change in them reruns nothing."""
    return PROGRAM + shared_options()


# Paths and inputs


def result(pattern):
    """Return a path in the results folder, spelt alike on every system."""
    return (RESULTS / pattern).as_posix()


def files_of(plan, steps):
    return [path.as_posix() for step in steps for path in plan.files(step)]


def outputs_of(plan, step):
    return files_of(plan, [step])[:-1]


def steps_of(rule, wildcards):
    """Return a job's study, and the steps that it takes. Only a batch takes several."""
    plan, name = PLANS[wildcards.study], wildcards.get("variant") or wildcards.get("name") or rule
    with plain_errors():
        return plan, BATCHES[wildcards.study][name] if rule == "batch" else [plan.step(rule, name)]


def of_job(function):
    """Turn a function of a study's plan and some steps into one of a rule and a job's wildcards."""
    return lambda rule, *more: lambda wildcards: function(*steps_of(rule, wildcards), *more)


def users_own(paths):
    """Give files of the user's, whose checksums show an edit, so that their times do not count.

    A missing file is left out, so that the job can say where the study names it. So is one dated
    in the future or with braces in its path, which Snakemake would take for a fault or a wildcard.
    """
    usable = [path for path in paths if path.is_file() and path.stat().st_mtime <= time.time()]
    return [ancient(path.as_posix()) for path in usable if not re.search("[{}]", str(path))]


def study_file(wildcards):
    return users_own([PLANS[wildcards.study].study.path])


@of_job
def users_files(plan, steps):
    return users_own(plan.users_files(steps[0]))


@of_job
def downloads(plan, steps):
    return [path.as_posix() for path in plan.downloads(plan.inputs(steps[0]).tables).values()]


@of_job
def results_for(plan, steps, *rules):
    """Give the results of some earlier rules that a job reads, without their records."""
    needs = dict.fromkeys(need for step in steps for need in plan.inputs(step).needs)
    return [file for need in needs if need.rule in rules for file in outputs_of(plan, need)]


@of_job
def kernels(plan, steps):
    variants = [plan.study.variants[variant_of(plan.study, step)] for step in steps]
    return sorted({result(f".work/kernels-{each.settings.likelihood}.txt") for each in variants})


def results_of(plan):
    """List the files of every result that the configuration asks of a study."""
    return files_of(plan, [step for step in plan.wanted if step.rule not in ("prepare", "trials")])


def every_result(wildcards):
    """List every result, so that a deleted one is missed, and the marker that `verify` writes."""
    files = [] if CONFIG.only or CONFIG.power else [result("index.html")]
    for study, plan in PLANS.items():
        marker = result(f"{study}/.work/verified/{plan.fingerprint_of(plan.wanted)}")
        files += [*results_of(plan), marker]
    return files


# Parameters and resources


def study_path(wildcards):
    return PLANS[wildcards.study].study.path.as_posix()


def table_to_download(wildcards):
    plan = PLANS[wildcards.study]
    public = plan.downloads(plan.study.file.data)
    return next(name for name, path in public.items() if path.name == wildcards.name)


@of_job
def settings(plan, steps):
    return plan.inputs(steps[0]).settings


@of_job
def checksums(plan, steps):
    return [plan.checksum(path) for path in plan.users_files(steps[0])]


@of_job
def fingerprint(plan, steps):
    return plan.fingerprint_of(steps)


@of_job
def category_if_current(plan, steps):
    """Give a result's heading in Snakemake's report, which runs no job, and refuse a stale one."""
    with plain_errors():
        if not plan.is_current(steps[0]):
            cause = "this result is out of date, so no report was made. Run the workflow first."
            raise InputError(cause, Place(str(plan.files(steps[0])[0].absolute())))
    return plan.study.name


def memory(wildcards, attempt):
    return resources.memory_mb(PLANS.get(wildcards.get("study")), attempt)


def minutes(rule):
    def of_attempt(wildcards, attempt):
        plan, steps = steps_of(rule, wildcards)
        return resources.minutes(plan, [step.rule for step in steps], attempt)

    return of_attempt


# A command that names only some files skips `verify`, and `homespread run` sees to this itself.
for plan in [] if LAUNCHER in os.environ else PLANS.values():
    made = [step for step in plan.wanted if plan.files(step)[0].exists()]
    if stale := [step for step in made if not plan.is_credited(step)]:
        print(
            f"{len(stale)} of the {len(made)} results of {plan.study.name} are out of date. Only a "
            "run with no targets makes sure of them all.",
            file=sys.stderr,
        )
