"""The installed package runs the workflow with no clone in sight."""

import os
import shutil
import site
import subprocess
import sys
import venv
from pathlib import Path

import pytest
from support.workflow import ROOT, succeeded

pytestmark = pytest.mark.slow


def call(*command, **options):
    return succeeded(
        subprocess.run(
            list(map(str, command)), capture_output=True, encoding="utf-8", check=False, **options
        )
    )


def wheel(folder):
    call(sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=ROOT)
    (built,) = folder.glob("*.whl")
    return built


def git_url(_):
    """The last commit, so that a file that the package needs and git lacks is noticed."""
    if not (shutil.which("git") and (ROOT / ".git").exists()):
        pytest.skip("this is not a git checkout")
    return f"git+{ROOT.as_uri()}@{call('git', 'rev-parse', 'HEAD', cwd=ROOT).stdout.strip()}"


def outside_environment(cache):
    """No virtual environment on PATH, and no way to the source."""
    variables = {k: v for k, v in os.environ.items() if k not in ("PYTHONPATH", "VIRTUAL_ENV")}
    path = [
        folder
        for folder in os.environ["PATH"].split(os.pathsep)
        if not (Path(folder).parent / "pyvenv.cfg").exists()
    ]
    return variables | {"PATH": os.pathsep.join(path), "HOMESPREAD_CACHE": str(cache)}


def install(source, folder, variables):
    """Install into a new environment that borrows the dependencies, and return the package.

    Python does not read the .pth files of a folder that a .pth file adds, so an editable
    homespread among the dependencies stays out of sight.
    """
    venv.create(folder, with_pip=True, symlinks=True)
    python = folder / "bin" / "python"
    (packages,) = folder.glob("lib/python*/site-packages")
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()), encoding="utf-8")
    offline = ["--no-index", "--no-deps", "--no-build-isolation", "--disable-pip-version-check"]
    pip = [python, "-m", "pip", "install", "--ignore-installed", "--no-cache-dir", *offline]
    call(*pip, source, cwd=folder, env=variables)
    return packages / "homespread"


def copy_the_examples(environment, variables):
    """Get the tutorials' data and the bundled studies as the manual says, and check them."""
    call(
        environment / "bin" / "python",
        "-m",
        "homespread",
        "examples",
        cwd=environment,
        env=variables,
    )
    for original in ROOT.glob("docs/tutorial/*.csv"):
        assert (environment / "tutorial" / original.name).read_bytes() == original.read_bytes()
    assert (environment / "data/hong-kong/hong-kong.yaml").is_file()


def test_a_git_url_installs_the_files_of_the_wheel_with_the_tutorials_data(tmp_path):
    variables, files = outside_environment(tmp_path / "kernels"), []
    for source in (git_url, wheel):
        package = install(source(tmp_path / "dist"), tmp_path / source.__name__, variables)
        copy_the_examples(tmp_path / source.__name__, variables)
        files.append(
            {
                path.relative_to(package)
                for path in package.rglob("*")
                if "__pycache__" not in path.parts
            }
        )
    assert files[0] == files[1]


def test_it_runs_in_an_empty_folder(fresh, tmp_path):
    variables = outside_environment(tmp_path / "kernels")
    package = install(wheel(tmp_path / "dist"), tmp_path / "environment", variables)
    folder = tmp_path / "an empty folder"
    folder.mkdir()
    installed = set(package.rglob("*"))

    command = tmp_path / "environment" / "bin" / "homespread"
    process = call(command, "run", fresh.study, "--", "--printshellcmds", cwd=folder, env=variables)

    assert set(package.rglob("*")) == installed  # So it may as well be read-only.
    assert [path.name for path in folder.iterdir()] == ["results"]
    results = folder / "results" / "tiny"
    assert "The first caption" in (results / "supplement.html").read_text("utf-8")
    assert (results / "fits" / "baseline" / "summary.json").is_file()
    jobs = [line for line in (process.stdout + process.stderr).splitlines() if "run_job.py" in line]
    assert jobs
    assert all(str(package / "pipeline" / "run_job.py") in job for job in jobs)
