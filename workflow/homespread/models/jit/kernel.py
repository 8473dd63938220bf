"""The decorators that compile a function with numba, which use a few of its private parts.

Those are the options `_nrt`, `no_cfunc_wrapper` and `no_cpython_wrapper`, and the setting
`config.CACHE_DIR`. pyproject.toml therefore puts an upper bound on numba, and
`tests/models/jit/test_kernels.py` fails if any of them stops having its effect.

Reference counting is off in every kernel, since it would cost more than a whole likelihood does.
So a kernel makes no arrays, and uses work space that comes with its arguments. It calls `np.exp`
and `np.log` rather than their `math` twins, which raise errors when they run as plain Python.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, cached_property, update_wrapper
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable, typeof_impl
from numpy.typing import NDArray

from homespread import kernel_cache
from homespread.locks import held_lock

F = TypeVar("F", bound=Callable[..., Any])
Positions = NDArray[np.uint32]
"""These index the innermost loops. Being unsigned spares them a test for negatives at each use."""
as_index: Any = np.int64
"""This passes a constant as a plain integer. numba would compile a kernel again for its value."""
as_position: Any = np.uint32
"""This makes an index unsigned, as `Positions` are, for use in an innermost loop."""
as_flag: Any = np.bool_
"""This passes a constant as a plain true or false, so that numba compiles a kernel only once."""

RUNS_AS_PYTHON = cast(Any, numba.config).DISABLE_JIT
_OPTIONS: Any = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_SHARED: Any = {**_OPTIONS, "no_cpython_wrapper": True}
MERGED: Any = {**_SHARED, "forceinline": True}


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


@contextmanager
def _one_process_at_a_time(function: Callable[..., Any]) -> Iterator[None]:
    """Lock a kernel's place in the cache, which two processes that both write it can corrupt."""
    name = f"{function.__module__}.{function.__name__}"
    lock = held_lock(kernel_cache.folder() / f"{name}.lock", wait=True)
    try:
        yield
    finally:
        lock.release()


class _Kernel:
    """A function that is compiled, or loaded from the kernels' cache, when it is first called."""

    def __init__(self, function: Callable[..., Any]) -> None:
        update_wrapper(self, function)
        self._plain = function

    @cached_property
    def compiled(self) -> Any:
        with _in_the_kernels_cache():
            return numba.njit(cache=True, nogil=True, **_OPTIONS)(self._plain)

    def __call__(self, *arguments: Any) -> Any:
        if not self.compiled.signatures:
            with _one_process_at_a_time(self._plain):
                self.compiled.compile(tuple(map(numba.typeof, arguments)))
        return self.compiled(*arguments)


def kernel(function: F) -> F:
    """Compile a function that Python calls, and keep the compiled code in the kernels' cache."""
    return cast(F, np.errstate(all="ignore")(function) if RUNS_AS_PYTHON else _Kernel(function))


@cache
def _with_an_address(function: Callable[..., Any], signature: Any) -> Any:
    options: Any = {"cache": True, "_nrt": False, "error_model": "numpy"}
    with _one_process_at_a_time(function), _in_the_kernels_cache():
        return numba.cfunc(signature, **options)(function)


def address_of(function: Callable[..., Any], signature: Any) -> int:
    """Compile a function on its own, or load it from the kernels' cache, and return its address."""
    return int(_with_an_address(function, signature).address)


class _InnerKernel:
    """A function that is compiled when a kernel calls it, and is plain Python when Python does.

    Compiling a way in from Python for each of these would take as long as all the rest.
    """

    def __init__(self, function: Callable[..., Any], options: Any) -> None:
        update_wrapper(self, function)
        self._plain, self._options = function, options

    @cached_property
    def compiled(self) -> Any:
        return numba.njit(**self._options)(self._plain)

    def __call__(self, *arguments: Any) -> Any:
        return self._plain(*arguments)


@typeof_impl.register(_Kernel)
@typeof_impl.register(_InnerKernel)
def _type_in_compiled_code(called: _Kernel | _InnerKernel, _: Any) -> Any:
    return numba.typeof(called.compiled)


def inner_kernel(function: F) -> F:
    """Merge a function into the kernels that call it. Called from Python, it runs as Python."""
    return cast(F, _InnerKernel(function, MERGED))


def shared_kernel(function: F) -> F:
    """Let kernels call a function that is too large to merge into each. Python can call it too."""
    return cast(F, _InnerKernel(function, _SHARED))


def fused_kernel(function: F) -> F:
    """Make a shared kernel that may multiply and add in one step, which rounds once, not twice."""
    return cast(F, _InnerKernel(function, {**_SHARED, "fastmath": {"contract"}}))


def allow_in_kernels(function: Callable[..., Any]) -> None:
    """Let kernels call a plain function from a module that does not import numba."""
    register_jitable(**MERGED)(function)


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
