"""The decorators that compile a function with numba."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from homespread import kernel_cache

F = TypeVar("F", bound=Callable[..., Any])
Positions = NDArray[np.uint32]
"""Indices for the innermost loops. Being unsigned spares a test for negatives at each use."""
as_index: Any = np.int64
"""Passes a constant as a plain integer. numba would compile a kernel again for its value."""


def positions(values: Any) -> Positions:
    return np.ascontiguousarray(values, np.uint32)


def _compile(function: F, **options: bool) -> F:
    # numba reads its cache folder when it decorates, so other users of numba keep their own.
    config: Any = numba.config
    theirs, config.CACHE_DIR = config.CACHE_DIR, str(kernel_cache.folder())
    try:
        jit: Any = numba.njit
        return cast(
            F,
            jit(cache=True, error_model="numpy", nogil=True, no_cfunc_wrapper=True, **options)(
                function
            ),
        )
    finally:
        config.CACHE_DIR = theirs


def kernel(function: F) -> F:
    """Compile a function that makes no arrays.

    Reference counting is off, since it would cost more than a whole likelihood does. So a
    kernel works in scratch arrays that come with its arguments.
    """
    return _compile(function, _nrt=False)


def inner_kernel(function: F) -> F:
    """A kernel that only other kernels call, and that is merged into them."""
    return _compile(function, _nrt=False, forceinline=True, no_cpython_wrapper=True)


def shared_kernel(function: F) -> F:
    """A kernel that only other kernels call, and that is too large to merge into each."""
    return _compile(function, _nrt=False, no_cpython_wrapper=True)
