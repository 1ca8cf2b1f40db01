"""In the child: the user's code in each of its roles, and how it is called there.

A predicate, a notion and a generator serve a test and are not under test, so whatever goes wrong in
them is a `BrokenTest`.
"""

from __future__ import annotations

import copy
import inspect
import math
import numbers
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from search.algorithms.errors import explain
from search.algorithms.hosting import Hosted
from search.algorithms.messages import BrokenTest
from search.tracing.words import Rejected, is_bool, is_number
from solver import InputError, Instance, LoneDivider, Undecided, as_instance
from solver.basics.limits import printable, quoted

Algorithm = Callable[[Instance, Fraction], Any]
_WITH_RHO, _WITHOUT_RHO = ("instance", "rho"), ("instance",)
_AMPLE = 10**9
"""Stands for an infinite ratio."""


def install(hosted: Hosted, role: str, code: Any, has_rho: bool, folder: str) -> None:
    """Give `hosted` the `code` from `folder`, or raise `InputError` if it cannot play `role`."""
    if role == "lemma":
        hosted.function, hosted.takes_rho = _as_lemma(code, has_rho)
        text = inspect.getdoc(getattr(code, "func", code)) or ""  # or of a `functools.partial`
        hosted.is_lemma = True
        hosted.statement = printable(" ".join(text.partition("\n\n")[0].split()))
    elif role == "algorithm":
        hosted.function = as_algorithm(code)
    elif role == "assume":
        hosted.predicate = _as_predicate(code, folder)
    elif role == "notion":
        hosted.test = _as_test(code, folder)
    elif role == "generator":
        hosted.generate = _as_generator(code, folder)
    else:
        raise ValueError(f"there is no role {role}")


def _arity(function: Any, *forms: Sequence[str], fewest: bool = False, style: str = "") -> int:
    """The number of arguments in the first of `forms` that `function` takes, or `InputError`.

    With `fewest`, a parameter that has a default is left alone if it has not the form's name.
    """
    if not callable(function):
        raise InputError(f"it is a {type(function).__name__}, not a function")
    try:
        signature = inspect.signature(function)
    except (TypeError, ValueError):  # compiled functions may not tell
        return len(forms[0])
    faults = []
    for form in forms:
        try:
            bound = signature.bind(*form).arguments
        except TypeError as error:
            faults.append(error)
            continue
        optional = [
            p for p in map(signature.parameters.get, bound) if p and p.default is not p.empty
        ]
        if not fewest or form is forms[-1] or all(p.name == bound[p.name] for p in optional):
            return len(form)
    named = " or ".join(f"function({', '.join(form)})" for form in forms)
    raise InputError(f"it cannot be called as {named}{style}: {faults[0]}")


def as_algorithm(function: Any) -> Algorithm:
    """`function` in our convention, or `InputError` if it follows neither."""
    algorithm: Algorithm = function
    if isinstance(function, LoneDivider):
        return algorithm
    if takes := _fairpyx_argument(function):
        from search.algorithms.fairpyx_adapter import Fairpyx

        _arity(function, (takes,), style=", as in fairpyx")
        return Fairpyx(function, takes)
    _arity(function, _WITH_RHO)
    return algorithm


def _as_lemma(function: Any, has_rho: bool) -> tuple[Algorithm, bool]:
    """`function` as one of the instance and rho, and whether it is given the rho."""
    if isinstance(function, LoneDivider):
        raise InputError("it is a variant of the lone divider, so name it with --algorithm")
    forms = (_WITH_RHO, _WITHOUT_RHO) if has_rho else (_WITHOUT_RHO, _WITH_RHO)
    if _arity(function, *forms, fewest=True) == len(_WITHOUT_RHO):
        return lambda instance, rho: function(instance), False
    if not has_rho:
        raise InputError("it takes a rho, so give one, as in --rho 2/3")
    return function, True


def _fairpyx_argument(function: Any) -> str | None:
    """Most of fairpyx's algorithms fill an `alloc`; the fractional ones take its `instance`."""
    try:
        first = next(iter(inspect.signature(function).parameters.values()))
    except (TypeError, ValueError, StopIteration):
        return None
    annotation = str(first.annotation)
    if first.name == "alloc" or "AllocationBuilder" in annotation:
        return "alloc"
    return "instance" if "fairpyx.instances.Instance" in annotation else None


def _as_predicate(function: Any, folder: str) -> Callable[[Instance], Any]:
    _arity(function, ("instance",))

    def read(returned: Any) -> bool:
        if returned is None or inspect.isgenerator(returned):
            raise TypeError
        return bool(returned)

    ask = _guarded(function, "predicate", folder, read, "true or false")
    return lambda instance: ask(copy.copy(instance))


def _as_test(function: Any, folder: str) -> Callable[[Instance, Any], Any]:
    """It gives a bool or a ratio, in any type of number."""
    _arity(function, ("instance", "allocation"))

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


def _as_generator(function: Any, folder: str) -> Callable[[Any, int, int, Fraction], Instance]:
    """It may take only `rng`, and choose the size itself."""
    count = _arity(function, ("rng", "n", "m", "rho"), ("rng", "n", "m"), ("rng",), fewest=True)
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
