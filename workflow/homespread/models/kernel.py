"""The decorators that compile a function with numba. Only this module uses numba's private parts.

Those are the options `_nrt`, `no_cfunc_wrapper` and `no_cpython_wrapper`, and the setting
`config.CACHE_DIR`. pyproject.toml therefore puts an upper bound on numba, and
`tests/models/test_kernels.py` fails if any of them stops having its effect.

Reference counting is off in every kernel, since it would cost more than a whole likelihood does.
So a kernel makes no arrays, and uses work space that comes with its arguments. It calls `np.exp`
and `np.log` rather than their `math` twins, which raise errors when they run as plain Python.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import update_wrapper
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload, typeof_impl
from numpy.typing import NDArray

from homespread import kernel_cache

F = TypeVar("F", bound=Callable[..., Any])
Positions = NDArray[np.uint32]
"""These index the innermost loops. Being unsigned spares them a test for negatives at each use."""
as_index: Any = np.int64
"""This passes a constant as a plain integer. numba would compile a kernel again for its value."""

_OPTIONS: Any = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_SHARED: Any = {**_OPTIONS, "no_cpython_wrapper": True}
_MERGED: Any = {**_SHARED, "forceinline": True}


def positions(values: Any) -> Positions:
    return np.ascontiguousarray(values, np.uint32)


def kernel(function: F) -> F:
    """Compile a function that Python calls, and keep the compiled code in the kernels' cache."""
    config: Any = numba.config
    if config.DISABLE_JIT:
        return cast(F, np.errstate(all="ignore")(function))
    # numba reads its cache folder when it decorates, so other users of numba keep their own.
    theirs, config.CACHE_DIR = config.CACHE_DIR, str(kernel_cache.folder())
    try:
        return cast(F, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    finally:
        config.CACHE_DIR = theirs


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
