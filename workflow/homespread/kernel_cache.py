"""Chooses the folder in which the compiled kernels are kept.

numba notices a change only in the file of the kernel that Python calls. It misses one in a kernel
or a constant from another module. So the folder is named by a digest of every module that a
kernel can reach. All of a user's results folders share it.
"""

from __future__ import annotations

import atexit
import os
import shutil
import sys
import tempfile
from collections.abc import Iterable
from functools import cache
from pathlib import Path

from homespread.files import checksum, digest

PACKAGE = Path(__file__).parent
KERNEL_SOURCES = (
    *("arrays.py", "errors.py", "files.py", "kernel_cache.py", "layout.py", "limits.py"),
    *("notices.py", "seeds.py", "prepare/analysis_set.py", "study", "models", "inference"),
)
"""These hold the kernels and every module that a kernel's module imports. A test checks that."""
_fallback: list[Path] = []


def fall_back_on(folder: Path) -> None:
    """Keep the kernels under this folder if the user's cache cannot be written."""
    _fallback[:] = [folder]


def source_files(names: Iterable[str]) -> list[Path]:
    """List the package's code and templates in these files and folders, in a fixed order."""
    paths = [os.path.normpath(PACKAGE / name) for name in names]
    for root, folders, files in (found for top in list(paths) for found in os.walk(top)):
        folders[:] = [name for name in folders if name not in ("__pycache__", "bundle")]
        paths += [os.path.join(root, file) for file in files if not file.startswith(".")]
    return [Path(path) for path in sorted(paths) if path.endswith((".py", ".html", ".tex"))]


@cache
def folder() -> Path:
    """Return the folder for the kernels of this code and this processor, and make it if need be."""
    import llvmlite.binding
    import numba

    code: list[object] = [checksum(path) for path in source_files(KERNEL_SOURCES)]
    # numba also tells its entries apart by their files' paths and times, and by the processor.
    code += [(path, path.stat().st_mtime) for path in source_files(["models", "inference"])]
    processor = llvmlite.binding.get_host_cpu_features().flatten()
    name = digest(code, numba.__version__, processor, sys.version)
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")) / "homespread"
    for root in (Path(os.environ.get("HOMESPREAD_CACHE") or home), *_fallback):
        try:
            (root / name).mkdir(parents=True, exist_ok=True)
        except OSError:
            continue
        if os.access(root / name, os.W_OK):
            return (root / name).absolute()
    temporary = tempfile.mkdtemp(prefix="homespread-")
    atexit.register(shutil.rmtree, temporary, ignore_errors=True)
    return Path(temporary)
