"""The tutorial works as it is written."""

import json
import re
import shlex
import shutil

import pytest
from support.workflow import ROOT, homespread, succeeded

TUTORIAL = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_tutorial_s_commands_print_and_write_what_it_says(tmp_path):
    for name in re.findall(r"\(tutorial/(.+?\.csv)\)", TUTORIAL):
        shutil.copy(ROOT / "docs/tutorial" / name, tmp_path)
    commands, printed = [], ""
    for kind, block in re.findall(r"^```(\w+)\n(.*?)^```$", TUTORIAL, re.MULTILINE | re.DOTALL):
        if kind == "csv":
            assert (tmp_path / "synthetic.csv").read_text().startswith(block)
        elif kind == "yaml":
            (tmp_path / "synthetic.yaml").write_text(block, encoding="utf-8")
        elif kind == "sh":
            program, *arguments = shlex.split(block)
            assert program == "homespread"
            process = succeeded(homespread(*arguments, cwd=tmp_path))
            commands.append(arguments[0])
            printed = process.stdout + process.stderr
        else:
            assert set(block.splitlines()) <= {"", *printed.splitlines()}, printed

    assert commands == ["init", "check", "check", "fit", "run"]
    named = re.findall(r"`(results/.+?)`", TUTORIAL)
    assert named
    assert [name for name in named if not (tmp_path / name).is_file()] == []
    summary = json.loads((tmp_path / "results/synthetic/fits/baseline/summary.json").read_bytes())
    ratio = summary["parameters"]["susceptibility[child]"]
    assert summary["converged"]
    assert ratio["lower"] < 2 < ratio["upper"]
