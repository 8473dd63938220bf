"""A killed job, a killed run, a full disk and a file system with no flock each lose nothing."""

import errno
import os
import random
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from subprocess import PIPE

import psutil
import pytest
from homespread import kernel_cache
from homespread.errors import InputError
from homespread.files import write_text
from homespread.pipeline.failures import FULL_DISK, STOPPED
from homespread.pipeline.stopping import allow_interrupts
from support.workflow import ROOT, Analysis, homespread, succeeded, wait_until


@pytest.mark.slow
def test_a_run_killed_at_random_moments_resumes_to_the_same_bytes(finished, fresh):
    rng, kills = random.Random(1), 0
    for _ in range(4):
        wanted = len(fresh.logs()) + 2
        with fresh.start("--cores", "2") as run:
            while run.poll() is None and len(fresh.logs()) < wanted:
                time.sleep(0.02)
            time.sleep(rng.uniform(0, 1.5))
            if run.poll() is None:
                os.killpg(run.pid, signal.SIGKILL)
                kills += 1
    assert kills >= 2
    fresh.run(cores=2)
    assert fresh.every_result() == finished.every_result()
    assert not list(fresh.folder.rglob(".partial-*"))


@pytest.mark.slow
def test_a_killed_job_is_named_and_leaves_no_process_behind(finished, fresh):
    log = fresh.results.parent / "logs/tiny/fit/baseline.log"
    fresh.edit("min_ess: 200,", "min_ess: 1000000,")
    with fresh.start("--only", "baseline") as run:
        while run.poll() is None and not (log.exists() and "sampling" in log.read_text("utf-8")):
            time.sleep(0.02)
        processes = psutil.Process(run.pid).children(recursive=True)
        for job in processes:
            with suppress(psutil.NoSuchProcess):
                if {"fit", "--variant=baseline"} <= set(job.cmdline()):
                    job.kill()
        message = run.communicate()[1]
    assert run.returncode == 1
    assert "fit baseline of tiny" in message
    assert "killed" in message
    assert all(p.status() == psutil.STATUS_ZOMBIE for p in psutil.wait_procs(processes, 5)[1])
    fresh.edit("min_ess: 1000000,", "min_ess: 200,")
    fresh.run("--only", "baseline")
    assert fresh.contents("fits/*/*") == finished.contents("fits/baseline/*")


@pytest.mark.slow
@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL], ids=lambda n: n.name)
def test_killing_the_command_alone_ends_its_jobs_and_leaves_no_temporary_folder(
    fresh, tmp_path, number
):
    fresh.edit("min_ess: 200,", "min_ess: 1000000,")
    (temporary := tmp_path / "temporary").mkdir()
    with fresh.start("--only", "baseline", env=os.environ | {"TMPDIR": str(temporary)}) as run:
        wait_until(fresh.sampled, run)
        processes = psutil.Process(run.pid).children(recursive=True)
        run.send_signal(number)
        left = psutil.wait_procs(processes, 20)[1]
    assert len(processes) > 2
    assert run.returncode != 0
    assert all(process.status() == psutil.STATUS_ZOMBIE for process in left)
    assert not list(fresh.results.glob("fits/*/*"))
    assert not list(temporary.iterdir())


def besides_progress(message):
    return [line for line in message.splitlines() if not line.endswith("steps done")]


@pytest.mark.slow
@pytest.mark.parametrize("options", [(), ("--", "--config", "batch=2")], ids=["plain", "options"])
def test_ctrl_c_ends_in_one_line(fresh, options):
    fresh.edit("min_ess: 200,", "min_ess: 1000000,")
    with fresh.start(*options, preexec_fn=allow_interrupts) as run:
        wait_until(fresh.sampled, run)
        os.killpg(run.pid, signal.SIGINT)
        message = run.communicate()[1]
    assert (run.returncode, besides_progress(message)) == (1, [STOPPED])


@pytest.mark.slow
def test_a_full_disk_is_named_and_the_run_resumes(fresh, tmp_path):
    """A cap on the size of files stands in for the disk. Only the draws exceed it."""
    resource = pytest.importorskip("resource")
    (folder := tmp_path / "undisturbed").mkdir()
    finished = Analysis.create(folder)
    for study in (finished, fresh):
        study.edit("min_ess: 200,", "min_ess: 2000,")
    succeeded(finished.command("fit"))
    size = (finished.results / "fits/baseline/draws.csv.gz").stat().st_size - 100

    def cap():
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    with fresh.start("--only", "baseline", preexec_fn=cap) as run:
        message = run.communicate()[1]
    assert run.returncode == 1
    assert besides_progress(message) == [FULL_DISK]
    assert not list(fresh.results.glob("fits/*/*"))
    fresh.run("--only", "baseline")
    assert fresh.contents("fits/*/*") == finished.contents("fits/baseline/*")


def test_a_write_that_fails_leaves_the_old_file_whole(tmp_path, monkeypatch):
    def half(path, content):
        with path.open("wb") as file:
            file.write(content[:1])
        raise OSError("full")

    write_text(tmp_path / "a", "old")
    monkeypatch.setattr(Path, "write_bytes", half)
    with pytest.raises(OSError, match="full"):
        write_text(tmp_path / "a", "new")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_a_cache_that_cannot_be_written_is_named_with_its_cure(tmp_path, monkeypatch):
    assert not kernel_cache.folder().is_relative_to(kernel_cache.PACKAGE)
    (tmp_path / "a file").touch()
    monkeypatch.setenv("HOMESPREAD_CACHE", str(tmp_path / "a file" / "cache"))
    with pytest.raises(InputError, match=r"a file.cache.*HOMESPREAD_CACHE"):
        kernel_cache.folder.__wrapped__()


def without_flock(folder, number):
    """Variables under which every Python process finds that flock fails with this error."""
    (folder / "site").mkdir()
    (folder / "site" / "sitecustomize.py").write_text(
        "import fcntl\n"
        f"def flock(*_): raise OSError({number}, 'no flock here')\n"
        "fcntl.flock = flock\n"
    )
    return {"PYTHONPATH": os.pathsep.join([str(folder / "site"), str(ROOT / "workflow")])}


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_lock_holds_without_flock_and_ends_with_its_process(tmp_path, number):
    take = (
        "import sys, pathlib; from homespread import locks; locks.LEASE_SECONDS = 1\n"
        "held = locks.held_lock(pathlib.Path('lock'), wait=False); print('held', flush=True)\n"
        "sys.stdin.read()"
    )
    options = {"cwd": tmp_path, "env": os.environ | without_flock(tmp_path, number), "text": True}
    command = [sys.executable, "-c", take]
    with subprocess.Popen(command, stdin=PIPE, stdout=PIPE, **options) as first:
        assert first.stdout.readline() == "held\n"
        second = subprocess.run(command, input="", capture_output=True, **options)
        first.kill()
    assert "Timeout" in second.stderr
    assert subprocess.run(command, input="", capture_output=True, **options).stdout == "held\n"


@pytest.mark.slow
def test_fit_and_run_work_without_flock(fresh, tmp_path):
    variables = without_flock(tmp_path, errno.ENOLCK)
    for command in (["fit", fresh.study], ["run", fresh.study, "--only", "baseline"]) * 2:
        succeeded(homespread(*command, cwd=fresh.folder, **variables))
    assert (fresh.folder / "results/tiny/checks/baseline/checks.json").is_file()
