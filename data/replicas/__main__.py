"""Regenerates the synthetic replicas: `python data/replicas [FOLDER]`, by default in place."""

import importlib
import sys
from pathlib import Path

from common import DATA

folder = Path(sys.argv[1]) if len(sys.argv) > 1 else DATA
for script in sorted(Path(__file__).parent.glob("*_[0-9][0-9][0-9][0-9].py")):
    study = folder / script.stem.replace("_", "-")
    study.mkdir(parents=True, exist_ok=True)
    for name, frame in importlib.import_module(script.stem).replica().items():
        frame.to_csv(study / name, index=False, lineterminator="\n", float_format="%.6g")
        print(study / name)
