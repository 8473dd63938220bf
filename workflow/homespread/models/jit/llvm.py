"""Holds the only code that emits LLVM, through numba's low-level extension interface.

It does two things for `binding.py`. `pack` lists a kernel's terms as 64-bit words, and `unpacked`
rebuilds them inside compiled code, where the compiler drops whatever the kernel never reads.
`call_at` calls a compiled function by its address. Nothing here knows of households.
"""

from __future__ import annotations

import struct
from collections.abc import Callable
from itertools import count
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, lower_builtin, type_callable

T = TypeVar("T")
_WORD = ir.IntType(64)


def pack(value: Any, words: list[int], kinds: list[Any]) -> None:
    """List a value's numbers and its arrays' addresses and shapes, and all that fixes its type."""
    if isinstance(value, np.ndarray):
        words += [value.ctypes.data, *value.shape, *value.strides]
        kinds += [value.dtype, value.ndim, value.flags.c_contiguous, value.flags.f_contiguous]
        return
    kinds.append(type(value))
    if isinstance(value, tuple):
        for part in value:
            pack(part, words, kinds)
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
    """Generate the code that rebuilds a value from the words that `pack` listed."""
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


call_at: Any = intrinsic(_typed_call_at)
