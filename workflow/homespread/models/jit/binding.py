"""Lets one kernel call another by its address, with the other's data packed behind a pointer.

numba would otherwise compile a copy of a likelihood into every kernel above it, and pass hundreds
of arrays down to it. This way the sampler is compiled once for all models, and a kernel that a
model does not use is never compiled. `llvm.py` does the packing and the call.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, cast

import numba
import numpy as np
from numba import types
from numba.extending import overload

from homespread.models.jit.kernel import MERGED, RUNS_AS_PYTHON, address_of
from homespread.models.jit.llvm import T, call_at, pack


class _Addresses(NamedTuple):
    code: int
    data: int


class Bound(_Addresses):
    """A kernel together with its terms. Compiled code sees only the addresses of the two."""

    form: CallForm
    function: Callable[..., float]
    terms: Any
    packed: np.ndarray


UNBOUND = Bound(0, 0)
"""This stands in for a kernel that a model does not need. It must never be called."""


class CallForm:
    """One way to call bound kernels: with arguments like these, after the kernel's own terms.

    The kernel is a plain function that starts with `terms = unpacked(terms)` and returns a number.
    """

    def __init__(self, *like: Any) -> None:
        self._types = wanted = tuple(map(numba.typeof, like))
        self._code: dict[tuple[Any, ...], int] = {}

        def call(bound: Bound, *arguments: Any) -> float:
            return bound.function(bound.terms, *arguments)

        @overload(call, jit_options=MERGED)
        def _compile(bound: Any, *arguments: Any) -> Any:
            if tuple(map(types.unliteral, arguments)) != wanted:  # An address checks no types.
                raise TypeError(f"A bound kernel takes {wanted}, and not {arguments}.")

            def call_by_address(bound: Any, *arguments: Any) -> Any:
                return call_at(bound.code, bound.data, arguments)

            return call_by_address

        self.call = call
        """Kernels and Python call this, with the bound kernel before the other arguments."""

    def bind(self, function: Callable[..., float], terms: Any) -> Bound:
        """Compile a function for these terms, unless that has been done, and join the two."""
        words: list[int] = []
        kinds: list[Any] = [function]
        pack(terms, words, kinds)
        if (key := tuple(kinds)) not in self._code and not RUNS_AS_PYTHON:
            pointer = types.CPointer(numba.typeof(terms))
            self._code[key] = address_of(function, numba.float64(pointer, *self._types))
        packed = np.array(words, np.int64)
        bound = Bound(self._code.get(key, 1), packed.ctypes.data)
        bound.form, bound.function, bound.terms, bound.packed = self, function, terms, packed
        return bound


AT_THETA = CallForm(np.zeros(0))
WITH_OUTPUT = CallForm(np.zeros(0), np.zeros(0))
WITH_STATE = CallForm(np.zeros(0), np.zeros(0), np.random.default_rng(0))
call_at_theta, call_with_output, call_with_state = AT_THETA.call, WITH_OUTPUT.call, WITH_STATE.call


def private_copy(value: T, copies: dict[int, Any] | None = None) -> T:
    """Copy a kernel's arguments with all their work space, so that another thread can use them.

    An array that occurs twice is copied once, so parts that shared it still do.
    """
    copies = {} if copies is None else copies
    if value is UNBOUND or not isinstance(value, np.ndarray | tuple):
        return value
    if id(value) not in copies:
        if isinstance(value, np.ndarray):
            copies[id(value)] = value.copy(order="K")
        elif isinstance(value, Bound):
            copies[id(value)] = value.form.bind(value.function, private_copy(value.terms, copies))
        else:
            parts = [private_copy(part, copies) for part in value]
            copies[id(value)] = getattr(value, "_make", tuple)(parts)
    return cast(T, copies[id(value)])
