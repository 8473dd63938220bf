"""The tutorials, and the Python examples that follow on from them, work as they are written."""

import json
import re
import shlex
import shutil

import pytest
from support.drafts import at_a_terminal
from support.workflow import ROOT, homespread, succeeded


def follow(page, folder, study):
    """Do as a tutorial says, and return the commands that it ran."""
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    files = re.findall(r"\(tutorial/(.+?\.csv)\)", text)
    for name in files:
        shutil.copy(ROOT / "docs/tutorial" / name, folder)
    commands, printed = [], ""
    for kind, block in re.findall(r"^```(\w+)\n(.*?)^```$", text, re.MULTILINE | re.DOTALL):
        if kind == "csv":
            assert any((folder / name).read_text().startswith(block) for name in files)
        elif kind == "yaml":
            (folder / study).write_text(block, encoding="utf-8")
        elif kind == "sh":
            program, *arguments = shlex.split(block)
            assert program == "homespread"
            commands.append(arguments[0])
            if arguments[0] == "init":
                printed = at_a_terminal(*arguments, cwd=folder, typed=["14"])
            else:
                process = succeeded(homespread(*arguments, cwd=folder))
                printed = process.stdout + process.stderr
        else:
            assert set(block.splitlines()) <= {"", *printed.splitlines()}, printed
    named = re.findall(r"`(results/.+?)`", text)
    assert named
    assert [name for name in named if not (folder / name).is_file()] == []
    return commands


@pytest.mark.slow
def test_the_tutorial_on_swabs_finds_the_generation_time_that_made_its_data(tmp_path):
    assert follow("swabs.md", tmp_path, "swabs.yaml") == ["check", "fit", "run"]
    summary = json.loads((tmp_path / "results/swabs/fits/baseline/summary.json").read_bytes())
    assert summary["converged"]
    for name, truth in {"generation_time_mean": 3.5, "symptomatic_share": 0.7, "rate": 0.5}.items():
        assert summary["parameters"][name]["lower"] < truth < summary["parameters"][name]["upper"]


@pytest.mark.slow
def test_the_tutorial_and_the_python_examples_do_what_they_say(tmp_path, monkeypatch):
    commands = follow("tutorial.md", tmp_path, "synthetic.yaml")
    assert commands == ["init", "check", "check", "fit", "run"]
    summary = json.loads((tmp_path / "results/synthetic/fits/baseline/summary.json").read_bytes())
    ratio = summary["parameters"]["susceptibility[child]"]
    assert summary["converged"]
    assert ratio["lower"] < 2 < ratio["upper"]

    monkeypatch.chdir(tmp_path)
    text, names = (ROOT / "docs/python.md").read_text(encoding="utf-8"), {}
    for example in re.findall(r"^```python\n(.*?)^```$", text, re.MULTILINE | re.DOTALL):
        exec(example, names)
    assert names["result"].summary["parameters"] == summary["parameters"]
    assert 55 < names["smaller"].summary["data"]["households"] <= 60
    assert names["stored"].summary["variant"] == "size.frequency"
    assert names["outcomes"].attrs["values"]["susceptibility[child]"] == 1
