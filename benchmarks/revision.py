"""The time of one fit and of the bundled run, beside those of an earlier commit.

    python benchmarks/revision.py COMMIT

Both versions use this environment's libraries, and each compiles its own kernels.
"""

from __future__ import annotations

import statistics
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

from common import DATA, hardware, homespread, markdown, rounded

STUDY = DATA / "gordon-2018" / "gordon-2018.yaml"
FITS = 7


def exported(commit: str, folder: Path) -> Path:
    """Write a commit's files into a folder, with their bytecode, as an installation has it."""
    archive = folder.with_suffix(".tar")
    subprocess.run(["git", "archive", "-o", archive, commit], cwd=DATA.parent, check=True)
    with tarfile.open(archive) as files:
        files.extractall(folder, filter="data")
    subprocess.run([sys.executable, "-m", "compileall", "-q", folder / "workflow"], check=True)
    return folder


def main() -> None:
    (commit,) = sys.argv[1:]
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        trees = [exported(commit, scratch / "then"), exported("HEAD", scratch / "now")]

        def seconds(tree: Path, *arguments: object) -> float:
            out = tempfile.mkdtemp(dir=scratch)
            variables = {"PYTHONPATH": f"{tree}/workflow", "HOMESPREAD_CACHE": f"{tree}/kernels"}
            return homespread(*arguments, "--out", out, **variables).seconds

        runs = [seconds(tree, "run", "--cores", 2) for tree in trees]
        turns = [[seconds(tree, "fit", STUDY) for tree in trees] for _ in range(FITS)]
    times = {
        "All bundled studies, with compilation": runs,
        f"One fit, the median of {FITS}": [statistics.median(t) for t in zip(*turns, strict=True)],
    }
    rows = [[name, *map(rounded, (then, now, now / then))] for name, (then, now) in times.items()]
    print(hardware())
    print(markdown(["Seconds", commit, "HEAD", "Ratio"], rows))


if __name__ == "__main__":
    main()
