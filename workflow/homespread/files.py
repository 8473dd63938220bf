"""Writing files whole or not at all, and naming them safely."""

from __future__ import annotations

import hashlib
import json
import math
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

PARTIAL = ".partial-"
"""The name of a file or folder that is still being written starts with this."""


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """Give a scratch path, which takes the place of `path` only if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f"{PARTIAL}{os.getpid()}-{path.name}")
    try:
        yield scratch
        os.replace(scratch, path)
    finally:
        scratch.unlink(missing_ok=True)


def write_bytes(path: Path, content: bytes) -> None:
    with atomic(path) as scratch:
        scratch.write_bytes(content)


def write_text(path: Path, text: str) -> None:
    write_bytes(path, text.encode())


def write_json(path: Path, content: Any) -> None:
    write_text(path, json.dumps(_strict(content), indent=1, ensure_ascii=False) + "\n")


def read_json(path: Path) -> Any:
    return json.loads(path.read_text(encoding="utf-8"))


def _strict(value: Any) -> Any:
    """Make arrays into lists, and numbers that JSON lacks (NaN, infinity) into null."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None
    return value


def digest(*content: Any) -> str:
    """Return a short digest of anything that JSON can hold, whatever the order of its keys."""
    text = json.dumps(content, sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def checksum_if_readable(path: Path) -> str | None:
    """Return a file's checksum, or None if it cannot be read. Its reader then says why."""
    try:
        return checksum(path) if path.is_file() else None
    except OSError:
        return None


_UNSAFE = re.compile(r'[\x00-\x1f\x7f/\\:*?"<>|%{}]|^[. ]|[. ]$')


def file_name(name: str) -> str:
    """Make a user's name a file name, by encoding the characters that some system forbids."""
    safe = _UNSAFE.sub(lambda match: f"%{ord(match[0]):02X}", name)
    if len(safe.encode()) <= 180:
        return safe
    return f"{safe.encode()[:160].decode(errors='ignore')}~{digest(name)}"
