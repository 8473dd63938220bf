"""Chooses the folder in which the compiled kernels are kept.

numba notices a change only in the file of the kernel that Python calls. It misses one in a kernel
or a constant from another module. So the folder is named by a digest of every module that a
kernel can reach. All of a user's results folders share it.
"""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path, PurePath

from platformdirs import user_cache_path

from homespread.errors import InputError, Place
from homespread.files import checksum, digest

PACKAGE = Path(__file__).parent
KERNEL_SOURCES = (
    *("arrays.py", "errors.py", "files.py", "kernel_cache.py", "layout.py", "limits.py"),
    *("decoding.py", "locks.py", "notices.py", "seeds.py"),
    *("prepare/analysis_set.py", "prepare/blocks.py"),
    *("study", "features", "models", "inference"),
)
"""These hold the kernels and every module that a kernel's module imports. A test checks that."""


def source_files(names: Iterable[str]) -> list[Path]:
    """List the package's code and templates in these files and folders, in a fixed order."""
    paths = [os.path.normpath(PACKAGE / name) for name in names]
    for root, folders, files in (found for top in list(paths) for found in os.walk(top)):
        folders[:] = [name for name in folders if name not in ("__pycache__", "bundle")]
        paths += [os.path.join(root, file) for file in files if not file.startswith(".")]
    return [Path(path) for path in sorted(paths) if path.endswith((".py", ".html", ".tex"))]


def is_wording(path: PurePath) -> bool:
    """Say whether a module holds only the words of a feature, which shape no fit."""
    return path.match("features/*/text.py")


@cache
def folder() -> Path:
    """Return the folder for the kernels of this code and this processor, and make it if need be."""
    import llvmlite.binding
    import numba

    code: list[object] = [
        checksum(path) for path in source_files(KERNEL_SOURCES) if not is_wording(path)
    ]
    # numba also tells its entries apart by their files' paths and times, and by the processor.
    compiled = source_files(["features", "models", "inference"])
    code += [(path, path.stat().st_mtime) for path in compiled if not is_wording(path)]
    processor = llvmlite.binding.get_host_cpu_features().flatten()
    name = digest(code, numba.__version__, processor, sys.version)
    root = Path(os.environ.get("HOMESPREAD_CACHE") or user_cache_path("homespread", False))
    return writable(root / name, "HOMESPREAD_CACHE")


def writable(cache_folder: Path, variable: str) -> Path:
    """Make a cache's folder and return it, or name the environment variable that would move it."""
    with suppress(OSError):
        cache_folder.mkdir(parents=True, exist_ok=True)
    if not os.access(cache_folder, os.W_OK):
        cause = f"this cache cannot be written. Name another folder in the variable {variable}."
        raise InputError(cause, Place(str(cache_folder)))
    return cache_folder.absolute()
