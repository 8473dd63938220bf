"""Forks a run's local jobs from one process that has already done their imports.

Imports cost more than most jobs do. So the process that Snakemake starts for a job only hands it
over, and waits for its status. If either dies, so does the other. The server is only a short cut:
without one, a job runs in its own process and gives the same bytes. None serves a cluster
or conda, and there is none outside Linux or with HOMESPREAD_FORK_SERVER=0.
"""

from __future__ import annotations

import json
import os
import socket
import struct
import sys
import zlib
from collections.abc import Callable, Sequence
from contextlib import suppress

SERVE = "--serve"
"""The job program serves jobs when this is its first argument."""
_TOKEN = "HOMESPREAD_FORK_SERVER_TOKEN"
_STDERR = 2


def start(program: Sequence[str]) -> None:
    """Start the job program as a server, which lives for as long as this process does."""
    import atexit
    import subprocess

    # On other systems, the system's own libraries do not survive a fork.
    if sys.platform != "linux" or os.environ.get("HOMESPREAD_FORK_SERVER") == "0":
        return
    with suppress(OSError), socket.socket(socket.AF_UNIX) as listener:
        token = os.urandom(16).hex()
        listener.bind(_address(token))
        listener.listen(1024)
        command = [*program, SERVE, str(listener.fileno())]
        server = subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=[listener.fileno()])
        atexit.register(server.communicate)
        os.environ[_TOKEN] = token


def _address(token: str) -> str:
    """Return an address that only a job in Snakemake's own session, with its Python, will find.

    So none that a cluster or conda runs is handed over. An abstract address leaves no file behind.
    """
    return f"\0homespread-{token}-{os.getsid(0)}-{zlib.crc32(os.fsencode(sys.prefix))}"


def _is_own_user(connection: socket.socket) -> bool:
    """Say whether the other end is this user's. Anyone on the machine can reach the address."""
    credentials = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, 12)
    return bool(struct.unpack("iII", credentials)[1] == os.geteuid())


def hand_over(arguments: Sequence[str]) -> int | None:
    """Let the server run a job, and return its exit status, or None if no server took it."""
    if _TOKEN not in os.environ or SERVE in arguments[:1]:
        return None
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(_address(os.environ[_TOKEN]))
            if not _is_own_user(connection):
                return None
            socket.send_fds(connection, [b"\n"], [_STDERR])
            connection.sendall(json.dumps(arguments).encode() + b"\n")
            if not connection.recv(1):
                return None
        except OSError:
            return None
        with suppress(OSError):
            return (connection.recv(1) or b"\1")[0]
        return 1


def serve(
    descriptor: int,
    get_ready: Callable[[Sequence[str]], None],
    run: Callable[[Sequence[str]], int],
) -> None:
    """Take jobs until the standard input closes. Both functions get a job's arguments."""
    import select
    import signal

    signal.signal(signal.SIGINT, signal.SIG_DFL)  # An interrupt needs no traceback from here.
    with socket.socket(fileno=descriptor) as listener:
        while sys.stdin not in select.select([sys.stdin, listener], [], [])[0]:
            with suppress(OSError, ValueError), listener.accept()[0] as connection:
                if not _is_own_user(connection):
                    continue
                (stderr,) = socket.recv_fds(connection, 1, 1)[1]
                with open(stderr, "wb", buffering=0), connection.makefile("rb") as request:
                    arguments = json.loads(request.readline())
                    with suppress(Exception):  # The job will meet the same fault, and report it.
                        get_ready(arguments)
                    if os.fork() == 0:
                        listener.close()
                        _run_as_child(connection, stderr, lambda: run(arguments))  # noqa: B023
            with suppress(ChildProcessError):
                while os.waitpid(-1, os.WNOHANG)[0]:
                    pass


def _run_as_child(connection: socket.socket, stderr: int, run: Callable[[], int]) -> None:
    import threading

    def end_with_the_caller() -> None:
        with suppress(OSError):
            connection.recv(1)
        os._exit(1)

    try:
        os.dup2(stderr, _STDERR)
        connection.sendall(b"\0")
        threading.Thread(target=end_with_the_caller, daemon=True).start()
        status = run()
        sys.stderr.flush()
        connection.sendall(bytes([status]))
    finally:
        os._exit(0)
