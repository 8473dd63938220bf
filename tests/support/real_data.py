"""Finds the real data in a mirror, and skips a test that lacks them. Nothing here downloads."""

import functools
import os

import pytest
from support.studies import Analysis
from support.workflow import ROOT

from validation.catalogue import study_file
from validation.mirror import file_name, find

NO_MIRROR = (
    "the real data are not in the repository. Run `make validate SUBSET=1` once to download them, "
    "and then set HOMESPREAD_MIRROR=results/validation"
)


def mirror():
    """The folder that HOMESPREAD_MIRROR names, or else ../shared/data."""
    if named := os.environ.get("HOMESPREAD_MIRROR"):
        if not (ROOT / named).is_dir():
            pytest.fail(f"HOMESPREAD_MIRROR names {named}, which is not a folder.")
        return ROOT / named
    if not (beside := ROOT.parent / "shared" / "data").is_dir():
        pytest.skip(NO_MIRROR)
    return beside


def real_file(table):
    """The mirror's copy of a table's file. A mirror that lacks a public file fails the test."""
    if found := find(table, folder := mirror()):
        return found
    lack = f"{folder} has no {file_name(table)} with the checksum {table.sha256}"
    if table.url:
        pytest.fail(f"{lack}. Download it there from {table.url}")
    pytest.skip(f"{lack}. It has no public address: docs/validation.md says why")


def mirror_for(study):
    """The mirror to give a workflow, once it is known to hold all that the study would download."""
    files = [real_file(table) for table in study.file.data.values() if table.sha256]
    return str(mirror()) if files else None


class RealAnalysis(Analysis):
    """A study that reads the mirror's copy of each table that it knows by a checksum."""

    def file(self, table):
        return [real_file(table)] if table.sha256 else super().file(table)


@functools.cache
def real_study(name):
    return RealAnalysis(study_file(name))
