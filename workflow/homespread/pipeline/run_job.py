"""The program that every rule runs. It hands its job to the fork server, or else runs it itself.

It is run by its path, and loads the package that it belongs to. A clone then needs no
installation, and a conda environment sees none of the launcher's other libraries.
"""

from __future__ import annotations

import importlib.util
import os
import sys


def _load_own_package() -> None:
    package = os.path.dirname(os.path.dirname(os.path.abspath(__file__)))
    spec = importlib.util.spec_from_file_location("homespread", f"{package}/__init__.py")
    assert spec is not None
    assert spec.loader is not None
    sys.modules["homespread"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["homespread"])


def _main(arguments: list[str]) -> int:
    from homespread.pipeline import fork_server
    from homespread.process import start_lean, write_utf8

    if (status := fork_server.hand_over(arguments)) is not None:
        return status
    start_lean()
    write_utf8()
    from homespread.pipeline import jobs

    if arguments[:1] == [fork_server.SERVE]:
        fork_server.serve(int(arguments[1]), jobs.get_ready, jobs.main)
        return 0
    return jobs.main(arguments)


if __name__ == "__main__":
    _load_own_package()
    try:
        sys.exit(_main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(1)
