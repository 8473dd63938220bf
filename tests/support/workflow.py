"""A tiny synthetic study, and ways to run `homespread` on it as a user would."""

import json
import os
import random
import re
import shutil
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from homespread.pipeline.making import bring_up_to_date
from homespread.pipeline.plan import StudyPlan
from homespread.pipeline.steps import SUPPLEMENT
from homespread.pipeline.worker import Worker
from homespread.study.schema import Config

ROOT = Path(__file__).parents[2]
HOUSEHOLDS = 60
VARIANTS = ("baseline", "size.frequency", "size.power")

# Every job costs a second or two, so the study asks for as few as it can.
STUDY = """\
title: A tiny study
synthetic: true
design: case_ascertained
data:
  people: {path: people.csv}
columns:
  index: member == 0
  child: age <= 18
case_definitions:
  ill: ill == 1
baseline:
  follow_up: {days: 10}
  size: {form: constant}
  susceptibility: [child]
  serial_interval: {form: fixed, probabilities: [0.2, 0.4, 0.3, 0.1]}
sensitivity:
  size:
    frequency: {size: {form: frequency}}
    power: {size: {form: power_a}}
sampling: {min_ess: 200, max_r_hat: 1.05, simulations: 20, permutations: 20, checked: [baseline]}
report:
  tables:
    estimates: {kind: estimates, variants: [size], caption: The first caption}
"""


def tiny_people():
    """The rows of people.csv, header first. Some contacts fall ill 1 to 4 days after the index."""
    rng = random.Random(1)
    rows = ["household,member,age,ill,onset"]
    for household in range(HOUSEHOLDS):
        day = rng.randint(1, 50)
        rows.append(f"H{household},0,{rng.randint(1, 60)},1,{day}")
        for member in range(1, rng.randint(2, 5)):
            age = rng.randint(1, 60)
            ill = rng.random() < (0.4 if age <= 18 else 0.2)
            onset = day + rng.randint(1, 4) if ill else ""
            rows.append(f"H{household},{member},{age},{ill:d},{onset}")
    return rows


def homespread(*arguments, cwd, tree=ROOT, **variables):
    """Run the command from the source in `tree`. Both streams are kept, as text."""
    return subprocess.run(
        [sys.executable, "-m", "homespread", *map(str, arguments)],
        cwd=cwd,
        env=os.environ | {"PYTHONPATH": str(tree / "workflow")} | variables,
        capture_output=True,
        encoding="utf-8",
        check=False,
    )


def snakemake(*arguments, cwd, snakefile=ROOT / "Snakefile"):
    """Run Snakemake itself, as a user with a clone would."""
    command = [sys.executable, "-m", "snakemake", "--snakefile", snakefile, "--cores=2", *arguments]
    return subprocess.run(
        list(map(str, command)), cwd=cwd, capture_output=True, encoding="utf-8", check=False
    )


def rules_in(process):
    """The rule of each job that Snakemake planned or ran."""
    output = succeeded(process).stdout + process.stderr
    return re.findall(r"^(?:local)?rule (\w+):$", output, re.MULTILINE)


def wait_until(condition, process):
    """Wait for something that must happen while a process is still running."""
    while not condition():
        assert process.poll() is None, process.communicate()[1]
        time.sleep(0.01)


def succeeded(process):
    assert process.returncode == 0, process.stdout + process.stderr
    return process


def refused(process):
    """The message of a command that must have refused its input."""
    assert process.returncode == 2, process.stdout + process.stderr
    assert "Traceback" not in process.stdout + process.stderr
    return process.stderr


def copy_of_source(folder):
    """All that a run needs of the repository, to be edited."""
    shutil.copytree(
        ROOT / "workflow", folder / "workflow", ignore=shutil.ignore_patterns("__pycache__")
    )
    shutil.copytree(ROOT / "envs", folder / "envs")
    for name in ("Snakefile", "config.yaml"):
        shutil.copy2(ROOT / name, folder)
    return folder


