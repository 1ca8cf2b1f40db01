"""From whatever an algorithm returned to an exact matrix, or to the reason why it is none."""

from __future__ import annotations

import math
import numbers
from collections.abc import Awaitable, Iterable, Iterator, Mapping, Set
from fractions import Fraction
from itertools import chain, islice
from typing import Any

from search.algorithms.messages import INFEASIBLE, Answer, BrokenTest
from search.tracing.words import is_bool
from solver import InputError, Instance, Undecided
from solver.basics.allocation import infeasibility
from solver.basics.limits import quoted
from solver.basics.rationals import TOO_BIG, rational

DOUBLE = Fraction(1, 10**9), 10**6
SINGLE = Fraction(1, 10**6), 10**3
"""For a float of each precision: how far it may be moved, and to what denominators."""
_NEITHER = "it is not a matrix of {} agents x {} items, nor a list of items for each agent"


class _Unreadable(Exception):
    pass


def is_verdict(returned: Any) -> bool:
    """Whether a lemma returned anything. Raises if that would pass for not being looked into."""
    if returned is None or is_bool(returned):
        return returned is not None
    unread = isinstance(returned, Iterator | Awaitable) or getattr(returned, "ndim", 0) > 0
    if unread or (_is_listing(returned) and is_bool(next(iter(returned), None))):
        raise BrokenTest(
            f"your lemma returned a {type(returned).__name__}, which is neither true nor false; "
            "use assert, or return one bool"
        )
    return True


def read_allocation(returned: Any, instance: Instance) -> Answer:
    return Reader().read(returned, instance)


class Reader:
    """Reads what one algorithm returns, in any type of number.

    With one agent, `[[0, 1]]` can be a matrix or a list of bundles. Earlier answers then decide.
    """

    def __init__(self) -> None:
        self._gives_bundles: bool | None = None

    def read(self, returned: Any, instance: Instance) -> Answer:
        if hasattr(returned, "allocation"):  # the result of `solver.solve`
            returned = returned.allocation
        if hasattr(returned, "to_numpy"):
            returned = returned.to_numpy()
        try:
            read = _from_bundles if isinstance(returned, Mapping) else self._from_rows
            rows = read(returned, instance)
            whole = set(map(type, chain.from_iterable(rows))) == {int}
            rounded = [] if whole else _make_exact(rows)
        except _Unreadable as error:
            return Answer(INFEASIBLE, str(error))
        matrix = tuple(map(tuple, rows))
        if whole and min(map(min, matrix)) >= 0 and max(map(sum, zip(*matrix, strict=True))) <= 1:
            return Answer(None, "", matrix)
        exact = [x for row in matrix for x in row if type(x) in (int, Fraction)]
        if any(max(abs(x.numerator), x.denominator) >= TOO_BIG for x in exact):
            raise Undecided("the allocation has more digits than a finding can hold")
        fault = infeasibility(instance, matrix)
        return Answer(INFEASIBLE if fault else None, fault or "", matrix, tuple(rounded))

    def _from_rows(self, returned: Any, instance: Instance) -> list[list[Any]]:
        n, m = instance.n, instance.m
        if not _is_listing(returned):
            shown = "None" if returned is None else f"a value of type {type(returned).__name__}"
            raise _Unreadable(f"it returned {shown}, not a matrix or a dict from agent to items")
        if getattr(returned, "ndim", 0) == 2:  # a row of a `numpy.matrix` is a matrix again
            returned = returned.__array__()
        given = list(islice(returned, n + 1))
        if len(given) != n or not all(map(_is_listing, given)):
            raise _Unreadable(_NEITHER.format(n, m))
        if any(isinstance(row, Mapping | Set) for row in given):
            return _from_bundles(dict(enumerate(given)), instance)
        rows = [list(islice(row, m + 1)) for row in given]
        cells = list(chain.from_iterable(rows))
        is_matrix = all(len(row) == m for row in rows)
        if is_matrix and n > 1:
            self._gives_bundles = False
            return rows
        are_items = all(isinstance(x, numbers.Integral | str) and not is_bool(x) for x in cells)
        if is_matrix and are_items and set(cells) == set(range(m)):  # one agent, and all items
            if m <= 2 and self._gives_bundles is None:
                raise BrokenTest(
                    f"the allocation {[[int(x) for x in cells]]} could be a matrix or a list of "
                    "bundles; which is it? Return {agent: items}, or a matrix of Fractions"
                )
            is_matrix = m <= 2 and not self._gives_bundles
        misshapen = are_items and len(cells) > 3 and set(cells) <= {0, 1}  # meant as a matrix
        if not is_matrix and (misshapen or not are_items):
            raise _Unreadable(_NEITHER.format(n, m))
        self._gives_bundles = not is_matrix
        return rows if is_matrix else _from_bundles(dict(enumerate(rows)), instance)


