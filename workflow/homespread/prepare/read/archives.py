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
from homespread.errors import InputError, Place, as_yaml, listing, quote, unknown

COMPRESSED_SUFFIX = re.compile(r"\.(gz|bz2|xz)$", re.IGNORECASE)
_COMPRESSIONS = {
    "gzip": (rb"\x1f\x8b", gzip),
    "bzip2": (rb"BZh[1-9]1AY&SY", bz2),
    "xz": (rb"\xfd7zXZ\x00", lzma),
}
_DAMAGE = (OSError, EOFError, zlib.error, lzma.LZMAError)
_WORKBOOK_PARTS = {"[Content_Types].xml", "xl/workbook.xml", "content.xml"}
_PIECE = 1 << 24


def decompressed(content: bytes, place: Place) -> bytes:
    """Return a file's bytes, unpacked if they are compressed."""
    for name, (signature, library) in _COMPRESSIONS.items():
        if not re.match(signature, content):
            continue
        try:
            # The size is measured first, so that a huge file takes no memory.
            with library.open(io.BytesIO(content)) as unpacked:
                while unpacked.read(_PIECE):
                    if unpacked.tell() > limits.DATA_BYTES.value:
                        raise InputError(limits.DATA_BYTES.refusal(), place)
            whole: bytes = library.decompress(content)
        except _DAMAGE as error:
            raise InputError(f"this {name} file is damaged ({error}).", place) from None
        return whole
    return content


def members_of(content: bytes) -> list[str] | None:
    """List the files in a zip archive. Return None for anything else, a zipped workbook too."""
    if not content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return None
    try:
        names = zipfile.ZipFile(io.BytesIO(content)).namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError, *_DAMAGE):
        return None  # The workbook reader says that it is damaged.
    if _WORKBOOK_PARTS & set(names):
        return None
    return [name for name in names if not re.search(r"/$|(^|/)(\.[^./]|__MACOSX/)", name)]


def unzipped(content: bytes, chosen: str | None, place: Place) -> tuple[str, bytes, str | None]:
    """Return the name and the bytes of an archive's chosen or only member.

    The third result names an object in that member, if `chosen` is like "study.RData/people".
    """
    name, inner = _member(members_of(content) or [], chosen, place)
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size = archive.getinfo(name).file_size
            limits.DATA_BYTES.check(size, place)
            with archive.open(name) as member:
                return name, member.read(size + 1), inner
    except (zipfile.BadZipFile, RuntimeError, *_DAMAGE) as error:
        cause = (
            f"{quote(name)} cannot be unpacked ({error}). It may be damaged, or have a password."
        )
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


def only_choice(names: list[str], container: str, thing: str, place: Place) -> str:
    """Return the one name that there is, or else ask the user to choose with the key `file`."""
    if len(names) == 1:
        return names[0]
    if not names:
        raise InputError(f"this {container} holds no {thing}.", place)
    cause = f"this {container} holds the {thing}s {listing([quote(name) for name in names])}."
    raise InputError(f'{cause} Choose one with "file", as in: file: {as_yaml(names[0])}', place)