@dataclass(frozen=True)
class Analysis:
    """A user's folder: tiny.yaml, people.csv and, after a run, results/."""

    folder: Path

    @classmethod
    def create(cls, folder):
        folder.mkdir(parents=True, exist_ok=True)
        analysis = cls(folder)
        analysis.study.write_text(STUDY, encoding="utf-8")
        analysis.write_people(tiny_people())
        return analysis

    @property
    def study(self):
        return self.folder / "tiny.yaml"

    @property
    def people(self):
        return self.folder / "people.csv"

    @property
    def results(self):
        return self.folder / "results" / "tiny"

    def copy_to(self, folder):
        """The copy keeps the files' times, so it is as up to date as the original."""
        return Analysis(shutil.copytree(self.folder, folder))

    def write_people(self, rows):
        self.people.write_text("\n".join(rows) + "\n", encoding="utf-8")

    def edit(self, old, new):
        text = self.study.read_text(encoding="utf-8")
        assert text.count(old) == 1
        self.study.write_text(text.replace(old, new), encoding="utf-8")

    def command(self, name, *arguments, **options):
        return homespread(name, self.study.name, *arguments, cwd=self.folder, **options)

    def start(self, *arguments, tree=ROOT, **options):
        """Start `homespread run` in a process group of its own, and do not wait for it."""
        return subprocess.Popen(
            [sys.executable, "-m", "homespread", "run", self.study.name, *arguments],
            cwd=self.folder,
            **{"env": os.environ | {"PYTHONPATH": str(tree / "workflow")}} | options,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
            encoding="utf-8",
            start_new_session=True,
        )

    def logs(self):
        return list(self.results.parent.glob("logs/**/*.log"))

    def forget_logs(self):
        shutil.rmtree(self.results.parent / "logs", ignore_errors=True)

    def sampled(self):
        """The variants whose fits were started since the logs were last forgotten."""
        text = "".join(path.read_text("utf-8") for path in self.logs())
        return sorted(re.findall(r" fit (\S+) of tiny$", text, re.MULTILINE))

    def every_result(self):
        """The bytes of every file in the results folder, but for the workflow's own."""
        root, private = self.results.parent, {"logs", "benchmarks", ".work", ".snakemake"}
        names = (path.relative_to(root) for path in root.rglob("*") if path.is_file())
        return {n.as_posix(): (root / n).read_bytes() for n in names if private.isdisjoint(n.parts)}

    def run(self, *arguments, cores=1):
        """Run the workflow, and return the results that it wrote."""
        before = self._times()
        succeeded(self.command("run", "--cores", cores, *arguments))
        return {name for name, time in self._times().items() if time != before.get(name)}

    def refits(self, *arguments, cores=1):
        """Run the workflow, and return the variants that it sampled afresh."""
        self.forget_logs()
        self.run(*arguments, cores=cores)
        return set(self.sampled())

    def bare(self, *options):
        """Run Snakemake itself on this study, in the user's folder."""
        return snakemake(*options, "--config", "studies=[tiny.yaml]", cwd=self.folder)

    def planned(self, *arguments, options=(), **more):
        """The rule of each job in a dry run. `options` are for Snakemake."""
        return rules_in(self.command("run", *arguments, "--", "--dry-run", *options, **more))

    def summary(self, variant="baseline"):
        return json.loads((self.results / "fits" / variant / "summary.json").read_bytes())

    def contents(self, *patterns):
        """The bytes of some results: by default, all that are promised to be reproducible."""
        patterns = patterns or ("fits/*/summary.json", "fits/*/draws.csv.gz", "tables/*.csv")
        found = {}
        for pattern in patterns:
            paths = sorted(self.results.glob(pattern))
            assert paths, f"no result matches {pattern}"
            found |= {self._name(path): path.read_bytes() for path in paths}
        return found

    def _times(self):
        paths = (path for path in self.results.rglob("*") if path.is_file())
        return {self._name(path): path.stat().st_mtime_ns for path in paths}

    def _name(self, path):
        return path.relative_to(self.results).as_posix()


def fitted(written):
    """The variants whose fits are among the results that a run wrote."""
    return {name.split("/")[1] for name in written if name.startswith("fits/")}


def build_in_process(study, results):
    """Build a whole supplement without Snakemake's processes, and return its folder."""
    worker = Worker(StudyPlan.load(str(study), Config(results=str(results))))
    bring_up_to_date(worker, SUPPLEMENT)
    return worker.plan.layout.root
