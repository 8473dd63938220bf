# homespread: prepare, fit, check and report each study listed in config.yaml.

import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# A clone runs its own package, whether or not that is installed.
sys.path.insert(0, str(Path(str(workflow.current_basedir), "workflow")))

from homespread.pipeline import hooks
from homespread.pipeline.configuration import reads_config_file
from homespread.pipeline.resources import memory_mb, minutes
from homespread.pipeline.software import HOME
from homespread.pipeline.workflow import RuleJobs, WorkflowRun

if reads_config_file():

    configfile: "config.yaml"


RUN = WorkflowRun(workflow, config)
ENVIRONMENT = str(HOME / "envs" / "environment.yaml")


wildcard_constraints:
    study=RUN.study_pattern,
    name="[^/]+",


rule all:
    input:
        RUN.all_results,


include: "workflow/rules/prepare.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/check.smk"
include: "workflow/rules/report.smk"


onstart:
    hooks.start(RUN)


onsuccess:
    hooks.succeed(RUN)


onerror:
    hooks.fail(RUN)
