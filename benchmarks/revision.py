"""How long users wait, beside how long they waited at an earlier commit.

    python benchmarks/revision.py COMMIT [--mirror DIR] [fit] [api] [studies] [cross]

Each version runs its own study files with this environment's libraries, and compiles its own
kernels. Times are elapsed, on two cores.
"""

from __future__ import annotations

import argparse
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from common import ROOT, hardware, homespread, least_ess, markdown, rounded, summaries
from ruamel.yaml import YAML

FITS = 9
Row = tuple[str, list[float], list[float]]
"""A row has its name, and each version's seconds and median least effective sample size."""


@dataclass(frozen=True)
class Version:
    """One commit's files, with a cache of kernels of its own."""

    tree: Path

    @classmethod
    def of(cls, commit: str, tree: Path) -> Version:
        """Write a commit's files into a folder, with their bytecode, as an installation has it."""
        archive = tree.with_suffix(".tar")
        subprocess.run(["git", "archive", "-o", archive, commit], cwd=ROOT, check=True)
        with tarfile.open(archive) as files:
            files.extractall(tree, filter="data")
        subprocess.run([sys.executable, "-m", "compileall", "-q", tree / "workflow"], check=True)
        return cls(tree)

    def study(self, name: str) -> Path:
        return self.tree / "data" / name / f"{name}.yaml"

    def variables(self, cache: str = "kernels") -> dict[str, str]:
        return {"PYTHONPATH": f"{self.tree}/workflow", "HOMESPREAD_CACHE": f"{self.tree}/{cache}"}

    def run(self, *arguments: object, cache: str = "kernels") -> tuple[float, dict]:
        """Run a command into an empty folder, and return its seconds and its fits."""
        out = Path(tempfile.mkdtemp(dir=self.tree))
        seconds = homespread(*arguments, "--out", out, **self.variables(cache)).seconds
        fits = summaries(out)
        if unconverged := [name for name, fit in fits.items() if not fit["converged"]]:
            print(f"{self.tree.name}: these did not converge: {unconverged}")
        return seconds, fits


def row(name: str, results: list[tuple[float, dict]]) -> Row:
    """Make a row of two runs, and print how far apart their posteriors are."""
    (_, then), (_, now) = results
    gaps = [
        (abs(new["median"] - old["median"]) / (old["upper"] - old["lower"]), *key, parameter)
        for key in then.keys() & now.keys()
        for parameter, old in then[key]["parameters"].items()
        if (new := now[key]["parameters"].get(parameter)) and old["upper"] > old["lower"]
    ]
    close = sum(gap[0] <= 0.03 for gap in gaps)
    print(
        f"{name}: {len(then):,} and {len(now):,} fits. Of {len(gaps):,} medians, {close:,} differ "
        f"by at most 3% of the interval's width. The furthest apart: {sorted(gaps)[-3:]}",
        flush=True,
    )
    sizes = [statistics.median(map(least_ess, fits.values())) for fits in (then, now)]
    return name, [seconds for seconds, _ in results], sizes


def fit(versions: list[Version], mirror: list[str]) -> Iterator[Row]:
    def turn() -> list[tuple[float, dict]]:
        return [v.run("fit", v.study("hong-kong"), *mirror, cache="fit") for v in versions]

    yield row("The first `homespread fit` after installing", turn())
    turns = zip(*(turn() for _ in range(FITS)), strict=True)
    medians = [sorted(own, key=lambda run: run[0])[FITS // 2] for own in turns]
    yield row(f"A later `homespread fit`, the median of {FITS}", medians)


def api(versions: list[Version], mirror: list[str]) -> Iterator[Row]:
    program, measured = Path(__file__).with_name("api_calls.py"), []
    for version in versions:
        command = [sys.executable, program, version.study("cauchemez-2009")]
        printed = subprocess.check_output(command, env=os.environ | version.variables("fit"))
        measured.append([float(number) for number in printed.split()])
    fits, simulations, sizes = map(list, zip(*measured, strict=True))
    yield "`homespread.fit` again, in one script", fits, sizes
    yield "`homespread.simulate` again", simulations, []


def studies(versions: list[Version], mirror: list[str]) -> Iterator[Row]:
    runs = [version.run("run", "--cores", 2) for version in versions]
    yield row("The six default studies, with compilation", runs)


def cross(versions: list[Version], mirror: list[str]) -> Iterator[Row]:
    """Run cauchemez-2009, with its three limits on late transmission crossed in too."""
    runs, yaml = [], YAML()
    for version in versions:
        study = yaml.load(path := version.study("cauchemez-2009"))
        study["cross"][0].append("late_transmission")
        yaml.dump(study, path := path.with_stem("cross"))
        runs.append(version.run("run", path, "--cores", 2))
    yield row("The cross of 1,080, with its supplement", runs)


def main() -> None:
    works = {work.__name__: work for work in (fit, api, studies, cross)}
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("commit")
    parser.add_argument("works", nargs="*", default=list(works), metavar="|".join(works))
    parser.add_argument("--mirror", help="a folder with a copy of the Hong Kong data")
    chosen = parser.parse_intermixed_args()
    print(hardware(), flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        commits = {"then": chosen.commit, "now": "HEAD"}
        versions = [Version.of(commit, Path(scratch, name)) for name, commit in commits.items()]
        mirror = ["--mirror", chosen.mirror] if chosen.mirror else []
        for work in chosen.works:
            rows = [
                [name, *map(rounded, (then, now, then / now)), ", ".join(map(rounded, sizes))]
                for name, (then, now), sizes in works[work](versions, mirror)
            ]
            header = ["Seconds", chosen.commit, "HEAD", "Times faster", "Least ESS of each"]
            print(markdown(header, rows), flush=True)


if __name__ == "__main__":
    main()
