"""A twin of the user's modules, in which conversions leave recording numbers as they are.

Everyday code says `Fraction(x)`, `float(x)` or `np.array(rows, dtype=float)`, and each would turn
a recording number into a plain one. Inside a `Twin`, the global names that lead to those
conversions name lenient versions instead. Nothing is recompiled, so line numbers, closures and
the other globals are her own. A twin is not her code: it may steer, or be the declared subject of
a proof, but a counterexample must fail outside it.
"""

from __future__ import annotations

import enum
import fractions
import math
import statistics
import sys
from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from types import ModuleType
from typing import Any

import numpy as np

from search.tracing.origins import is_own, package_of
from search.tracing.twin_reals import EXACT_OPERATORS, as_real

_NUMERIC_PACKAGES = ("numpy", "scipy")
_MISSING = object()


class StandIn:
    """The base of every kind of recording number."""

    __slots__ = ()


class Floats(enum.Enum):
    """What becomes of floats in a twin. `Fraction(x)` lets a stand-in through in all three."""

    UNTOUCHED = enum.auto()
    LENIENT = enum.auto()
    """`float`, `math` and NumPy let stand-ins through, and otherwise give floats as ever."""
    REAL = enum.auto()
    """The same, but they give fractions, and so does a fraction that meets a float."""


class Twin:
    """A context manager, cheap to enter again and again, for the modules behind `functions`.

    `builtins` are further replacements, such as a `sorted` that knows about stand-ins.
    """

    def __init__(
        self, functions: Iterable[Any], floats: Floats, builtins: Mapping[str, Any] | None = None
    ) -> None:
        self._homes = [_home(function) for function in functions]
        self._floats, self._lenient = floats, _Lenient(floats)
        self._builtins = dict(builtins or {})
        if floats is not Floats.UNTOUCHED:
            self._builtins["float"] = self._lenient.version_of(float)
        self.scopes: list[dict[str, Any]] = []
        """The globals of her modules, as of the last entry."""
        self._swaps: list[tuple[dict[str, Any], str, Any, Any]] = []
        self._modules = 0

    def __enter__(self) -> None:
        if self._modules != len(sys.modules):  # a call may have imported another file of hers
            self._modules, self._swaps = len(sys.modules), self._find_swaps()
        for scope, name, real, lenient in self._swaps:
            if scope.get(name, _MISSING) is real:
                scope[name] = lenient
        if self._floats is Floats.REAL:
            for name, (_, exact) in EXACT_OPERATORS.items():
                setattr(Fraction, name, exact)

    def __exit__(self, *_: object) -> None:
        for scope, name, real, lenient in self._swaps:
            if scope.get(name) is lenient:
                scope[name] = real
                if real is _MISSING:
                    del scope[name]
        if self._floats is Floats.REAL:
            for name, (usual, _exact) in EXACT_OPERATORS.items():
                setattr(Fraction, name, usual)

    def _find_swaps(self) -> list[tuple[dict[str, Any], str, Any, Any]]:
        packages = {None, *(package_of(str(home.get("__file__"))) for home in self._homes)}
        # Not `vars(module)`, which would run a module that is loaded lazily.
        modules = [m for m in list(sys.modules.values()) if type(m) is ModuleType]
        scopes = {
            id(scope): scope
            for scope in [*self._homes, *map(vars, modules)]
            if (file := scope.get("__file__")) or any(scope is home for home in self._homes)
            if not file or any(is_own(file, package) for package in packages)
        }
        self.scopes, swaps = list(scopes.values()), []
        for scope in self.scopes:
            swaps += [(scope, name, _MISSING, other) for name, other in self._builtins.items()]
            for name, real in scope.items():
                if (lenient := self._lenient.version_of(real)) is not real:
                    swaps.append((scope, name, real, lenient))
        return swaps


def _home(function: Any) -> dict[str, Any]:
    """The globals of a function, or of the one inside a `partial` or a decorator."""
    while inner := getattr(function, "func", None) or getattr(function, "__wrapped__", None):
        function = inner
    scope: dict[str, Any] = getattr(function, "__globals__", {})
    return scope


class _Conversion(type):
    """A class that is called as `convert`, and in all else passes for `real`."""

    real: type
    convert: Callable[..., Any]

    def __call__(cls, *arguments: Any, **named: Any) -> Any:
        return cls.convert(*arguments, **named)

    def __instancecheck__(cls, value: object) -> bool:
        return isinstance(value, cls.real) or (cls.real is Fraction and isinstance(value, StandIn))

    def __getattr__(cls, name: str) -> Any:
        return getattr(cls.real, name)


def _fraction(*parts: Any, **named: Any) -> Any:
    if not any(isinstance(part, StandIn) for part in parts):
        return Fraction(*parts, **named)
    return parts[0] if len(parts) == 1 else parts[0] / parts[1]


def _isclose(a: Any, b: Any, *, rel_tol: Any = 1e-9, abs_tol: Any = 0) -> bool:
    if math.inf in (abs(a), abs(b)):
        return bool(a == b)
    return bool(abs(a - b) <= max(rel_tol * max(abs(a), abs(b)), abs_tol))


