"""`sorted`, `max` and `min` that do not ask for more of the order than they need.

Python's own would split a path at each comparison: 120 ways to sort five values, and 16 to find the
best of five items. Here a sorted list is a list of new unknowns, on one path, and the best item is
the first that reaches the unknown maximum, on five. Whatever is not a list of values over one
denominator is left to Python.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import wraps
from itertools import pairwise
from typing import Any

import numpy as np

from search.proofs.recording.numbers import Value, combined, over_one_denominator

_MOST_SORTED = 8
"""The definition of a rank has a clause for each subset of a certain size."""
_STABLE = 16
"""NumPy sorts so few objects by insertion, which keeps ties in their order."""


class _Listed:
    """Numbers that are terms over one denominator. It is false if they are not, or none varies."""

    def __init__(self, numbers: Sequence[Any]) -> None:
        self._first: Any = next((x for x in numbers if type(x) is Value), None)
        common = None if self._first is None else over_one_denominator(self._first, numbers)
        self.terms, self._scale = common or ([], 1)

    def __bool__(self) -> bool:
        return bool(self.terms)

    def at_least(self, a: int, b: int, sign: int = 1) -> bool:
        """Whether that is evident of the numbers at these places, each times `sign`."""
        gap = combined(self.terms[a], 1, self.terms[b], -1)
        return bool(self._first.recorder.never_negative(gap, sign))

    def ranked(self, places: Sequence[int], rank: int) -> Any:
        terms = self._first.recorder.ranked([self.terms[k] for k in places], rank)
        return self._first.made(terms, self._scale, self._first.over)


def _all_values(numbers: Sequence[Any]) -> bool:
    """An unknown passes for a fraction, so it cannot stand for what may be an integer."""
    return all(type(x) is Value for x in numbers)


def lazy_sorted(iterable: Any, /, *, key: Any = None, reverse: Any = False) -> list[Any]:
    items = list(iterable)
    if key is None and _all_values(items) and (listed := _Listed(items)):
        places = range(len(items))
        order = sorted(places, key=lambda b: sum(listed.at_least(a, b) for a in places))
        if all(listed.at_least(a, b) for a, b in pairwise(order)):
            return [items[k] for k in order][:: 1 if reverse else -1]
        if len(items) <= _MOST_SORTED:
            return [listed.ranked(places, rank) for rank in places][:: 1 if reverse else -1]
    return sorted(items, key=key, reverse=reverse)


def _lazy_extreme(usual: Callable[..., Any], sign: int) -> Callable[..., Any]:
    def extreme(*arguments: Any, key: Any = None, **default: Any) -> Any:
        if not arguments or (len(arguments) > 1 and default):
            return usual(*arguments, key=key, **default)
        items = list(arguments[0] if len(arguments) == 1 else arguments)
        if not items:
            return usual(items, **default)
        keys = items if key is None else [key(item) for item in items]
        places = list(range(len(items)))
        if listed := _Listed(keys):
            # Of equal ones the first wins, so one that cannot beat an earlier one is out.
            places = [b for b in places if not any(listed.at_least(a, b, sign) for a in range(b))]
            by_value = key is None and _all_values(items)
            if len(places) > 2 or by_value:
                for a in places:
                    if all(listed.at_least(a, b, sign) for b in places):
                        best = keys[a]
                        break
                else:
                    best = listed.ranked(places, 0 if sign > 0 else len(places) - 1)
                if by_value:
                    return best
                reaching = (k for k in places[:-1] if sign * keys[k] >= sign * best)
                return items[next(reaching, places[-1])]
        return items[usual(places, key=keys.__getitem__)]

    return extreme


BUILTINS = {"sorted": lazy_sorted, "max": _lazy_extreme(max, 1), "min": _lazy_extreme(min, -1)}


def _along_axis(usual: Callable[..., Any], each: Callable[[list[Any]], Any], axis: Any) -> Any:
    """NumPy's `usual`, whose default `axis` is given, as `each` of every line of an array."""

    @wraps(usual)
    def function(array: Any, axis: Any = axis, *more: Any, **named: Any) -> Any:
        table = np.asarray(array) if type(array) in (list, tuple, np.ndarray) else np.empty(0)
        lines = table.ravel() if axis is None else table
        is_ours = table.dtype == object and any(type(x) is Value for x in table.flat)
        if more or named.keys() - {"kind"} or not is_ours or not isinstance(axis or 0, int):
            return usual(array, axis, *more, **named)
        if lines.shape[axis or 0] > _STABLE:
            return usual(array, axis, **named)
        return np.apply_along_axis(lambda line: np.array(each(list(line))), axis or 0, lines)[()]

    return function


def _place_of(extreme: Callable[..., Any]) -> Callable[[list[Any]], Any]:
    return lambda line: extreme(range(len(line)), key=line.__getitem__)


_NUMPY = {
    name: (usual := getattr(np, name), _along_axis(usual, each, axis))
    for name, each, axis in (
        ("sort", lambda line: np.array(lazy_sorted(line), dtype=object), -1),
        ("argsort", _place_of(sorted), -1),
        ("argmax", _place_of(BUILTINS["max"]), None),
        ("argmin", _place_of(BUILTINS["min"]), None),
    )
}


@contextmanager
def lazy_numpy() -> Iterator[None]:
    """The same for NumPy, which sorts objects by asking of each pair whether they tie, too."""
    vars(np).update({name: lazy for name, (_, lazy) in _NUMPY.items()})
    try:
        yield
    finally:
        vars(np).update({name: usual for name, (usual, _) in _NUMPY.items()})
