"""The package keeps the shape that docs/development.md describes."""

import ast
import re
import tomllib
from collections import Counter

from homespread.kernel_cache import PACKAGE
from homespread.pipeline.software import STAGES
from homespread.study.likelihoods.catalogue import LIKELIHOODS
from support.workflow import ROOT

MODULES = {
    path.relative_to(PACKAGE).as_posix(): ast.parse(path.read_text("utf-8"))
    for path in PACKAGE.rglob("*.py")
}
SHAPE_NO_RESULT = {
    *("click", "filelock", "packaging", "platformdirs", "psutil", "requests", "rich", "urllib3"),
    *("snakemake", "snakemake-executor-plugin-slurm"),
}


def nodes(kind):
    found = ((name, node) for name, tree in MODULES.items() for node in ast.walk(tree))
    return [(name, node) for name, node in found if isinstance(node, kind)]


def test_only_a_likelihood_s_own_descriptor_spells_its_name():
    naming = {(name, node.value) for name, node in nodes(ast.Constant) if node.value in LIKELIHOODS}
    assert naming == {(f"study/likelihoods/{name}.py", name) for name in LIKELIHOODS}


def test_only_a_likelihood_s_own_package_imports_its_model():
    for name, node in nodes(ast.ImportFrom):
        for likelihood in LIKELIHOODS:
            if node.module.startswith(f"homespread.models.{likelihood}"):
                assert name.startswith(f"models/{likelihood}/")


def test_no_two_classes_share_a_name():
    counts = Counter(node.name for _, node in nodes(ast.ClassDef))
    assert [name for name, count in counts.items() if count > 1] == []


def test_every_library_that_can_shape_a_result_is_in_the_fingerprints():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    libraries = {re.match(r"[\w.-]+", requirement)[0] for requirement in declared}
    assert libraries - set(STAGES["report"].libraries) == SHAPE_NO_RESULT
