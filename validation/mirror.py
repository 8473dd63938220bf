"""Finds a study's data files in a mirror, by their checksums."""

from __future__ import annotations

import glob
import shutil
from pathlib import Path

from homespread.files import checksum_if_readable
from homespread.study.schema import DataTable
from homespread.study.study import Study


def file_name(table: DataTable) -> str:
    return (table.url or table.path[0]).rpartition("/")[2]


def find(table: DataTable, mirror: Path) -> Path | None:
    """Return an exact copy of a table's file. Its name may have a prefix, as a download's has."""
    alike = sorted(mirror.rglob(f"*{glob.escape(file_name(table))}"))
    return next((path for path in alike if checksum_if_readable(path) == table.sha256), None)


def without_address(study: Study) -> list[DataTable]:
    """List the tables that are known by a checksum alone, and so can come only from a mirror."""
    return [table for table in study.file.data.values() if table.sha256 and not table.url]


def lacking(study: Study, mirror: Path | None) -> list[str]:
    """Name the files that only a mirror can give a study, and that this one does not."""
    return [file_name(t) for t in without_address(study) if not (mirror and find(t, mirror))]


def with_its_data(study: Study, mirror: Path | None, folder: Path) -> Path:
    """Return a study file that can run, copying it to `folder` if it needs files beside it."""
    if not (mirror and (tables := without_address(study))):
        return study.path
    folder.mkdir(parents=True, exist_ok=True)
    for table in tables:
        if not find(table, folder) and (original := find(table, mirror)):
            shutil.copyfile(original, folder / file_name(table))
    return shutil.copyfile(study.path, folder / study.path.name)
