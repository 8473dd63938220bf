"""Finds the data frames in one of R's files, whatever else was saved beside them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from rdata.conversion import convert
from rdata.parser import DEFAULT_ALTREP_MAP, RObject, RObjectInfo, RObjectType, parse_data
from rdata.parser._xdr import ParserXDR

from homespread import limits
from homespread.errors import Place
from homespread.prepare.read.archives import decompressed

_COMPRESSIONS = {b"\x1f\x8b": "gz", b"BZ": "bz2", b"\xfd7": "xz"}
"""R compresses its files itself, and gives them the same suffix in any case."""
_BASE_NAMESPACE, _UNBOUND_VALUE = 250, 252


def data_frames(content: bytes, place: Place) -> tuple[dict[str, RObject], str]:
    """Return by name the data frames in a workspace or a list, or the one that was saved alone.

    The second result is the encoding of any text that does not name its own.
    """
    if compression := _COMPRESSIONS.get(content[:2]):
        content = decompressed(content, compression, place)
    options: Any = {"expand_altrep": True, "altrep_constructor_dict": _bounded_sequences(place)}
    if usual := re.match(rb"(RDX\d\n)?X\n", content):
        parsed = _TolerantParser(memoryview(content)[usual.end() :], **options).parse_all()
    else:
        parsed = parse_data(content, **options)
    top, encoding = parsed.object, parsed.extra.encoding or "utf-8"
    objects = [("", top)] if _is_frame(top) else list(_entries(top))
    if not objects and top.info.type == RObjectType.VEC:
        objects = list(zip(_attribute(top, "names"), top.value, strict=False))
    return {name: value for name, value in objects if _is_frame(value)}, encoding


class _TolerantParser(ParserXDR):
    """This passes over the objects that rdata 1.1 stops at, such as a glm's and a raw vector."""

    def parse_R_object(self, *references: Any, info_int: int | None = None) -> RObject:
        start = self.file.tell()
        flags = self.parse_int()
        kind, is_bytecode = flags & 0xFF, info_int is not None and info_int != 0
        if is_bytecode or kind not in (_BASE_NAMESPACE, _UNBOUND_VALUE, RObjectType.RAW.value):
            self.file.seek(start)
            return super().parse_R_object(*references, info_int=info_int)  # type: ignore[misc]
        if kind == RObjectType.RAW.value:
            self.file.read(self.parse_int())
            if flags & 0x200:  # It has attributes.
                self.parse_R_object(*references)
        return RObject(RObjectInfo(RObjectType.NILVALUE, False, False, False, 0, 0), None, None)


def _bounded_sequences(place: Place) -> dict[bytes, Any]:
    """Return the parser's ways to expand R's compact vectors, held within the limit on size.

    R stores 1:2e9 in a few bytes, so the size of the file does not bound the size of its data.
    """
    expanded = 0

    def bounded(expand: Any) -> Any:
        def checked(state: RObject) -> Any:
            nonlocal expanded
            expanded += 8 * max(0, int(state.value[0]))
            limits.DATA_BYTES.check(expanded, place)
            return expand(state)

        return checked

    return {
        name: bounded(expand) if name.startswith(b"compact") else expand
        for name, expand in DEFAULT_ALTREP_MAP.items()
    }


def _entries(pairs: RObject | None) -> Iterator[tuple[str, RObject]]:
    """Yield the names and values in one of R's linked lists, such as an object's attributes."""
    while pairs is not None and pairs.info.type == RObjectType.LIST and pairs.tag:
        yield str(convert(pairs.tag, default_encoding="utf-8")), pairs.value[0]
        pairs = pairs.value[1]


def _attribute(source: RObject, name: str) -> list[str]:
    found = dict(_entries(source.attributes)).get(name)
    return [] if found is None else list(map(str, convert(found, default_encoding="utf-8")))


def _is_frame(source: RObject) -> bool:
    return "data.frame" in _attribute(source, "class")
