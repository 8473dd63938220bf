# homespread: prepare, fit, check and report each study listed in config.yaml.

import sys
from pathlib import Path

from snakemake.utils import min_version

min_version("9.27")

# A clone runs its own package, whether or not that is installed.
sys.path.insert(0, str(Path(str(workflow.current_basedir), "workflow")))

from homespread.pipeline import hooks
from homespread.pipeline.configuration import reads_config_file

if reads_config_file():

    configfile: "config.yaml"


include: "workflow/rules/common.smk"


rule all:
    default_target: True
    input:
        every_result,


include: "workflow/rules/prepare.smk"
include: "workflow/rules/fit.smk"
include: "workflow/rules/check.smk"
include: "workflow/rules/report.smk"


onstart:
    hooks.start(RESULTS, PLANS.values(), PROGRAM)


onerror:
    hooks.fail(RESULTS, PLANS.values())
