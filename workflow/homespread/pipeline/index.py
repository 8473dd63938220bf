"""The page that links every study in a results folder, with its own fingerprint."""

from __future__ import annotations

from pathlib import Path

from homespread.files import checksum_if_readable, digest, write_text
from homespread.layout import INDEX, PROVENANCE, WORK
from homespread.pipeline.privacy import privately


def _record(results: Path, code: str) -> str:
    """Digest the page, the code that writes it, and each study's provenance, which it lists."""
    studies = sorted(results.glob(f"*/{PROVENANCE}"))
    files = [(path.parent.name, checksum_if_readable(path)) for path in studies]
    return digest(code, files, checksum_if_readable(results / INDEX))


def index_fingerprint_file(results: Path) -> Path:
    return results / WORK / "index-fingerprint.txt"


def index_is_current(results: Path, code: str) -> bool:
    path = index_fingerprint_file(results)
    return path.is_file() and path.read_bytes() == _record(results, code).encode()


def make_index(results: Path, code: str) -> None:
    from homespread.report.supplement import write_results_index

    write_results_index(results)
    with privately(index_fingerprint_file(results)) as scratch:
        write_text(scratch, _record(results, code))
