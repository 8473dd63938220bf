"""Puts each key's docstring into the JSON Schema, from which editors show it.

pydantic can do this itself, but it then parses the source at every import, and not only when the
schema is written.
"""

from __future__ import annotations

import ast
import inspect
import textwrap
from itertools import pairwise
from typing import Any

from pydantic import BaseModel


def describe_keys(schema: dict[str, Any], section: type[BaseModel]) -> None:
    """Give each key of a section's schema the docstring of its field."""
    for name, field in section.model_fields.items():
        owner = next((c for c in section.__mro__ if name in inspect.get_annotations(c)), None)
        if owner and (text := _docstrings(owner).get(name)):
            schema["properties"][field.alias or name]["description"] = text


def _docstrings(owner: type) -> dict[str, str]:
    try:
        (definition,) = ast.parse(textwrap.dedent(inspect.getsource(owner))).body
    except OSError:  # The class was made by a function, and has no source.
        return {}
    found = {}
    for field, after in pairwise(getattr(definition, "body", [])):
        match field, after:
            case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                found[name] = inspect.cleandoc(text)
    return found
