"""Forks a run's local jobs from one process that has already done their imports.

Imports cost more than most jobs do. So the process that Snakemake starts for a job only hands
it over, and waits for its status. If either dies, so does the other. Where there is no nursery,
as on a cluster, the job runs in its own process, with the same result.
"""

from __future__ import annotations

import json
import os
import socket
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress

_ADDRESS = "HOMESPREAD_NURSERY"
_STDERR = 2

Job = Callable[..., int]


def start(command: Sequence[str]) -> None:
    """Start `command`, which must call `serve`, for as long as this process lives."""
    import atexit
    import shutil
    import subprocess
    import tempfile

    if sys.platform != "linux":  # Elsewhere the system's libraries do not survive a fork.
        return
    with suppress(OSError), socket.socket(socket.AF_UNIX) as door:
        folder = tempfile.mkdtemp(prefix="homespread-")  # Only its owner can enter it.
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        door.bind(os.path.join(folder, "socket"))
        door.listen(1024)
        server = subprocess.Popen(
            [*command, str(door.fileno())], stdin=subprocess.PIPE, pass_fds=[door.fileno()]
        )
        atexit.register(server.communicate)
        os.environ[_ADDRESS] = door.getsockname()


def hand_over(arguments: Sequence[str]) -> int | None:
    """The job's exit status, or None if no nursery took it."""
    with socket.socket(socket.AF_UNIX) as line:
        try:
            line.connect(os.environ[_ADDRESS])
            socket.send_fds(line, [b"\n"], [_STDERR])
            line.sendall(json.dumps(arguments).encode() + b"\n")
            if not line.recv(1):
                return None
        except (KeyError, OSError):
            return None
        with suppress(OSError):
            return (line.recv(1) or b"\1")[0]
        return 1


def serve(descriptor: int, get_ready: Callable[..., None], run: Job) -> None:
    """Take jobs until the standard input closes. Both functions get a job's arguments."""
    import select
    import signal

    signal.signal(signal.SIGINT, signal.SIG_DFL)  # An interrupt needs no traceback from here.
    with socket.socket(fileno=descriptor) as door:
        while sys.stdin not in select.select([sys.stdin, door], [], [])[0]:
            with suppress(OSError, ValueError), door.accept()[0] as line:
                (stderr,) = socket.recv_fds(line, 1, 1)[1]
                with open(stderr, "wb", buffering=0), line.makefile("rb") as request:
                    arguments = json.loads(request.readline())
                    with suppress(Exception):  # The job will meet the same fault, and report it.
                        get_ready(*arguments)
                    if os.fork() == 0:
                        door.close()
                        _as_child(line, stderr, run, arguments)
            with suppress(ChildProcessError):
                while os.waitpid(-1, os.WNOHANG)[0]:
                    pass


def _as_child(line: socket.socket, stderr: int, run: Job, arguments: Sequence[str]) -> None:
    import threading

    def end_with_the_caller() -> None:
        with suppress(OSError):
            line.recv(1)
        os._exit(1)

    try:
        os.dup2(stderr, _STDERR)
        line.sendall(b"\0")
        threading.Thread(target=end_with_the_caller, daemon=True).start()
        status = run(*arguments)
        sys.stderr.flush()
        line.sendall(bytes([status]))
    finally:
        os._exit(0)
