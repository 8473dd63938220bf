"""Lets one kernel call another by its address, with the other's data packed behind a pointer.

numba would otherwise compile a copy of a likelihood into every kernel above it, and pass hundreds
of arrays down to it. This way the sampler is compiled once for all models, and a kernel that a
model does not use is never compiled. The code that numba is told to generate here uses its
low-level extension interface, which is one reason for the upper bound on its version.
"""

from __future__ import annotations

import struct
from collections.abc import Callable
from itertools import count
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, overload, type_callable

from homespread.models.kernel import MERGED, RUNS_AS_PYTHON, address_of

T = TypeVar("T")
_WORD = ir.IntType(64)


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
                return _call_at(bound.code, bound.data, arguments)

            return call_by_address

        self.call = call
        """Kernels and Python call this, with the bound kernel before the other arguments."""

    def bind(self, function: Callable[..., float], terms: Any) -> Bound:
        """Compile a function for these terms, unless that has been done, and join the two."""
        words: list[int] = []
        kinds: list[Any] = [function]
        _pack(terms, words, kinds)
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


def _pack(value: Any, words: list[int], kinds: list[Any]) -> None:
    """List a value's numbers and its arrays' addresses and shapes, and all that fixes its type."""
    if isinstance(value, np.ndarray):
        words += [value.ctypes.data, *value.shape, *value.strides]
        kinds += [value.dtype, value.ndim, value.flags.c_contiguous, value.flags.f_contiguous]
        return
    kinds.append(type(value))
    if isinstance(value, tuple):
        for part in value:
            _pack(part, words, kinds)
    elif isinstance(value, float):
        words += struct.unpack("q", struct.pack("d", value))
    else:
        words.append(int(value))


def unpacked(terms: T) -> T:
    """Return a bound kernel's terms, which compiled code receives packed."""
    return terms


@type_callable(unpacked)
def _type_when_unpacked(_: Any) -> Callable[[Any], Any]:
    return lambda pointer: pointer.dtype


@lower_builtin(unpacked, types.CPointer)
def _unpack(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Generate the code that rebuilds a value from the words that `_pack` listed."""
    first, places = builder.bitcast(values[0], _WORD.as_pointer()), count()

    def read(kind: Any = _WORD) -> Any:
        place = builder.gep(first, [_WORD(next(places))])
        word = builder.load(builder.bitcast(place, kind.as_pointer()))
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        return word

    def rebuild(kind: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            return context.make_tuple(builder, kind, [rebuild(part) for part in cast(Any, kind)])
        if isinstance(kind, types.Float):
            return read(ir.DoubleType())
        if not isinstance(kind, types.Array):
            return context.cast(builder, read(), types.int64, kind)
        array = context.make_array(kind)(context, builder)
        data = read(array.data.type)
        shape, strides = ([read() for _ in range(kind.ndim)] for _ in range(2))
        size = context.get_abi_sizeof(context.get_data_type(kind.dtype))
        context.populate_array(
            array, data=data, shape=shape, strides=strides, itemsize=size, meminfo=None
        )
        return array._getvalue()

    return rebuild(signature.return_type)


def _typed_call_at(typing_context: Any, code: Any, data: Any, arguments: Any) -> Any:
    """Tell numba how to call the function at an address with its data and a tuple of arguments."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        passed = [builder.inttoptr(values[1], _WORD.as_pointer())]
        passed += [builder.extract_value(values[2], i) for i in range(len(arguments))]
        function = ir.FunctionType(ir.DoubleType(), [value.type for value in passed])
        return builder.call(builder.inttoptr(values[0], function.as_pointer()), passed)

    return numba.float64(code, data, arguments), generate


_call_at: Any = intrinsic(_typed_call_at)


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
