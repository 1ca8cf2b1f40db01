"""One agent's row as people pass it, checked and turned into integers."""

from __future__ import annotations

import numbers
from collections.abc import Iterable, Mapping, Sequence, Set
from fractions import Fraction
from itertools import islice
from math import lcm
from typing import Any

from solver.basics.budget import Budget
from solver.basics.errors import InputError
from solver.basics.limits import MAX_ITEMS, check_size, quoted
from solver.basics.rationals import rational
from solver.basics.whole import Whole

_INT, _BOOL, _EXACT = {int}, {bool}, {int, Fraction, Whole}


class StandIn(InputError):
    """The row holds a number that stands in for a value while a user's code is recorded.

    Such a number has the methods `maximin_share_of` and `maximin_partition_of`, which take
    (values, divisible, n) and answer in place of the oracle. If it has a method `limited_by`, that
    is first shown the caller's budget.
    """

    def __init__(self, number: Any, values: Sequence[Any]) -> None:
        super().__init__("this cannot be computed from recording numbers")
        self._number, self._values = number, values

    def ask(self, method: str, divisible: Any, n: int, budget: Budget | None) -> Any:
        if not hasattr(self._number, method):
            raise self
        if budget is not None and hasattr(self._number, "limited_by"):
            self._number.limited_by(budget)
        return getattr(self._number, method)(self._values, divisible, int(n))


def read_row(values: Any, divisible: Any, n: Any) -> tuple[Sequence[int], Sequence[bool], int, int]:
    """The values times their common denominator, the flags, `n`, and that denominator."""
    if type(n) is not int and isinstance(n, numbers.Integral) and not isinstance(n, bool):
        n = int(n)
    if type(n) is not int or n < 1:
        raise InputError(f"n is the number of agents, a whole number from 1: not {quoted(n)}")
    row, unit = _listed(values, "values"), 1
    check_size(n, len(row))
    kinds = set(map(type, row))
    if kinds != _INT:
        for number in () if kinds <= _EXACT else row:
            if hasattr(number, "maximin_share_of"):
                raise StandIn(number, row)
        exact = row if kinds <= _EXACT else [_number(v, j) for j, v in enumerate(row, 1)]
        ratios = [v.as_integer_ratio() for v in exact]
        unit = lcm(*[q for _, q in ratios])
        row = [int(p) * (unit // int(q)) for p, q in ratios]
    if row and min(row) < 0:
        j = row.index(min(row))
        raise InputError(f"values, item {j + 1}: {quoted(Fraction(row[j], unit))} is negative")
    if divisible is None:
        return row, (False,) * len(row), n, unit
    flags = _listed(divisible, "divisible")
    if len(flags) != len(row):
        raise InputError(f"divisible has {len(flags)} flags for {len(row)} values")
    if set(map(type, flags)) != _BOOL:
        flags = [_flag(flag, j) for j, flag in enumerate(flags, 1)]
    return row, flags, n, unit


def _listed(data: Any, name: str) -> Sequence[Any]:
    if type(data) is list or type(data) is tuple:
        return data
    dimensions = getattr(data, "ndim", 1)
    unordered = isinstance(data, str | bytes | Mapping | Set) or not isinstance(data, Iterable)
    if dimensions != 1 or unordered:
        raise InputError(f"{name}: expected one entry for each item, not {quoted(data)}")
    if getattr(getattr(data, "dtype", None), "kind", "f") != "f":  # a float32 would gain digits
        return list(data.tolist())
    return list(islice(data, MAX_ITEMS + 1))


def _number(value: Any, j: int) -> Fraction:
    try:
        return rational(value)
    except InputError as error:
        raise InputError(f"values, item {j}: {error}") from None


def _flag(flag: Any, j: int) -> bool:
    plain = flag.item() if getattr(flag, "ndim", None) == 0 else flag
    if not isinstance(plain, numbers.Real) or plain not in (0, 1):
        raise InputError(f"divisible, item {j}: {quoted(flag)} is not true or false")
    return bool(plain)
