"""The only module that reaches into Snakemake's undocumented parts.

Snakemake has no public way for a Snakefile to say that a result is out of date, to learn what the
command asked for or forced, or to see a profile's `config`. pyproject.toml therefore puts an upper
bound on Snakemake, and `tests/pipeline/test_snakemake_internals.py` fails if any of these goes.
"""

from __future__ import annotations

import sys
from collections.abc import Iterable
from contextlib import chdir
from typing import Any

_DEFAULT_JOB_RATE = (100, 1)


class SnakemakeSession:
    """The running Snakemake. `workflow` is the object of that name in a Snakefile."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow

    @property
    def is_remote_job(self) -> bool:
        """This Snakemake was started by another, to run one job on a cluster's node."""
        return not self._workflow.is_main_process

    @property
    def is_local(self) -> bool:
        """The jobs run on this machine."""
        return bool(self._workflow.local_exec)

    @property
    def uses_conda(self) -> bool:
        methods = self._workflow.deployment_settings.deployment_method
        return any(method.name == "CONDA" for method in methods)

    @property
    def targets(self) -> set[str]:
        """The command asks for these rules and files. With none, it asks for the default."""
        return set(map(str, self._workflow.dag_settings.targets))

    @property
    def forces_everything(self) -> bool:
        return bool(self._workflow.dag_settings.forceall)

    @property
    def forced(self) -> set[str]:
        """The command forces these rules and files to be made again."""
        asked = self._workflow.dag_settings
        return set(map(str, asked.forcerun)) | (self.targets if asked.forcetargets else set())

    def mark_out_of_date(self, files: Iterable[str]) -> None:
        """Have the jobs that make these files run, if the command needs the files at all."""
        self._workflow.dag.forcefiles.update(files)

    def files_to_be_made(self) -> set[str]:
        """Return the outputs of the jobs that are about to run. Under `--touch`, none does."""
        jobs = () if self._workflow.touch else self._workflow.dag.needrun_jobs()
        return {str(file) for job in jobs for file in job.output}

    def config_dropped_from_profiles(self) -> dict[str, Any]:
        """Return the keys of the profiles' `config` that the user's own `--config` pushed out."""
        from snakemake import cli

        own = self._workflow.config_settings.config_args
        if not own or self.is_remote_job:
            return {}
        profiles = cli.get_argument_parser().parse_known_args(sys.argv[1:])[0].profile or []
        with chdir(self._workflow.rundir):  # The paths are from where Snakemake was started.
            found = [profile for profile in profiles if cli.get_profile_dir(profile)]
            theirs = cli.get_argument_parser(profiles=found).parse_args([]).config
        given = self._workflow.config_settings.overwrite_config
        return {key: value for key, value in cli.parse_config(theirs).items() if key not in given}

    def lift_default_job_rate(self) -> None:
        """Drop Snakemake's default limit on the rate of jobs, and leave any that the user set.

        The limit wakes the scheduler once more each second for every job that has finished, which
        soon takes a whole core. No option turns it off.
        """
        limiter = self._workflow.scheduler.job_rate_limiter
        if limiter and (limiter.max_jobs, limiter.timespan) == _DEFAULT_JOB_RATE:
            self._workflow.scheduler.job_rate_limiter = None
