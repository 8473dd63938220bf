"""Keeps the files that describe people readable by their owner alone."""

from __future__ import annotations

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from homespread.files import PARTIAL
from homespread.layout import PRIVATE_CHECKS, WORK, Layout

FILE_MODE, FOLDER_MODE = 0o600, 0o700


def is_private(path: Path, layout: Layout) -> bool:
    """Say whether one of a step's files is kept from everyone but its owner."""
    section = path.relative_to(layout.root).parts[0]
    return section == WORK or (section == "checks" and path.name in PRIVATE_CHECKS)


def keep_private(path: Path) -> None:
    """Take away all access to a file or folder but its owner's."""
    with suppress(PermissionError):  # Some file systems, such as FAT, have no permissions.
        path.chmod(FOLDER_MODE if path.is_dir() else FILE_MODE)


def make_private_folder(path: Path) -> None:
    """Make a folder that only its owner can open, or make an existing one so."""
    path.mkdir(FOLDER_MODE, parents=True, exist_ok=True)
    keep_private(path)


@contextmanager
def privately(path: Path) -> Iterator[Path]:
    """Give a scratch path that nobody else can reach, whose file becomes the private `path`."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix=PARTIAL, dir=path.parent) as folder:
        yield (scratch := Path(folder, path.name))
        keep_private(scratch)
        os.replace(scratch, path)
