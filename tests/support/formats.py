"""Opens a supplement in the programs that its readers use."""

import os
import shutil
import subprocess
import tempfile

import pytest


def program(*names):
    """CI installs every program, so there a missing one is a failure."""
    found = next(filter(None, map(shutil.which, names)), None)
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{names[0]} is not installed")
    return found


def output(*command, **options):
    process = subprocess.run(
        list(map(str, command)),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        timeout=300,
        **options,
    )
    assert process.returncode == 0, process.stdout[-3000:] + process.stderr[-3000:]
    return process


def in_a_browser(page):
    """The loaded page, and the lines of its console. The browser can look up no host."""
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        process = output(
            program("chromium", "chromium-browser", "google-chrome"),
            *("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"),
            *("--disable-background-networking", "--disable-component-update"),
            *("--host-resolver-rules=MAP * ~NOTFOUND", "--no-proxy-server"),
            *["--no-sandbox"] * (os.geteuid() == 0),
            *(f"--user-data-dir={profile}", "--enable-logging=stderr", "--dump-dom"),
            page.as_uri(),
        )
    return process.stdout, [line for line in process.stderr.splitlines() if "CONSOLE" in line]


def pdf_text(path):
    return " ".join(output(program("pdftotext"), "-raw", path, "-").stdout.split())


def typeset(folder, engine, scratch):
    """The text of the compiled supplement.tex, and the lines of its log on what did not fit."""
    options = ("-interaction=nonstopmode", "-halt-on-error", f"-output-directory={scratch}")
    output(program(engine), *options, "supplement.tex", cwd=folder)
    log = (scratch / "supplement.log").read_text("utf-8", "replace").splitlines()
    faults = [line for line in log if line.startswith(("Overfull", "Missing character"))]
    return pdf_text(scratch / "supplement.pdf"), faults
