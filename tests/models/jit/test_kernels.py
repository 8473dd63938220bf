"""Kernels can be reached from Python, and their cache is never out of date."""

import json
import os
import subprocess
import sys

import grimp
import homespread
import numba
import numpy as np
import pytest
from homespread import kernel_cache
from homespread.features.imputation.model import log_add
from homespread.models.exponentials import exponentiate
from homespread.models.jit import kernel
from homespread.models.jit.binding import UNBOUND, call_at_theta
from homespread.models.jit.dispatch import kernels_of, log_likelihood, log_likelihoods
from homespread.models.onsets.collapsed import infection_chance
from homespread.study.forms.special import normal_tail
from numba.core.errors import NumbaError
from scipy.stats import norm
from support.studies import analysis, households
from support.workflow import ROOT, Analysis, copy_of_source, succeeded


def test_small_inner_kernels_run_from_python():
    assert infection_chance(0.01) == pytest.approx(1 - np.exp(-0.01))
    assert log_add(np.log(2), np.log(3)) == pytest.approx(np.log(5))


@pytest.mark.parametrize(
    "baseline",
    [
        {"community": {"form": "exponential"}, "missing_onset": "impute"},
        {"likelihood": "final_size"},
        {"likelihood": "final_size", "infectious_period": "exponential", "secondary": "separate"},
    ],
    ids=str,
)
def test_a_whole_likelihood_gives_the_same_in_python_as_compiled(tmp_path, baseline):
    rows = households((3, [0, 2, None]), (2, [0, 1, 4, None]), (4, [0, None]))
    rows[1]["onset"] = None
    model = analysis(tmp_path, rows, baseline=baseline).model()
    theta = np.array([parameter.guess for parameter in model.parameters])
    assert log_likelihood(theta, kernels_of(model.terms)) == pytest.approx(
        log_likelihoods(model.terms, theta)[0]
    )


@pytest.mark.slow
@pytest.mark.parametrize("model", ["serial_interval: {form: weibull}", "likelihood: final_size"])
def test_a_small_fit_and_its_checks_run_without_compiling(tmp_path, model):
    small = Analysis.create(tmp_path)
    small.write_people(small.people.read_text().splitlines()[:40])
    small.edit("serial_interval: {form: fixed, probabilities: [0.2, 0.4, 0.3, 0.1]}", model)
    small.edit("days: 10}", "days: 10, until: complete}")
    small.edit("min_ess: 200,", "min_ess: 20, chains: 2, max_iterations: 200,")
    cache = tmp_path / "cache"
    options = {"NUMBA_DISABLE_JIT": "1", "HOMESPREAD_CACHE": str(cache)}
    succeeded(small.command("run", "--only", "baseline", **options))
    assert not list(cache.rglob("*.nbc"))
    assert json.loads((small.results / "checks/baseline/checks.json").read_bytes())["permutation"]
    compiled = homespread.fit(small.study).summary["max_log_likelihood"]
    assert small.summary()["max_log_likelihood"] == pytest.approx(compiled, abs=1e-3)


def test_the_cache_s_key_covers_every_module_that_a_kernel_s_module_imports():
    graph = grimp.build_graph("homespread", cache_dir=None)
    kernels = graph.find_modules_that_directly_import("homespread.models.jit.kernel")
    reached = kernels.union(*map(graph.find_upstream_modules, kernels))
    covered = {
        ".".join(path.relative_to(kernel_cache.PACKAGE.parent).with_suffix("").parts)
        for path in kernel_cache.source_files(kernel_cache.KERNEL_SOURCES)
    }
    assert "homespread.prepare.analysis_set" in reached
    assert reached <= {module.removesuffix(".__init__") for module in covered}


def test_a_constant_from_another_module_changes_the_cache_s_folder(tmp_path):
    packages = copy_of_source(tmp_path) / "workflow"
    command = [sys.executable, "-c", "from homespread import kernel_cache as k; print(k.folder())"]
    variables = os.environ | {"PYTHONPATH": str(packages), "HOMESPREAD_CACHE": str(tmp_path / "k")}
    before = subprocess.check_output(command, env=variables)
    assert subprocess.check_output(command, env=variables) == before
    source = packages / "homespread/prepare/analysis_set.py"
    source.write_text(source.read_text("utf-8").replace("= 10**9", "= 10**8"), "utf-8")
    assert subprocess.check_output(command, env=variables) != before


def test_numba_s_private_options_still_have_their_effect():
    @kernel.inner_kernel
    def allocates():
        return np.zeros(3).sum()

    @kernel.inner_kernel
    def adds(a):
        return a + 1

    with pytest.raises(NumbaError, match="NRT"):
        numba.njit(lambda: allocates())()
    assert numba.njit(lambda: adds(1))() == 2
    (code,) = adds.compiled.inspect_llvm().values()
    assert "cpython" not in code
    assert "cfunc" not in code
    assert list(kernel_cache.folder().rglob("metropolis.metropolis-*.nbi"))
    assert not list((ROOT / "workflow").rglob("*.nbi"))


def test_exponentials_taken_together_are_those_of_numpy():
    x = np.append(np.random.default_rng(1).uniform(-1, 1, 5000) ** 3 * 707, [0, -800, 800, np.nan])
    x = np.append(x, [-np.inf, np.inf])
    values = x.copy()
    numba.njit(lambda a, b: exponentiate(a, b))(values, np.full(len(x), 0.5))
    with np.errstate(over="ignore"):
        np.testing.assert_allclose(values, np.exp(x) / 2, rtol=1e-15)


def test_the_table_of_the_normal_distribution_is_right_to_twelve_digits():
    z = np.append(np.linspace(0, 6.5, 5003), [5.999999, 6, 30])
    found = np.array([normal_tail(each) for each in z]).T
    np.testing.assert_allclose(found, [norm.sf(z), norm.pdf(z)], rtol=1e-12)


def test_a_bound_kernel_is_not_called_with_other_types():
    with pytest.raises(TypeError, match="bound kernel takes"):
        numba.njit(lambda bound: call_at_theta(bound, 1.0))(UNBOUND)
