"""In the child: calling conventions. Ours is `f(instance, rho)`; fairpyx's is `f(alloc)`."""

from __future__ import annotations

import inspect
from collections.abc import Callable
from fractions import Fraction
from math import lcm
from typing import Any

from solver import InputError, Instance

Algorithm = Callable[[Instance, Fraction], Any]


def as_algorithm(function: Any) -> Algorithm:
    """`function` in our convention, or `InputError` if it follows neither."""
    if not callable(function):
        raise InputError(f"it is a {type(function).__name__}, not a function")
    algorithm: Algorithm = function
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # compiled functions may not tell
        return algorithm
    takes = _fairpyx_argument(next(iter(signature.parameters.values()), None))
    try:
        signature.bind(*range(1 if takes else 2))
    except TypeError as error:
        convention = f"function({takes}), as in fairpyx" if takes else "function(instance, rho)"
        raise InputError(f"it cannot be called as {convention}: {error}") from None
    return _from_fairpyx(function, takes) if takes else algorithm


def _fairpyx_argument(first: inspect.Parameter | None) -> str | None:
    """Most of fairpyx's algorithms fill an `alloc`; the fractional ones take its `instance`."""
    if first is None:
        return None
    annotation = str(first.annotation)
    if first.name == "alloc" or "AllocationBuilder" in annotation:
        return "alloc"
    return "instance" if "fairpyx.instances.Instance" in annotation else None


def _from_fairpyx(function: Any, takes: str) -> Algorithm:
    try:
        import fairpyx
    except ImportError as error:
        raise InputError(f"a function of `{takes}` needs the fairpyx package: {error}") from None

    def algorithm(instance: Instance, rho: Fraction) -> Any:
        # Integers are exact, and are what fairpyx's solvers accept. One scale serves all agents.
        scale = lcm(*{v.denominator for row in instance.values for v in row})
        valuations = {
            i: {j: int(v * scale) for j, v in enumerate(row)}
            for i, row in enumerate(instance.values)
        }
        theirs = fairpyx.Instance(valuations=valuations)
        return fairpyx.divide(function, theirs) if takes == "alloc" else function(theirs)

    return algorithm
