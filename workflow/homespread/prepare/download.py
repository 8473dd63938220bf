"""Fetches a public file and verifies it."""

from __future__ import annotations

import logging
import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from homespread.errors import InputError, quote
from homespread.files import atomic, checksum
from homespread.study.schema import DataTable

log = logging.getLogger(__name__)
_TIMEOUT_SECONDS = 30


def fetch(table: DataTable, path: Path, mirror: str | None) -> None:
    """Put the table's file at `path`, whole and verified, or else leave nothing there."""
    url, wanted = table.url or "", (table.sha256 or "").lower()
    if mirror is not None and not Path(mirror).is_dir():
        raise InputError(f"the mirror {quote(mirror, 300)} is not a folder.")
    candidates = [path, *(_files_under(Path(mirror), url.rpartition("/")[2]) if mirror else ())]
    with atomic(path) as scratch:
        for candidate in candidates:
            if _has_checksum(candidate, wanted):
                shutil.copyfile(candidate, scratch)
                return
        packed = _download(url, scratch)
        if packed and checksum(scratch) != wanted:  # The file itself may be the packed one.
            _download(url, scratch, unpack=False)
        if (found := checksum(scratch)) != wanted:
            cause = f"the file at {url} has the checksum {found}, not {wanted}."
            raise InputError(f"{cause} It has changed, or the download was corrupted.")


def _has_checksum(path: Path, wanted: str) -> bool:
    with suppress(OSError):
        return path.is_file() and checksum(path) == wanted
    return False


def _files_under(folder: Path, likely_name: str) -> Iterator[Path]:
    """Return every file under a folder, starting with those that have the likely name."""
    paths = (Path(root, name) for root, _, names in os.walk(folder) for name in names)
    return iter(sorted(paths, key=lambda path: (path.name != likely_name, path)))


def _download(url: str, path: Path, unpack: bool = True) -> bool:
    """Save what an address serves, and say whether it came with a `Content-Encoding`.

    A server may send that header with a file that it compressed on the way, or with a .gz file
    as it stands. Only the checksum tells which.
    """
    import requests
    from urllib3.exceptions import HTTPError

    log.info("downloading %s", url)
    try:
        with requests.get(url, timeout=_TIMEOUT_SECONDS, stream=True) as response:
            response.raise_for_status()
            response.raw.decode_content = unpack
            with path.open("wb") as file:
                shutil.copyfileobj(response.raw, file)
        return "Content-Encoding" in response.headers
    except (requests.RequestException, HTTPError) as error:
        if isinstance(error, requests.HTTPError) and error.response is not None:
            cause = f"the server answered {error.response.status_code} {error.response.reason}"
        elif isinstance(error, requests.exceptions.SSLError):
            cause = (
                "the server's certificate is not trusted, or the secure connection failed. If your "
                "network has certificates of its own, name their file in REQUESTS_CA_BUNDLE"
            )
        elif isinstance(error, requests.ConnectionError | requests.Timeout):
            cause = "there is no network, or the server does not answer"
        else:
            cause = f"the download broke off ({type(error).__name__})"
        advice = 'Try again, or put a copy in a folder and name that as the "mirror".'
        raise InputError(f"cannot download {url}: {cause}. {advice}") from None
