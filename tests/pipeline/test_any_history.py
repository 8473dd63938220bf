"""Whatever happened in a folder before, one run leaves just what a clean run would.

HOMESPREAD_HISTORIES sets how many seeded histories are tried.
"""

import os
import random
import shutil
import signal
import time

import pytest
from support.workflow import STUDY, VARIANTS, Analysis, succeeded, tiny_people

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

    def __init__(self, analysis, seed):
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
        succeeded(self.analysis.command("run", "--", self.rng.choice(["--dry-run", "--summary"])))

    def fit(self):
        succeeded(self.analysis.command("fit", self.rng.choice(VARIANTS)))

    def delete_snakemake_s_records(self):
        shutil.rmtree(self.analysis.results.parent / ".snakemake", ignore_errors=True)

    def kill_a_run(self):
        self.analysis.forget_logs()
        jobs = self.rng.randint(2, 7)
        with self.analysis.start("--cores", "2", *self.batching()) as run:
            while run.poll() is None and len(self.analysis.logs()) < jobs:
                time.sleep(0.01)
            time.sleep(self.rng.uniform(0, 0.5))
            if run.poll() is None:
                os.killpg(run.pid, signal.SIGKILL)
            run.communicate()

    def batching(self):
        return self.rng.choice([(), ("--", "--quiet", "--config", "batch=2")])

    def unfold(self):
        """Do everything at least once, and edit more often."""
        actions = [self.edit_a_setting, self.edit_the_data, self.go_back, self.kill_a_run] * 2
        actions += [self.dry_run, self.fit, self.delete_snakemake_s_records, self.edit_a_setting]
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
def test_one_run_gives_the_bytes_of_a_clean_run(resumed, tmp_path, seed):
    history = History(resumed, seed)
    history.unfold()
    resumed.run(*history.batching(), cores=2)

    clean = Analysis.create(tmp_path / "clean")
    write_version(clean, *history.versions[-1])
    clean.run(cores=2)
    found, expected = resumed.every_result(), clean.every_result()
    assert len(expected) > 20
    assert [name for name, content in expected.items() if found.get(name) != content] == []
    assert "Nothing to be done" in succeeded(resumed.command("run")).stderr
