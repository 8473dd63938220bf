"""A small study of dated swabs. Its data are the tutorial's synthetic ones."""

import json
import random
import re

from ruamel.yaml import YAML
from support.workflow import ROOT, Analysis

QUICK = {"min_ess": 20, "max_r_hat": 1.5, "chains": 2, "max_iterations": 400, "simulations": 20}


def swab_study(folder, shuffled=False, **baseline):
    """The tutorial's study, of its first nine households."""
    folder.mkdir(exist_ok=True)
    for name in ("synthetic-people.csv", "synthetic-swabs.csv"):
        header, *rows = (ROOT / "docs/tutorial" / name).read_text("utf-8").splitlines()
        rows = [row for row in rows if row.startswith("H0")]
        if shuffled:
            random.Random(1).shuffle(rows)
        (folder / name).write_text("\n".join([header, *rows, ""]), "utf-8")
    (text,) = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/swabs.md").read_text("utf-8"), re.S)
    content = YAML(typ="safe").load(text) | {"sampling": QUICK}
    content["baseline"]["follow_up"]["until"] = "complete"  # So few households cannot show that.
    content["baseline"] = {k: v for k, v in (content["baseline"] | baseline).items() if v}
    study = Analysis(folder)
    study.study.write_text(json.dumps(content), "utf-8")
    return study
