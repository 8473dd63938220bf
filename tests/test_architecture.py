"""The package keeps the shape that docs/development.md describes."""

import ast
import re
import subprocess
import sys
import tomllib
from collections import Counter
from graphlib import TopologicalSorter

import grimp
from homespread.features.catalogue import FEATURES, FeatureKeys, parts
from homespread.kernel_cache import PACKAGE
from homespread.pipeline.software import STAGES
from homespread.report.quantities import prior_words, usual_labels
from homespread.study.likelihoods.catalogue import LIKELIHOODS
from homespread.study.quantities import PRIOR_GROUPS, QUANTITIES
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


def imported_by(statement):
    """The modules that are loaded in a fresh process, once it has run a statement."""
    code = f"{statement}\nimport sys; print(*sys.modules)"
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout.split()


def test_reading_a_study_and_any_kind_of_exhibit_imports_no_slow_library():
    statement = "import homespread.pipeline.plan, homespread.study.exhibit as e\n"
    statement += "list(map(e.module_of, e.kinds()))"
    assert {"matplotlib", "numba", "pandas", "scipy"}.isdisjoint(imported_by(statement))


def test_every_folder_under_features_is_listed_and_has_only_the_known_parts():
    folders = {path.parent.name for path in PACKAGE.glob("features/*/spec.py")}
    assert folders == {feature.name for feature in FEATURES}
    assert set(FeatureKeys.model_fields) == {k for f in FEATURES for k in f.keys.model_fields}
    assert len(parts("text", "WORDS")) == len(list(PACKAGE.glob("features/*/text.py")))


def test_every_quantity_has_a_label_and_every_prior_its_words():
    assert QUANTITIES.keys() - usual_labels().keys() == {"community"}
    assert PRIOR_GROUPS.keys() - prior_words().keys() == {"effects"}


def test_no_module_imports_itself_by_way_of_a_feature():
    graph = grimp.build_graph("homespread", exclude_type_checking_imports=True, cache_dir=None)
    imports = {name: graph.find_modules_directly_imported_by(name) for name in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports)


def test_only_one_module_emits_llvm():
    importing = {name for name, node in nodes(ast.ImportFrom) if node.module == "llvmlite"}
    assert importing == {"models/jit/llvm.py"}


def test_no_two_classes_share_a_name():
    counts = Counter(node.name for _, node in nodes(ast.ClassDef))
    assert [name for name, count in counts.items() if count > 1] == []


def test_every_library_that_can_shape_a_result_is_in_the_fingerprints():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    libraries = {re.match(r"[\w.-]+", requirement)[0] for requirement in declared}
    assert libraries - set(STAGES["report"].libraries) == SHAPE_NO_RESULT
