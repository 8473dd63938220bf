"""The JSON Schema that editors use agrees with homespread."""

import json

import pytest
from homespread.study.study_file import json_schema
from jsonschema import Draft202012Validator
from ruamel.yaml import YAML
from support.workflow import ROOT, STUDY

SHIPPED = (ROOT / "workflow/homespread/study.schema.json").read_text(encoding="utf-8")
BUNDLED = [path for path in sorted(ROOT.glob("data/*/*.yaml")) if path.stem == path.parent.name]
REAL = sorted(ROOT.glob("validation/studies/*.yaml"))


def faults(study):
    validator = Draft202012Validator(json.loads(SHIPPED))
    return [error.json_path for error in validator.iter_errors(YAML(typ="safe").load(study))]


def test_the_shipped_schema_is_current():
    assert json.loads(SHIPPED) == json.loads(json_schema()), "run `make schema`"


@pytest.mark.parametrize("path", BUNDLED, ids=lambda path: path.stem)
def test_it_accepts_a_bundled_study(path):
    assert faults(path) == []


@pytest.mark.parametrize("path", REAL, ids=lambda path: path.stem)
def test_it_accepts_the_studies_of_real_data(path):
    assert faults(path) == []


@pytest.mark.parametrize(
    ("right", "wrong", "where"),
    [
        ("susceptibility:", "susceptibilty:", "$.baseline"),
        ("susceptibility:", "priors: {rat: {form: uniform}}\n  infectivity:", "$.baseline.priors"),
        ("form: frequency", "form: often", "$.sensitivity.size.frequency.size.form"),
    ],
)
def test_it_marks_a_misspelling(right, wrong, where):
    assert faults(STUDY.replace(right, wrong)) == [where]
