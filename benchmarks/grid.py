"""The time of whole runs on two cores: a cross of over 1,000 variants, and all bundled studies.

python benchmarks/grid.py [cross] [bundled] [fork-server]
"""

from __future__ import annotations

import json
import sys
import tempfile
from pathlib import Path

from common import DATA, hardware, homespread, markdown, rounded
from ruamel.yaml import YAML


def thousand_variants(folder: Path) -> Path:
    """The bundled cauchemez-2009, with its three limits on late transmission crossed in too."""
    original, yaml = DATA / "cauchemez-2009", YAML()
    for file in original.glob("*.csv"):
        (folder / file.name).write_bytes(file.read_bytes())
    study = yaml.load(original / "cauchemez-2009.yaml")
    study["cross"][0].append("late_transmission")
    yaml.dump(study, folder / "cauchemez-2009.yaml")
    return folder / "cauchemez-2009.yaml"


def run(name: str, out: Path, *arguments: object, **variables: str) -> list[str]:
    cost = homespread("run", "--cores", 2, "--out", out, *arguments, **variables)
    fits = [json.loads(path.read_text())["converged"] for path in out.glob("*/fits/*/summary.json")]
    return [
        name,
        f"{len(fits):,}",
        f"{sum(fits):,}",
        rounded(cost.seconds),
    ]


def main() -> None:
    chosen, rows = sys.argv[1:] or ["cross", "bundled", "fork-server"], []
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        if "cross" in chosen:
            study = thousand_variants(scratch)
            homespread("fit", study, "--out", scratch / "compiled")
            rows.append(run("The cross, a dry run", scratch / "cross", study, "--", "--dry-run"))
            rows.append(run("The cross, with its supplement", scratch / "cross", study))
        if "bundled" in chosen:
            rows.append(
                run(
                    "All bundled studies, compilation included",
                    scratch / "bundled",
                    HOMESPREAD_CACHE=str(scratch / "kernels"),
                )
            )
        if "fork-server" in chosen:
            study = DATA / "gordon-2018" / "gordon-2018.yaml"
            homespread("fit", study, "--out", scratch / "compiled")
            for words, switch in (("with", "1"), ("without", "0")):
                name = f"`gordon-2018`, {words} the fork server"
                rows.append(run(name, scratch / words, study, HOMESPREAD_FORK_SERVER=switch))
    print(hardware())
    print(markdown(["Run", "Fits", "Converged", "Seconds"], rows))


if __name__ == "__main__":
    main()
