"""Unpacks compressed files and zip archives, within the limit on a data file's size."""

from __future__ import annotations

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from pathlib import PurePosixPath

from homespread import limits
from homespread.errors import InputError, Place, unknown
from homespread.prepare.read.choices import only_choice

COMPRESSIONS = {"gz": gzip, "bz2": bz2, "xz": lzma}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError)
_PIECE = 1 << 24


def decompressed(content: bytes, compression: str, place: Place) -> bytes:
    """Return the bytes that a compressed file holds. Its compression is named by its suffix."""
    library = COMPRESSIONS[compression]
    try:
        # The size is measured first, so that a huge file takes no memory.
        with library.open(io.BytesIO(content)) as unpacked:
            while unpacked.read(_PIECE):
                if unpacked.tell() > limits.DATA_BYTES.value:
                    raise InputError(limits.DATA_BYTES.refusal(), place)
        whole: bytes = library.decompress(content)
    except _DAMAGE as error:
        raise InputError(f"this .{compression} file is damaged ({error}).", place) from None
    return whole


def unzipped(content: bytes, chosen: str | None, place: Place) -> tuple[str, bytes, str | None]:
    """Return the name and the bytes of an archive's chosen or only member.

    The third result names an object in that member, if `chosen` is like "study.RData/people".
    """
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = [n for n in archive.namelist() if not re.search(r"/$|(^|/)\.[^./]", n)]
            name, inner = _member(names, chosen, place)
            limits.DATA_BYTES.check(archive.getinfo(name).file_size, place)
            return name, archive.read(name), inner
    except (zipfile.BadZipFile, RuntimeError, *_DAMAGE) as error:
        cause = f"this archive cannot be unpacked ({error}). It may be damaged, or have a password."
        raise InputError(cause, place) from None


def _member(names: list[str], chosen: str | None, place: Place) -> tuple[str, str | None]:
    if chosen is None:
        return only_choice(names, "archive", "file", place), None
    path = chosen.replace("\\", "/")
    outer, _, inner = path.rpartition("/")
    for wanted, rest in ((path, None), (outer, inner)):
        found = [name for name in names if name == wanted]
        found = found or [name for name in names if PurePosixPath(name).name == wanted]
        if len(found) == 1:
            return found[0], rest
    raise InputError(unknown("file in this archive", chosen, names), place)
