"""Household transmission models, from a line list to a supplement.

The names in `__all__` are the public interface. Every other name in the package is private.
"""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from homespread.version import __version__ as __version__

if TYPE_CHECKING:
    from homespread.api import InputError, Result, fit, load_study, open_fit, simulate

__all__ = ["InputError", "Result", "fit", "load_study", "open_fit", "simulate"]


def __getattr__(name: str) -> Any:
    """The interface is imported on first use, since every job imports this package."""
    if name not in __all__:
        raise AttributeError(f"module 'homespread' has no attribute {name!r}")
    import importlib

    return getattr(importlib.import_module("homespread.api"), name)
