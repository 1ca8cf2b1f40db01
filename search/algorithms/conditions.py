"""In the child: the user's predicate, her own notion and her generator.

They serve a test and are not under test, so whatever goes wrong in them is a `BrokenTest`.
"""

from __future__ import annotations

import copy
import inspect
import math
import numbers
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from search.algorithms.adapter import arity
from search.algorithms.errors import explain
from search.algorithms.messages import BrokenTest
from search.tracing.words import Rejected, is_bool, is_number
from solver import InputError, Instance, Undecided, as_instance
from solver.basics.limits import quoted

_AMPLE = 10**9
"""Stands for an infinite ratio."""


def as_predicate(function: Any, folder: str) -> Callable[[Instance], Any]:
    arity(function, ("instance",))

    def read(returned: Any) -> bool:
        if returned is None or inspect.isgenerator(returned):
            raise TypeError
        return bool(returned)

    ask = _guarded(function, "predicate", folder, read, "true or false")
    return lambda instance: ask(copy.copy(instance))


def as_test(function: Any, folder: str) -> Callable[[Instance, Any], Any]:
    """It gives a bool or a ratio, in any type of number."""
    arity(function, ("instance", "allocation"))

    def read(returned: Any) -> Any:
        if not is_bool(returned) and (not is_number(returned) or isinstance(returned, complex)):
            raise TypeError
        if isinstance(returned, float) and not math.isfinite(returned):
            if math.isnan(returned):
                raise ValueError
            return _AMPLE if returned > 0 else -_AMPLE
        return returned

    def test(instance: Instance, allocation: Any) -> Any:
        rows = [tuple([Fraction(x) if type(x) is int else x for x in row]) for row in allocation]
        return ask(copy.copy(instance), tuple(rows))

    ask = _guarded(function, "test", folder, read, "a ratio or a bool")
    return test


def as_generator(function: Any, folder: str) -> Callable[[Any, int, int, Fraction], Instance]:
    """It may take only `rng`, and choose the size itself."""
    count = arity(function, ("rng", "n", "m", "rho"), ("rng", "n", "m"), ("rng",), fewest=True)
    ask = _guarded(function, "generator", folder, as_instance, "an instance")
    return lambda *arguments: ask(*arguments[:count])


def _guarded(
    function: Any, noun: str, folder: str, read: Callable[[Any], Any], wanted: str
) -> Callable[..., Any]:
    def ask(first: Any, *more: Any) -> Any:
        try:
            returned = function(first, *more)
        except (Undecided, Rejected):
            raise
        except (Exception, SystemExit) as error:
            fault = f"raised {explain(error, folder)[0]}"
        else:
            try:
                return read(returned)
            except (TypeError, ValueError, InputError) as error:
                why = f" ({error})" * isinstance(error, InputError)
                fault = f"returned {quoted(returned)}, not {wanted}{why},"
        raise BrokenTest(f"your {noun} {fault}{_on(first)}".removesuffix(","))

    return ask


def _on(instance: Any) -> str:
    if not isinstance(instance, Instance):
        return ""
    exact = all(isinstance(v, numbers.Real) for row in instance.values for v in row)
    rows = " / ".join(" ".join(map(str, row)) for row in instance.values) if exact else "..."
    return f" on the values {rows[:300]}"
