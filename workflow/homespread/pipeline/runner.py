"""Runs one job for Snakemake: `runner.py CONFIG STAGE NAME LOG`. Or all: `runner.py SOCKET`."""

from __future__ import annotations

import os
import sys

_FITTING = ("homespread.inference.fit", "homespread.checks.goodness")
_READING = ("homespread.prepare.build", "homespread.prepare.load")
_IMPORTS = {
    "prepare": _READING,
    "table": ("homespread.pipeline.reporting", *_READING),
    "figure": ("homespread.pipeline.reporting", "homespread.report.figures.style"),
} | dict.fromkeys(["fit", "check", "batch", "bootstrap", "trials", "recovery"], _FITTING)


def get_ready(config_json: str, stage: str, *_: str) -> None:
    """Do what jobs like this one have in common."""
    from importlib import import_module

    from homespread.pipeline import jobs, kernels, stamps
    from homespread.process import start_lean
    from homespread.study.schema import Config

    start_lean()
    stamps.fix_code_digests()
    plan = jobs.current_plan(Config.model_validate_json(config_json))
    if _IMPORTS.get(stage) is _FITTING:
        kernels.load_compiled(
            {v.settings.likelihood for v in plan.study.variants.values()}, plan.results
        )
    for module in _IMPORTS.get(stage, ()):
        import_module(module)


def main(config_json: str, stage: str, name: str, log_file: str) -> int:
    import logging
    from pathlib import Path

    from homespread.errors import BAD_INPUT, InputError
    from homespread.pipeline import failures, jobs
    from homespread.pipeline.progress import log_to
    from homespread.process import cost_so_far, start_lean
    from homespread.study.schema import Config

    start_lean()
    log = logging.getLogger("homespread")
    try:
        config = Config.model_validate_json(config_json)
        log_to(Path(log_file))
        jobs.run_named(config, stage, name, Path(log_file))
    except Exception as error:
        cause = failures.cause_of(error)
        if log.handlers:
            log.error(cause, exc_info=not isinstance(error, InputError | OSError))
        print(cause, file=sys.stderr)
        return BAD_INPUT if isinstance(error, InputError) else 1
    log.info("done, in %s", cost_so_far())
    return 0


if __name__ == "__main__":
    # A clone runs its own package, whether or not that is installed.
    if (home := os.path.dirname(os.path.dirname(os.path.dirname(__file__)))) not in sys.path:
        sys.path.insert(0, home)
    from homespread.pipeline import nursery

    if len(sys.argv) == 2:
        nursery.serve(int(sys.argv[1]), get_ready, main)
    else:
        status = nursery.hand_over(sys.argv[1:])
        sys.exit(main(*sys.argv[1:]) if status is None else status)
