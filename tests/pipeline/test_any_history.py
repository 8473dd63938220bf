"""Whatever happened in a folder before, one run leaves just what a clean run would.

HOMESPREAD_HISTORIES sets how many seeded histories are tried.
"""

import os
import random
import shutil
import signal
import subprocess
import sys
import time

import pytest
from support.workflow import ROOT, STUDY, VARIANTS, Analysis, succeeded, tiny_people

EDITS = [
    ("power_a", "power_b"),
    ("days: 10", "days: 8"),
    ("age <= 18", "age <= 25"),
    ("baseline:\n", "baseline:\n  priors: {effects: {form: lognormal, log_variance: 1}}\n"),
    ("simulations: 20", "simulations: 30"),
    ("The first caption", "Another caption"),
    ("checked: [baseline]", "checked: [size]"),
    ("sampling: {", "sampling: {seed: 2, "),
]


class History:
    """A user who does things to an analysis in a random order."""

    def __init__(self, analysis, seed, is_bare):
        self.is_bare = is_bare
        self.analysis, self.rng = analysis, random.Random(seed)
        self.versions = [(frozenset(), tuple(tiny_people()))]

    def become(self, edits, rows):
        """The files keep their old times, so that nothing can lean on those."""
        self.versions.append((edits, rows))
        write_version(self.analysis, edits, rows)
        for path in (self.analysis.study, self.analysis.people):
            os.utime(path, (1e9, 1e9))

    def edit_a_setting(self):
        edits, rows = self.versions[-1]
        self.become(edits ^ {self.rng.choice(EDITS)}, rows)

    def edit_the_data(self):
        edits, rows = self.versions[-1]
        self.become(edits, (*rows, f"H{self.rng.randrange(60)},{len(rows)},30,0,"))

    def go_back(self):
        self.become(*self.rng.choice(self.versions[-3:]))

    def dry_run(self):
        self.finish(self.rng.choice(["--dry-run", "--summary"]))

    def touch(self):
        self.start("--touch").communicate()

    def start(self, *options):
        """Start a run, with or without batches, in a process group of its own."""
        batch = self.rng.choice([[], ["batch=2"]])
        if not self.is_bare:
            return self.analysis.start(
                "--cores=2", "--", *options, *(batch and ["--config", *batch])
            )
        command = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile", "-c2", *options]
        return subprocess.Popen(
            [*command, "--config", "studies=[tiny.yaml]", *batch],
            cwd=self.analysis.folder,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            start_new_session=True,
        )

    def finish(self, *options):
        """Bare Snakemake may fail once, if it says that it has deleted what was out of date."""
        message = (run := self.start(*options)).communicate()[1]
        if self.is_bare and run.returncode and "Those are now deleted" in message:
            message = (run := self.start(*options)).communicate()[1]
        assert run.returncode == 0, message

    def fit(self):
        succeeded(self.analysis.command("fit", self.rng.choice(VARIANTS)))

    def delete_snakemake_s_records(self):
        for folder in (self.analysis.folder, self.analysis.results.parent):
            shutil.rmtree(folder / ".snakemake", ignore_errors=True)

    def kill_a_run(self):
        self.analysis.forget_logs()
        jobs = self.rng.randint(2, 7)
        with self.start() as run:
            while run.poll() is None and len(self.analysis.logs()) < jobs:
                time.sleep(0.01)
            time.sleep(self.rng.uniform(0, 0.5))
            if run.poll() is None:
                os.killpg(run.pid, signal.SIGKILL)
            run.communicate()

    def unfold(self):
        """Do everything at least once, and edit more often."""
        actions = [self.edit_a_setting, self.edit_the_data, self.go_back, self.kill_a_run] * 2
        actions += [
            self.dry_run,
            self.touch,
            self.fit,
            self.delete_snakemake_s_records,
            self.edit_a_setting,
        ]
        for action in self.rng.sample(actions, len(actions)):
            print(action.__name__)
            action()


def write_version(analysis, edits, rows):
    analysis.study.write_text(STUDY, encoding="utf-8")
    for old, new in sorted(edits):
        analysis.edit(old, new)
    analysis.write_people(rows)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(int(os.environ.get("HOMESPREAD_HISTORIES", 1))))
@pytest.mark.parametrize("way", ["homespread", "snakemake"])
def test_one_run_gives_the_bytes_of_a_clean_run(resumed, tmp_path, seed, way):
    history = History(resumed, seed, is_bare=way == "snakemake")
    history.unfold()
    history.finish()

    clean = Analysis.create(tmp_path / "clean")
    write_version(clean, *history.versions[-1])
    clean.run(cores=2)
    found, expected = resumed.every_result(), clean.every_result()
    assert len(expected) > 20
    assert [name for name, content in expected.items() if found.get(name) != content] == []
    assert resumed.refits() == set()
    assert "Nothing to be done" in succeeded(resumed.command("run")).stderr
