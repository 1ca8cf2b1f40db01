"""Floats read as the real numbers that their author meant, for `--floats-as-reals`."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

_TYPED_DIGITS = 12
"""A float that needs no more digits than this was typed so, and is not a rounded quotient."""
_DENOMINATORS, _ROUNDINGS = 10**6, 4
"""A longer one is taken for a fraction with such a denominator, so many last places away."""


def as_real(number: Any) -> Any:
    """`1e-9` is 1/10**9, and `2 / 3` is 2/3. Infinities and NaN stay floats."""
    if isinstance(number, Fraction):
        return number
    return Fraction(number) if type(number) is int else _meant(float(number))


@functools.lru_cache(maxsize=1024)
def _meant(x: float) -> Any:
    if not math.isfinite(x):
        return x
    if float(f"{x:.{_TYPED_DIGITS}g}") != x:
        simple = Fraction(x).limit_denominator(_DENOMINATORS)
        if abs(simple.numerator / simple.denominator - x) <= _ROUNDINGS * math.ulp(x):
            return simple
    return Fraction(repr(x))


def _exact(operator: Callable[..., Any]) -> Callable[..., Any]:
    return lambda a, b: operator(a, _meant(float(b)) if isinstance(b, float) else b)


_ARITHMETIC = "add", "sub", "mul", "truediv", "floordiv", "mod"
_NAMES = *_ARITHMETIC, *(f"r{name}" for name in _ARITHMETIC), "lt", "le", "gt", "ge", "eq"
EXACT_OPERATORS = {
    f"__{name}__": (usual := getattr(Fraction, f"__{name}__"), _exact(usual)) for name in _NAMES
}
"""For each operator of `Fraction`: the usual one, and one that reads a float by `as_real`."""
