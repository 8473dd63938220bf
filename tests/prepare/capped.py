"""Runs `homespread check` in a process with little memory and processor time."""

import multiprocessing
import os
import resource
import sys

from homespread.cli import main

MEMORY, SECONDS = 1 << 30, 15
_IMPORTS = [
    "homespread.commands.check",
    "homespread.prepare.build",
    "homespread.models.likelihood",
]


def check_under_caps(folder):
    """The exit status and the messages. Each process is forked from one that did the imports."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(_IMPORTS)
    process = context.Process(target=_check, args=[folder])
    process.start()
    process.join()
    return process.exitcode, (folder / "messages").read_text(encoding="utf-8")


def _check(folder):
    os.chdir(folder)
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    resource.setrlimit(resource.RLIMIT_CPU, (SECONDS, SECONDS))
    sys.argv = ["homespread", "check", "study.yaml"]
    with open("messages", "w", encoding="utf-8") as sys.stderr:
        main()