def _is_listing(data: Any) -> bool:
    if type(data) is list:
        return True
    scalar = isinstance(data, str | bytes) or getattr(data, "ndim", 1) == 0
    return isinstance(data, Iterable) and not scalar


def _from_bundles(returned: Mapping[Any, Any], instance: Instance) -> list[list[Any]]:
    n, m = instance.n, instance.m
    rows: list[list[Any]] = [[0] * m for _ in range(n)]
    for agent, bundle in returned.items():
        i = (
            agent
            if type(agent) is int and 0 <= agent < n
            else _index(agent, "agent", n, instance.agents)
        )
        if not _is_listing(bundle):
            raise _Unreadable(f"the bundle of agent {i} is not a list of items")
        row, in_parts = rows[i], type(bundle) is not list and isinstance(bundle, Mapping)
        for item in bundle:
            j = (
                item
                if type(item) is int and 0 <= item < m
                else _index(item, "item", m, instance.items)
            )
            row[j] = bundle[item] if in_parts else row[j] + 1
    return rows


def _index(key: Any, what: str, count: int, names: tuple[str, ...] | None) -> int:
    if isinstance(key, str) and names and key in names:
        return names.index(key)
    if isinstance(key, numbers.Integral) and not isinstance(key, bool) and 0 <= int(key) < count:
        return int(key)
    raise _Unreadable(f"there is no {what} {quoted(key)}: {what}s count from 0 to {count - 1}")


def _make_exact(rows: list[list[Any]]) -> list[tuple[int, int, Fraction]]:
    """Make each cell an `int` or a `Fraction`, unless it records. Returns those rounded."""
    rounded = []
    for i, row in enumerate(rows):
        for j, x in enumerate(row):
            if type(x) is not int and not hasattr(x, "maximin_share_of"):
                try:
                    x, tolerance = exact_number(x)
                    row[j] = int(x) if x.denominator == 1 else x
                except InputError as error:
                    raise _Unreadable(f"the fraction of item {j} for agent {i}: {error}") from None
                if tolerance:
                    rounded.append((i, j, tolerance))
    for j in {j for _, j, _ in rounded}:
        column = [(i, tolerance) for i, item, tolerance in rounded if item == j]
        excess = sum(row[j] for row in rows) - 1
        if 0 < excess <= sum(tolerance for _, tolerance in column):
            for i in sorted((i for i, _ in column), key=lambda i: rows[i][j]):
                cut = max(0, min(excess, rows[i][j]))
                rows[i][j] -= cut
                excess -= cut
    return [(i, j, (len(rows) + 1) * tolerance) for i, j, tolerance in rounded]


def exact_number(x: Any) -> tuple[int | Fraction, Fraction | None]:
    """The number that `x` stands for and, if it was rounded, the tolerance."""
    if type(x) is bool or getattr(getattr(x, "dtype", None), "kind", "") == "b":
        if getattr(x, "ndim", 0):
            raise InputError("an array is not a number")
        return int(x), None
    if isinstance(x, numbers.Rational) or not isinstance(x, numbers.Real) or not math.isfinite(x):
        return rational(x), None
    if x == 0 or x == 1:
        return int(float(x)), None
    tolerance, denominator = SINGLE if getattr(x, "itemsize", 8) < 8 else DOUBLE
    printed = rational(x)
    simple = printed.limit_denominator(denominator)
    return (simple if abs(simple - printed) <= tolerance else printed), tolerance
