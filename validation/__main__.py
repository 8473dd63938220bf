"""Starts the validation, for `python validation`."""

import sys
from pathlib import Path

from homespread.process import start_lean, write_utf8

if __name__ == "__main__":
    start_lean()
    write_utf8()
    sys.path[0] = str(Path(__file__).resolve().parents[1])  # This folder is a package.
    from validation.command import validate

    validate(prog_name="python validation")
