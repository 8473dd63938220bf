"""The decorators that compile a function with numba. Only this module uses numba's private parts.

Those are the options `_nrt`, `no_cfunc_wrapper` and `no_cpython_wrapper`, and the setting
`config.CACHE_DIR`. pyproject.toml therefore puts an upper bound on numba, and
`tests/models/test_kernels.py` fails if any of them stops having its effect.

Reference counting is off in every kernel, since it would cost more than a whole likelihood does.
So a kernel makes no arrays, and uses work space that comes with its arguments. It calls `np.exp`
and `np.log` rather than their `math` twins, which raise errors when they run as plain Python.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import update_wrapper
from typing import Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic, overload, register_jitable, typeof_impl
from numpy.typing import NDArray

from homespread import kernel_cache

F = TypeVar("F", bound=Callable[..., Any])
Positions = NDArray[np.uint32]
"""These index the innermost loops. Being unsigned spares them a test for negatives at each use."""
as_index: Any = np.int64
"""This passes a constant as a plain integer. numba would compile a kernel again for its value."""
as_position: Any = np.uint32
"""This makes an index unsigned, as `Positions` are, for use in an innermost loop."""
as_flag: Any = np.bool_
"""This passes a constant as a plain true or false, so that numba compiles a kernel only once."""

_RUNS_AS_PYTHON = cast(Any, numba.config).DISABLE_JIT
_OPTIONS: Any = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_SHARED: Any = {**_OPTIONS, "no_cpython_wrapper": True}
_MERGED: Any = {**_SHARED, "forceinline": True}


def positions(values: Any) -> Positions:
    return np.ascontiguousarray(values, np.uint32)


@contextmanager
def _in_the_kernels_cache() -> Iterator[None]:
    """numba reads its cache folder when it decorates, so other users of numba keep their own."""
    config: Any = numba.config
    theirs, config.CACHE_DIR = config.CACHE_DIR, str(kernel_cache.folder())
    try:
        yield
    finally:
        config.CACHE_DIR = theirs


def kernel(function: F) -> F:
    """Compile a function that Python calls, and keep the compiled code in the kernels' cache."""
    if _RUNS_AS_PYTHON:
        return cast(F, np.errstate(all="ignore")(function))
    with _in_the_kernels_cache():
        return cast(F, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))


class _InnerKernel:
    """A function that is compiled when a kernel calls it, and is plain Python when Python does.

    Compiling a way in from Python for each of these would take as long as all the rest.
    """

    def __init__(self, function: Callable[..., Any], options: Any) -> None:
        update_wrapper(self, function)
        self.compiled = numba.njit(**options)(function)
        self._plain = function

    def __call__(self, *arguments: Any) -> Any:
        return self._plain(*arguments)


@typeof_impl.register(_InnerKernel)
def _type_in_compiled_code(inner: _InnerKernel, _: Any) -> Any:
    return numba.typeof(inner.compiled)


def inner_kernel(function: F) -> F:
    """Merge a function into the kernels that call it. Called from Python, it runs as Python."""
    return cast(F, _InnerKernel(function, _MERGED))


def shared_kernel(function: F) -> F:
    """Let kernels call a function that is too large to merge into each. Python can call it too."""
    return cast(F, _InnerKernel(function, _SHARED))


def allow_in_kernels(function: Callable[..., Any]) -> None:
    """Let kernels call a plain function from a module that does not import numba."""
    register_jitable(**_MERGED)(function)


class SeparateKernel:
    """A large kernel that is compiled once and on its own. Other kernels call it by its address.

    numba would otherwise compile a copy of it into every kernel above it, which takes minutes.
    The function must return a number.
    """

    def __init__(self, function: Callable[..., float]) -> None:
        self._function = function
        self._compiled: dict[tuple[Any, ...], Any] = {}

        def call(address: int, *arguments: Any) -> float:
            return function(*arguments)

        @overload(call, jit_options=_MERGED)
        def _compile(address: int, *arguments: Any) -> Any:
            if arguments not in self._compiled:  # Nothing checks the types at an address.
                raise TypeError(f"{function.__name__} was not compiled for these arguments.")

            def call_by_address(address: int, *arguments: Any) -> Any:
                return _call_at(address, arguments)

            return call_by_address

        self.call = call
        """Kernels and Python call this, with the address before the function's own arguments."""

    def address(self, *like: Any) -> int:
        """Compile the function for arguments of exactly these types, and return its address."""
        if _RUNS_AS_PYTHON:
            return 0
        if (types := tuple(map(numba.typeof, like))) not in self._compiled:
            with _in_the_kernels_cache():
                options: Any = {"cache": True, "_nrt": False, "error_model": "numpy"}
                self._compiled[types] = numba.cfunc(numba.float64(*types), **options)(
                    self._function
                )
        return int(self._compiled[types].address)


def _typed_call_at(typing_context: Any, address: Any, arguments: Any) -> Any:
    """Tell numba how to call the function at an address with a tuple of arguments."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        unpacked = [builder.extract_value(values[1], i) for i in range(len(arguments))]
        function = ir.FunctionType(ir.DoubleType(), [value.type for value in unpacked])
        return builder.call(builder.inttoptr(values[0], function.as_pointer()), unpacked)

    return numba.float64(address, arguments), generate


_call_at: Any = intrinsic(_typed_call_at)


def choice_of(functions: Sequence[Callable[..., Any]]) -> Callable[..., Any]:
    """Join functions into one inner kernel, whose first argument says which of them to call."""
    first = inner_kernel(functions[0])
    if len(functions) == 1:

        def call_the_last(which: int, *arguments: Any) -> Any:
            return first(*arguments)

        return inner_kernel(call_the_last)

    rest = choice_of(functions[1:])

    def call_the_chosen(which: int, *arguments: Any) -> Any:
        return first(*arguments) if which == 0 else rest(which - 1, *arguments)

    return inner_kernel(call_the_chosen)


def by_type_of_terms(kernels: Mapping[type, Callable[..., Any]]) -> Callable[..., Any]:
    """Make an inner kernel that passes (terms, …) on to the kernel for that type of named tuple.

    Compiled code makes the choice once, when it is compiled. `kernels` may gain entries later.
    """

    def dispatch(terms: Any, *arguments: Any) -> Any:
        return kernels[type(terms)](terms, *arguments)

    @overload(dispatch, jit_options=_MERGED)
    def _compile(terms: Any, *arguments: Any) -> Any:
        chosen = kernels[terms.instance_class]

        def call_the_chosen(terms: Any, *arguments: Any) -> Any:
            return chosen(terms, *arguments)

        return call_the_chosen

    return dispatch
