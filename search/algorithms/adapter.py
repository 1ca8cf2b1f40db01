"""In the child: calling conventions. Ours is `f(instance, rho)`; fairpyx's is `f(alloc)`."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any

from solver import InputError, Instance, LoneDivider

Algorithm = Callable[[Instance, Fraction], Any]
_WITH_RHO, _WITHOUT_RHO = ("instance", "rho"), ("instance",)


def arity(function: Any, *forms: Sequence[str], fewest: bool = False, style: str = "") -> int:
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

        arity(function, (takes,), style=", as in fairpyx")
        return Fairpyx(function, takes)
    arity(function, _WITH_RHO)
    return algorithm


def as_lemma(function: Any, has_rho: bool) -> tuple[Algorithm, bool]:
    """`function` as one of the instance and rho, and whether it is given the rho."""
    if isinstance(function, LoneDivider):
        raise InputError("it is a variant of the lone divider, so name it with --algorithm")
    forms = (_WITH_RHO, _WITHOUT_RHO) if has_rho else (_WITHOUT_RHO, _WITH_RHO)
    if arity(function, *forms, fewest=True) == len(_WITHOUT_RHO):
        return lambda instance, rho: function(instance), False
    if not has_rho:
        raise InputError("it takes a rho, so give one, as in --rho 2/3")
    return function, True


def statement_of(function: Any) -> str:
    """The first paragraph of its docstring, on one line."""
    inner = getattr(function, "func", function)  # of a `functools.partial`
    text = inspect.getdoc(inner) or ""
    return " ".join(text.partition("\n\n")[0].split())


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
