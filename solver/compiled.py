"""Numba compilation, cached on disk."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar, cast

F = TypeVar("F", bound=Callable[..., Any])


def jit(function: F) -> F:
    """`numba.njit`, cached and without the GIL. The plain function stays at `.py_func`."""
    import numba

    return cast(F, numba.njit(cache=True, nogil=True)(function))
