# homespread: prepare, fit, check and report each study listed in config.yaml.

import os
import sys

from snakemake.utils import min_version

min_version("9.27")

# A clone runs its own package, whether or not that is installed.
sys.path.insert(0, os.path.join(workflow.basedir, "workflow"))

from homespread.pipeline.workflow import Workflow, config_file


configfile: config_file(workflow.basedir)


PLAN = Workflow(
    config, conda=any(m.name == "CONDA" for m in workflow.deployment_settings.deployment_method)
)
RESULTS = PLAN.results
ENVIRONMENT = PLAN.environment(workflow.basedir)


wildcard_constraints:
    study=PLAN.studies,
    name="[^/]+",


rule all:
    input:
        PLAN.targets,


include: "workflow/rules/prepare.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/check.smk"
include: "workflow/rules/report.smk"


onstart:
    PLAN.start(workflow.scheduler, workflow.local_exec)


onerror:
    PLAN.report_failures()
