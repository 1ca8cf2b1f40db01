"""In the child: an algorithm of fairpyx, in our convention.

Agents and items get names in text, as in fairpyx's own examples: several of its algorithms put
both into one graph, where agent 0 would be item 0. Code that asks for numbers gets numbers.
"""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from fractions import Fraction
from itertools import count
from math import lcm
from typing import Any

from search.tracing.numbers import Recorded
from search.tracing.twin import StandIn
from solver import InputError, Instance

Naming = Callable[[str, int], Any]


@functools.cache
def _text(noun: str, index: int) -> str:
    """A name that sorts as its number does, and takes the same place in a set.

    fairpyx breaks ties in the order of a set, which would else change with `PYTHONHASHSEED`.
    """
    names = (f"{noun}{index:03}_{suffix}" for suffix in count())
    return next(name for name in names if (hash(name) - index) % 512 == 0)


def _number(noun: str, index: int) -> int:
    return index


class _AskedByNumber(BaseException):
    pass


class _Tripwire(str):
    """A name that notices when it is looked up as a number, which might else loop for ever."""

    place: int

    def __hash__(self) -> int:
        return self.place

    def __eq__(self, other: object) -> bool:
        if type(other) is int:
            raise _AskedByNumber
        return super().__eq__(other)


def _tripwire(noun: str, index: int) -> str:
    name = _Tripwire(_text(noun, index))
    name.place = index
    return name


class Fairpyx:
    """`function` `takes` an `alloc` or an `instance`. Its first answer settles the naming."""

    def __init__(self, function: Any, takes: str) -> None:
        try:
            import fairpyx
        except ImportError as error:
            message = f"a function of `{takes}` needs the fairpyx package: {error}"
            raise InputError(message) from None
        self._fairpyx, self._function, self._takes = fairpyx, function, takes
        self._naming: Naming | None = None

    def __call__(self, instance: Instance, rho: Fraction) -> Any:
        return self._call(instance, self._naming or self._choose(instance))

    def _choose(self, instance: Instance) -> Naming:
        """If the call raises under every naming, the question stays open."""
        glue = not str(getattr(self._function, "__module__", "")).startswith("fairpyx.")
        namings: list[Naming] = [_tripwire, _text, _number] if glue else [_text, _number]
        for tried in namings:
            try:
                self._call(instance, tried)
            except _AskedByNumber:
                tried = _number
            except Exception:
                continue
            self._naming = _number if tried is _number else _text
            break
        return self._naming or _text

    def _call(self, instance: Instance, name: Naming) -> Any:
        rows = _their_values(instance.values)
        agents = {name("agent", i): i for i in range(instance.n)}
        items = {name("item", j): j for j in range(instance.m)}
        valuations = {
            agent: {item: rows[i][j] for item, j in items.items()} for agent, i in agents.items()
        }
        theirs = self._fairpyx.Instance(valuations=valuations)
        if self._takes == "alloc":
            returned = self._fairpyx.divide(self._function, theirs)
        else:
            returned = self._function(theirs)
        if not isinstance(returned, Mapping):
            return returned
        return {agents.get(a, a): _numbered(bundle, items) for a, bundle in returned.items()}


def _their_values(rows: Any) -> Any:
    """Integers are exact, and are what fairpyx's solvers accept. One scale serves all agents.

    The numbers that steer a search go without it. A proof cannot follow the scaling.
    """
    first: Any = rows[0][0]
    if type(first) is Recorded:
        return rows
    if issubclass(type(first), StandIn):
        first.recorder.stop("the values are scaled to integers for fairpyx")
    scale = lcm(*{v.denominator for row in rows for v in row})
    return [[int(v * scale) for v in row] for row in rows]


def _numbered(bundle: Any, items: Mapping[Any, int]) -> Any:
    if isinstance(bundle, Mapping):
        return {items.get(item, item): fraction for item, fraction in bundle.items()}
    if isinstance(bundle, list | tuple | set | frozenset):
        return [items.get(item, item) for item in bundle]
    return bundle
