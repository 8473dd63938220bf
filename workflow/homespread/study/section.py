"""Defines the base class of every part of the schema, and words its validation errors."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import Annotated, Any, ClassVar, Self, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    WithJsonSchema,
    model_validator,
)

from homespread.errors import InputError, Place, quote, raise_together, unknown
from homespread.study.key_descriptions import describe_keys


class KeyFault(ValueError):
    """This fault is reported on the line of one key of a section, not on the section's own."""

    def __init__(self, key: str, cause: str) -> None:
        super().__init__(cause)
        self.key = key


class Section(BaseModel):
    """A section is a part of a study file or of `config.yaml`. It refuses unknown keys."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
        json_schema_extra=describe_keys,
    )

    forms_of: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    """This maps each key that only some forms use to the names of those forms."""

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, content: Any) -> Any:
        if content is None:
            return {}
        if isinstance(content, dict):
            keys = [field.alias or name for name, field in cls.model_fields.items()]
            for key in content:
                if key not in keys and not cls.takes_further_key(key):
                    raise KeyFault(key, unknown("key", key, keys))
        return content

    @classmethod
    def takes_further_key(cls, key: str) -> bool:
        """Say whether the section takes a key that is none of its fields."""
        return False

    @model_validator(mode="after")
    def _keys_suit_the_form(self) -> Self:
        for key, forms in self.forms_of.items():
            form = self.__dict__["form"]
            if form not in forms and self.__dict__[key] != type(self).model_fields[key].default:
                cause = f"{quote(key)} goes with form {' or '.join(forms)}, not {form}."
                raise KeyFault(key, cause)
        return self


def _whole(value: Any) -> Any:
    """Let `1e4` stand for 10000."""
    if isinstance(value, str) and re.fullmatch(r"[0-9.]+[eE]\+?[0-9]{1,2}", value):
        return float(value)
    return value


def _as_list(value: Any) -> Any:
    """Let one item stand for a list of one, and nothing for an empty list."""
    if value is None:
        return []
    return [value] if isinstance(value, str | int) else value


class _OrOne:
    """This annotation tells editors that one item, or nothing, may stand for a list."""

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Any:
        listed = handler(schema)
        return {"anyOf": [listed, listed.get("items", {}), {"type": "null"}]}


def _without_nulls(entries: Any) -> Any:
    """Drop the entries of a mapping that have no value, and let nothing stand for no entries."""
    if isinstance(entries, dict):
        return {name: value for name, value in entries.items() if value is not None}
    return {} if entries is None else entries


class _OrNullEntries:
    """This annotation tells editors that a mapping, or any entry of it, may be `null`."""

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> Any:
        entry = {"anyOf": [handler(schema)["additionalProperties"], {"type": "null"}]}
        return {"type": ["object", "null"], "additionalProperties": entry}


T = TypeVar("T")
Whole = Annotated[int, BeforeValidator(_whole), Field(ge=0, le=10**12)]
Count = Annotated[int, BeforeValidator(_whole), Field(ge=1, le=10**12)]
Text = Annotated[str, WithJsonSchema({"type": ["string", "number", "boolean"]})]
Several = Annotated[tuple[T, ...], BeforeValidator(_as_list), _OrOne()]
Named = Annotated[dict[str, T], BeforeValidator(lambda value: {} if value is None else value)]

Entries = Annotated[dict[str, T], BeforeValidator(_without_nulls), _OrNullEntries()]
"""A level can remove one of these named entries by giving it the value `null`."""

S = TypeVar("S", bound=Section)


def validate(section: type[S], content: Any, place: Callable[..., Place]) -> S:
    """Check `content` against a section and return it. `place(*keys)` locates each fault."""
    try:
        return section.model_validate(content)
    except ValidationError as error:
        faults = [_explain(details, place) for details in error.errors()]
    raise_together(faults[:20])
    raise AssertionError("a validation error has at least one cause")


_EXPECTED = {
    "int": "a whole number",
    "float": "a number",
    "finite": "a finite number",
    "bool": "true or false",
    "string": "text",
    "tuple": "a list, such as [a, b]",
    "dict": "a mapping, such as {key: value}",
    "model": "a mapping, such as {key: value}",
}


def _explain(details: Mapping[str, Any], place: Callable[..., Place]) -> InputError:
    """Turn one of pydantic's validation errors into a plain message at its place in the file."""
    keys, kind, given = details["loc"], details["type"], details["input"]
    context = details.get("ctx", {})
    key = quote(next((k for k in reversed(keys) if isinstance(k, str)), "the file"))
    if kind == "value_error":
        fault = context["error"]
        if isinstance(fault, KeyFault):
            keys = (*keys, fault.key)
        cause = str(fault)
    elif kind == "literal_error":
        cause = unknown(f"{key[1:-1]}", given, re.findall(r"'(.*?)'", context["expected"]))
    elif kind == "missing":
        cause = f"{key} is required." if isinstance(keys[-1], str) else f"{key} is too short."
    elif wanted := _EXPECTED.get(kind.split("_")[0]):
        found = "it is empty" if given is None else f"it is {quote(given)}"
        cause = f"{key} must be {wanted}, but {found}."
    else:
        cause = f"{key}: {details['msg'].replace('Input', 'it').replace('Tuple', 'the list')}."
    return InputError(cause, place(*keys))
