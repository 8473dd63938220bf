"""Finds the bundled studies and examples, and the config.yaml of the user's folder."""

from __future__ import annotations

import os
import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from homespread.errors import InputError, Place
from homespread.pipeline.software import HOME
from homespread.pipeline.stopping import LAUNCHER
from homespread.study.schema import Config
from homespread.study.section import validate
from homespread.study.yaml_file import read_yaml

CONFIG_FILE = "config.yaml"


def bundled_studies() -> list[str]:
    """Return the paths of the studies that a run builds when it is given none."""
    document = read_yaml(HOME / CONFIG_FILE)
    return [str(HOME / path) for path in validate(Config, document.content, document.place).studies]


def copy_examples() -> list[str]:
    """Copy the tutorials' data and the bundled studies into this folder, and name the copies."""
    sources = {"tutorial": HOME / "docs" / "tutorial", "data": HOME / "data"}
    for name in filter(os.path.lexists, sources):
        raise InputError("this exists already. Run the command in an empty folder.", Place(name))
    for name, source in sources.items():
        shutil.copytree(source, name, ignore=shutil.ignore_patterns("__pycache__"))
    return list(sources)


def reads_config_file() -> bool:
    """Say whether the Snakefile reads config.yaml. `homespread run` gives it all its settings."""
    return LAUNCHER not in os.environ and Path(CONFIG_FILE).is_file()


def local_config(**chosen: Any) -> Config:
    """Add the `mirror` and `sampling` of this folder's config.yaml to a command's own settings."""
    kept: dict[str, Any] = {}
    if Path(CONFIG_FILE).is_file():
        try:
            document = read_yaml(Path(CONFIG_FILE))
            own = validate(Config, document.content, document.place)
        except InputError as error:
            advice = f"If this {CONFIG_FILE} is another program's, work in another folder."
            raise InputError(f"{error}\n{advice}") from None
        kept = own.model_dump(include={"mirror", "sampling"}, exclude_unset=True)
    kept |= {key: value for key, value in chosen.items() if value is not None}
    return validate(Config, kept, lambda *_: Place(CONFIG_FILE))


def workflow_config(given: Mapping[str, Any]) -> Config:
    """Validate the Snakefile's `config`. With no config.yaml, the default studies are bundled."""
    usual = {} if "studies" in given or reads_config_file() else {"studies": bundled_studies()}
    return validate(Config, {**given, **usual}, lambda *_: Place(CONFIG_FILE))
