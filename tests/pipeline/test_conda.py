"""The environment that Snakemake is given for conda stands alone."""

from pathlib import Path

from homespread.pipeline.workflow import Workflow
from ruamel.yaml import YAML

HOME = Path(__file__).parents[2]


def test_the_environment_holds_the_pins_themselves(tmp_path):
    path = Workflow({"studies": [], "results": str(tmp_path)}, conda=True).environment(str(HOME))
    environment = YAML(typ="safe").load(Path(path))
    pins = (HOME / "envs" / "requirements.txt").read_text().splitlines()
    assert environment["channels"] == ["conda-forge"]
    assert environment["dependencies"] == ["python=3.11", "pip", {"pip": pins}]
