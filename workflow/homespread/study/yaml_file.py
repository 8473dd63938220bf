"""Reads a YAML file into plain lists, mappings and text, and remembers each value's line.

Every scalar stays as the user typed it, and the schema converts those that should be
numbers or switches. So a level named `no`, `007` or `1980_81` keeps its name.
"""

from __future__ import annotations

import hashlib
import logging
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ruamel.yaml import YAML
from ruamel.yaml.error import MarkedYAMLError, YAMLError
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from homespread import limits
from homespread.decoding import decoded, is_unicode
from homespread.errors import InputError, Place, quote

log = logging.getLogger(__name__)

Keys = tuple[str | int, ...]
"""A tuple of keys gives the path to a value, such as ("baseline", "susceptibility", 0)."""
_NEGATION = (
    'a value cannot start with "!". In an expression, write "not", as in not is_missing(onset).'
)


@dataclass(frozen=True)
class YamlFile:
    """This holds a YAML file's content, and the line on which each value stands."""

    file: str
    content: dict[str, Any]
    lines: dict[Keys, int]
    text: str
    sha256: str = ""
    """This is the checksum of the bytes that were read, or empty if there was no file."""

    def place(self, *keys: str | int) -> Place:
        """Return the place of the value at `keys`, or else of the nearest value that holds it."""
        found: Keys = ()
        for key in keys:
            if (*found, key) in self.lines:
                found = (*found, key)
        return Place(self.file, self.lines.get(found, 1))


def read_yaml(path: Path) -> YamlFile:
    """Read a YAML file from disk."""
    try:
        with path.open("rb") as file:
            content = file.read(4 * limits.STUDY_BYTES.value)
            if file.read(1):
                raise InputError(limits.STUDY_BYTES.refusal(), Place(str(path)))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}.", Place(str(path))) from None
    parsed = parse_yaml(_decode(content, str(path)), str(path))
    return replace(parsed, sha256=hashlib.sha256(content).hexdigest())


def parse_yaml(text: str, file: str) -> YamlFile:
    """Parse YAML text whose top level is a mapping. `file` names it in error messages."""
    limits.STUDY_BYTES.check(len(text.encode(errors="replace")), Place(file))
    try:
        root = YAML(typ="safe", pure=True).compose(text)
    except MarkedYAMLError as error:
        raise _syntax_error(error, text, file) from None
    except (YAMLError, ValueError, AssertionError) as error:
        line = text.count("\n", 0, getattr(error, "position", 0)) + 1
        cause = str(error).splitlines()[0]
        raise InputError(f"this is not valid YAML: {cause}.", Place(file, line)) from None
    except RecursionError:
        raise InputError(limits.NESTING.refusal(), Place(file)) from None
    if not isinstance(root, MappingNode):
        raise InputError('expected lines of the form "key: value".', Place(file, 1))
    builder = _Builder(file, text)
    return YamlFile(file, builder.build(root, ()), builder.lines, text)


def _decode(content: bytes, file: str) -> str:
    text, encoding = decoded(content)
    if "\0" in text:
        raise InputError("this holds a zero byte. Save the file as UTF-8.", Place(file))
    if not is_unicode(encoding):
        number, line = next(row for row in enumerate(text.split("\n"), 1) if not row[1].isascii())
        advice = "If that is garbled, save the file as UTF-8."
        reading = f"this line is not in UTF-8, and was read as {quote(line.strip())}."
        log.warning("Warning: %s: %s %s", Place(file, number), reading, advice)
    text = text.rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    # Text pasted from a web page or an email is indented with no-break spaces.
    return re.sub(r"(?m)^[ \xa0]+|(?<=:)\xa0", lambda spaces: " " * len(spaces[0]), text)


def _syntax_error(error: MarkedYAMLError, text: str, file: str) -> InputError:
    mark = error.problem_mark or error.context_mark
    line = "".join(text.split("\n")[mark.line : mark.line + 1])
    hint = ""
    if "\t" in line:
        hint = " Use spaces, not tabs."
    elif line.partition(":")[2].strip().startswith("!"):
        hint = f" Also, {_NEGATION}"
    elif "\\" in line and '"' in line:
        hint = " Write a Windows path with forward slashes, or in single quotes."
    elif line.partition(":")[2].strip().startswith(("`", '"')) or line.count(": ") > 1:
        hint = " Put the whole value in single quotes."
    cause = f"this is not valid YAML (character {mark.column + 1}): {error.problem}.{hint}"
    return InputError(cause, Place(file, mark.line + 1))


class _Builder:
    """The builder expands nodes and aliases, within a budget that stops aliases multiplying."""

    def __init__(self, file: str, text: str) -> None:
        self.file, self.text = file, text
        self.lines: dict[Keys, int] = {}
        self.size = 0

    def build(self, node: Node, keys: Keys) -> Any:
        """Return a node as plain lists, mappings and text, and record each value's line."""
        self._charge_to_budget(node, len(keys))
        if isinstance(node, ScalarNode):
            start = self.text[node.start_mark.index : node.start_mark.index + 2]
            if start.startswith("!") and start != "!!":  # YAML would read `! ill` as `ill`.
                raise InputError(_NEGATION, self._place(node))
            return None if str(node.tag).endswith(":null") else node.value
        if isinstance(node, SequenceNode):
            for position, item in enumerate(node.value):
                self.lines[(*keys, position)] = item.start_mark.line + 1
            return [self.build(item, (*keys, i)) for i, item in enumerate(node.value)]
        mapping = {}
        for name, (key, value) in self._entries(node, len(keys)).items():
            self.lines[(*keys, name)] = key.start_mark.line + 1
            mapping[name] = self.build(value, (*keys, name))
        return mapping

    def _entries(self, node: Node, depth: int) -> dict[str, tuple[Node, Node]]:
        """Return a mapping's entries. Its own override those that it inherits with `<<`."""
        if not isinstance(node, MappingNode):
            raise InputError('"<<" must name a mapping.', self._place(node))
        own: dict[str, tuple[Node, Node]] = {}
        inherited: dict[str, tuple[Node, Node]] = {}
        for key, value in node.value:
            self._charge_to_budget(key, depth)
            if not isinstance(key, ScalarNode):
                raise InputError("a key must be plain text.", self._place(key))
            if str(key.tag).endswith(":merge"):
                for source in value.value if isinstance(value, SequenceNode) else [value]:
                    inherited = self._entries(source, depth + 1) | inherited
            elif key.value in own:
                first = own[key.value][0].start_mark.line + 1
                cause = f"{quote(key.value)} is already set on line {first}."
                raise InputError(cause, self._place(key))
            else:
                own[key.value] = (key, value)
        return inherited | own

    def _charge_to_budget(self, node: Node, depth: int) -> None:
        """Count a node's size, and refuse the file if it is too large or too deeply nested."""
        self.size += 1 + (len(node.value.encode()) if isinstance(node, ScalarNode) else 1)
        if self.size > limits.STUDY_BYTES.value:
            raise InputError(limits.STUDY_BYTES.refusal(), self._place(node))
        if depth > limits.NESTING.value:
            raise InputError(limits.NESTING.refusal(), self._place(node))

    def _place(self, node: Node) -> Place:
        return Place(self.file, node.start_mark.line + 1)
