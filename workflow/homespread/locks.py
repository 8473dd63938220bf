"""Keeps two processes from writing the same files, on any file system."""

from __future__ import annotations

import errno
from pathlib import Path
from typing import Any

from filelock import BaseFileLock, FileLock, SoftFileLease

_NO_FLOCK = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP)
LEASE_SECONDS = 60


def held_lock(path: Path, wait: bool, **options: Any) -> BaseFileLock:
    """Take a lock and return it. Unless it may `wait`, raise `Timeout` if another process has it.

    Some clusters' file systems have no flock. A lease then serves, which its holder keeps
    renewing. It ends at once if its holder died on this machine, and lapses if on another.
    """
    lock: BaseFileLock = FileLock(path, fallback_to_soft=False, thread_local=False, **options)
    try:
        lock.acquire(timeout=-1 if wait else 0)
    except OSError as error:
        if error.errno not in _NO_FLOCK:
            raise
        lease = path.with_suffix(".lease")
        lock = SoftFileLease(lease, lease_duration=LEASE_SECONDS, thread_local=False, **options)
        lock.acquire(timeout=-1 if wait else 1.5 * LEASE_SECONDS)
    return lock