def _are_close(a: Any, b: Any, rtol: Any = 1e-5, atol: Any = 1e-8, equal_nan: bool = False) -> Any:
    def close(x: Any, y: Any) -> bool:
        return bool(x == y if math.inf in (abs(x), abs(y)) else abs(x - y) <= atol + rtol * abs(y))

    return np.vectorize(close, otypes=[bool])(np.array(a, dtype=object), np.array(b, dtype=object))


def _mean(numbers: Iterable[Any]) -> Any:
    listed = list(numbers)
    return sum(listed) / len(listed)


def _asking_floats_only(test: Callable[[float], bool]) -> Callable[[Any], bool]:
    """Only a float can be infinite or NaN, so any other number answers as 0 does."""
    return lambda x: test(x if isinstance(x, float) else 0)


_ARITHMETIC: list[tuple[Any, Any]] = [
    (math.fsum, sum),
    (math.fabs, abs),
    (np.fabs, np.abs),
    (math.isclose, _isclose),
    (np.isclose, _are_close),
    (np.allclose, lambda *arguments, **named: bool(_are_close(*arguments, **named).all())),
    (statistics.mean, _mean),
    (statistics.fmean, _mean),
]
"""Functions that would convert their arguments, and the same in plain arithmetic."""
for _name in ("isfinite", "isinf", "isnan"):
    _test = _asking_floats_only(getattr(math, _name))
    _ARITHMETIC += [
        (getattr(math, _name), _test),
        (getattr(np, _name), np.vectorize(_test, otypes=[bool])),
    ]


class _Lenient:
    """The lenient versions of classes, functions and modules."""

    def __init__(self, floats: Floats) -> None:
        self._floats = floats
        self._number = as_real if floats is Floats.REAL else float
        versions: list[tuple[Any, Any]] = [(Fraction, self._conversion(Fraction, _fraction))]
        self._modules: list[ModuleType] = [fractions]
        if floats is not Floats.UNTOUCHED:
            kinds = float, np.float64, np.float32, np.longdouble
            versions += [(kind, self._conversion(kind, self._float)) for kind in kinds]
            versions += _ARITHMETIC
            self._modules += [math, statistics]
        self._versions = {id(real): lenient for real, lenient in versions}

    def version_of(self, thing: Any) -> Any:
        """`thing` itself, if it needs no other."""
        if id(thing) in self._versions:
            return self._versions[id(thing)]
        if type(thing) is ModuleType:
            wanted = thing in self._modules or self._is_numeric(thing.__name__)
            return _Module(thing, self) if wanted else thing
        if callable(thing) and not isinstance(thing, type):
            module = "numpy" if type(thing) is np.ufunc else getattr(thing, "__module__", None)
            return _Function(thing, self) if self._is_numeric(str(module)) else thing
        return thing

    def in_objects(self, result: Any) -> Any:
        """An array of floats could not take a stand-in later, so it becomes one of objects."""
        if type(result) is not np.ndarray:
            return result
        if self._floats is Floats.REAL and result.dtype.kind in "fO" and result.ndim:
            if result.dtype.kind == "O" and not any(type(x) is float for x in result.flat):
                return result  # it may be a view
            return np.frompyfunc(lambda x: as_real(x) if type(x) is float else x, 1, 1)(result)
        return result.astype(object) if result.dtype.kind == "f" else result

    def _is_numeric(self, module: str) -> bool:
        return self._floats is not Floats.UNTOUCHED and module.split(".")[0] in _NUMERIC_PACKAGES

    def _float(self, x: Any = 0) -> Any:
        if type(x) is np.ndarray and x.dtype == object and x.size == 1:
            x = x.item()
        return x if isinstance(x, StandIn) else self._number(x)

    @staticmethod
    def _conversion(real: type, convert: Callable[..., Any]) -> type:
        # NumPy reads `dtype` wherever the class is given as one, as in `table.astype(float)`.
        members = {"real": real, "convert": staticmethod(convert), "dtype": np.dtype(object)}
        return _Conversion(real.__name__, (), members)


class _Module:
    def __init__(self, real: Any, lenient: _Lenient) -> None:
        self._real, self._lenient = real, lenient

    def __getattr__(self, name: str) -> Any:
        found = vars(self)[name] = self._lenient.version_of(getattr(self._real, name))
        return found


class _Function(_Module):
    """One of NumPy or SciPy. If it cannot work on objects, it gets their values as floats."""

    def __call__(self, *arguments: Any, **named: Any) -> Any:
        if named.get("dtype") is not None and np.dtype(named["dtype"]).kind == "f":
            named["dtype"] = object
        try:
            result = self._real(*arguments, **named)
        except (TypeError, ValueError, AttributeError):
            named = {name: _in_floats(x) for name, x in named.items()}
            result = self._real(*map(_in_floats, arguments), **named)
        return self._lenient.in_objects(result)


def _in_floats(thing: Any) -> Any:
    if type(thing) is np.ndarray and thing.dtype == object:
        return thing.astype(float)
    if type(thing) in (list, tuple):
        return type(thing)(map(_in_floats, thing))
    return float(thing) if issubclass(type(thing), StandIn | Fraction) else thing
