"""Runs one job for Snakemake: `runner.py CONFIG STAGE NAME LOG`."""

from __future__ import annotations

import logging
import sys
from pathlib import Path


def main(config_json: str, stage: str, name: str, log_file: str) -> int:
    from homespread.errors import BAD_INPUT, InputError
    from homespread.pipeline import failures, jobs
    from homespread.pipeline.progress import log_to
    from homespread.process import start_lean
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
    return 0


if __name__ == "__main__":
    # A clone runs its own package, whether or not that is installed.
    if (home := str(Path(__file__).parents[2])) not in sys.path:
        sys.path.insert(0, home)
    sys.exit(main(*sys.argv[1:]))
