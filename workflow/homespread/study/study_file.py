"""The schema of a whole study file. Run as a program, it prints that as a JSON Schema."""

from __future__ import annotations

import json

from pydantic import Field

from homespread.study.report import Report
from homespread.study.schema import AnalysisSections


class StudyFile(AnalysisSections):
    """A homespread study: its data, its baseline model and its sensitivity analyses."""

    report: Report = Field(default_factory=Report)


def json_schema() -> str:
    """Return the study file's JSON Schema, which editors use to complete and check keys."""
    return json.dumps(StudyFile.model_json_schema(), indent=1, ensure_ascii=False)


if __name__ == "__main__":
    print(json_schema())
