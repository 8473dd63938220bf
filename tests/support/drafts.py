"""Runs `homespread init` in process with some answers, or as a user at a pseudo-terminal."""

import os
import select
import subprocess
import sys

from homespread.init.doubts import Option, spelt_out
from homespread.init.follow_up import DAYS
from homespread.init.start import start_study
from support.studies import Analysis
from support.workflow import ROOT

FINISHED = {DAYS: "14", "baseline.follow_up": "until: complete"}
"""These answers give the length of follow-up, and say that it had finished."""


def answering(answers):
    """A user who picks the first option that shows some text, or else types that text."""

    def ask(doubt, draft):
        if doubt.key not in answers:
            return None
        text = answers[doubt.key]
        shown = [o for o in doubt.options if text in " ".join(spelt_out(o, doubt))]
        return shown[0] if shown else Option(doubt.own(text), "typed")

    return ask


def draft_of(*paths, answers=None, **keys):
    return start_study(paths, keys, answering(answers or {}))


def open_keys(draft):
    return [doubt.key for doubt in draft.open]


def started(*paths, answers=None, **keys):
    """The study that `init` writes with no question left, once each variant is seen to prepare."""
    draft = draft_of(*paths, answers=FINISHED | (answers or {}), **keys)
    assert open_keys(draft) == [], draft.path.read_text("utf-8")
    analysis = Analysis(draft.path)
    for variant in analysis.study.variants:
        analysis.data(variant)
    return analysis


def at_a_terminal(*arguments, cwd, typed=()):
    """Run the command on a pseudo-terminal, type a line at each prompt, and return all it shows."""
    import pty

    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [sys.executable, "-m", "homespread", *arguments],
        cwd=cwd,
        env=os.environ | {"PYTHONPATH": str(ROOT / "workflow")},
        stdin=theirs,
        stdout=theirs,
        stderr=theirs,
    )
    os.close(theirs)
    shown, lines, answered = b"", list(typed), 0
    try:
        while select.select([ours], [], [], 600)[0] and (more := os.read(ours, 4096)):
            shown += more
            if shown.count(b"for later):") > answered:
                assert lines, shown.decode()
                os.write(ours, f"{lines.pop(0)}\n".encode())
                answered += 1
    except OSError:  # Linux says so when the program has closed its end.
        process.wait(60)
    finally:
        os.close(ours)
        process.kill()
    assert (process.wait(), lines) == (0, []), shown.decode()
    return shown.decode().replace("\r\n", "\n")
