"""Where the compiled kernels are kept.

numba misses a change in a kernel that another file calls, so the folder is named by a
digest of every file that holds kernels. It is shared by all of a user's output folders.
"""

from __future__ import annotations

import os
import sys
import tempfile
from functools import cache
from pathlib import Path

from homespread.files import digest

PACKAGE = Path(__file__).parent
_fallback: list[Path] = []


def fall_back_on(folder: Path) -> None:
    """Keep the kernels under this folder if the user's cache cannot be written."""
    _fallback[:] = [folder]


@cache
def folder() -> Path:
    import llvmlite.binding
    import numba

    sources = [path for name in ("models", "inference") for path in (PACKAGE / name).rglob("*.py")]
    # numba also tells its entries apart by path, time and processor.
    code = [
        (path, path.stat().st_mtime, text)
        for path in sorted(sources)
        if "kernel\ndef " in (text := path.read_text(encoding="utf-8")) or "numba" in text
    ]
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
    return Path(tempfile.mkdtemp(prefix="homespread-"))
