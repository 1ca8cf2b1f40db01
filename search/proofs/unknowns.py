"""Linear forms, the unknowns that are defined from them, and their values on one instance.

A variable is `vi_j`, `di_j` or `si` as in valuations.py, an `Unknown`, or `ONE` for the constant.
"""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from math import lcm
from typing import Any, NamedTuple

from search.proofs.recording.ordinary import Sample
from search.proofs.statement import Statement
from solver import Budget, Instance, maximin_partition, maximin_share

ONE = "1"
Form = tuple[tuple[str, int], ...]
"""Variables in their sorted order, each with a factor that is not 0."""
Placement = tuple[int, ...]
"""The part in which each item lies."""


class Share(NamedTuple):
    """The maximin share of indivisible items worth `forms`, and divisible ones worth `pool`."""

    forms: tuple[Form, ...]
    pool: Form
    parts: int


class Rank(NamedTuple):
    """The largest of `forms` has rank 0, the next rank 1, and so on."""

    forms: tuple[Form, ...]
    rank: int


class Unknown(str):
    """A variable that is named after its definition, and so alike in every process."""

    definition: Share | Rank

    def __new__(cls, definition: Share | Rank) -> Unknown:
        self = super().__new__(
            cls, "u" + hashlib.sha256(repr(definition).encode()).hexdigest()[:20]
        )
        self.definition = definition
        return self

    def __getnewargs__(self) -> Any:
        return (self.definition,)


def is_defined(name: str) -> bool:
    """Whether the variable is a function of the values, and not one of them."""
    return name[0] in "us"


def defined_in(forms: Iterable[Form], known: dict[str, None] | None = None) -> dict[str, None]:
    """Add to `known` the shares and unknowns that `forms` rest on, each after those it needs."""
    known = {} if known is None else known
    for name in (name for form in forms for name, _ in form if is_defined(name)):
        if name not in known:
            if isinstance(name, Unknown):
                defined_in([*name.definition.forms, getattr(name.definition, "pool", ())], known)
            known[name] = None
    return known


def write_unknown(name: Unknown, names: Mapping[str, str]) -> dict[str, Any]:
    def written(form: Form) -> dict[str, int]:
        return {names.get(x, x): factor for x, factor in form}

    definition = name.definition
    forms = [written(form) for form in definition.forms]
    if isinstance(definition, Rank):
        return {"rank": definition.rank, "of": forms}
    return {"share": forms, "pool": written(definition.pool), "parts": definition.parts}


def read_form(data: Mapping[str, int], names: Mapping[str, str]) -> Form:
    return tuple(sorted((names.get(x, x), factor) for x, factor in data.items()))


def read_unknowns(data: Sequence[Mapping[str, Any]]) -> dict[str, str]:
    """By the names `u0`, `u1`, ... that they have in a file."""
    names: dict[str, str] = {}
    for k, entry in enumerate(data):
        forms = tuple(read_form(f, names) for f in entry["of" if "rank" in entry else "share"])
        names[f"u{k}"] = Unknown(
            Rank(forms, entry["rank"])
            if "rank" in entry
            else Share(forms, read_form(entry["pool"], names), entry["parts"])
        )
    return names


class Point(dict[str, Any]):
    """An instance of a statement's size, as the value of each variable.

    To be quick, it holds integers: every number is multiplied by `self[ONE]`. Shares and unknowns
    are computed when they are first asked for.
    """

    def __init__(self, statement: Statement, numbers: Mapping[str, Any]) -> None:
        super().__init__(numbers)
        self.statement = statement
        self._computed: list[str] = []

    @classmethod
    def at(cls, statement: Statement, given: Mapping[str, Any]) -> Point:
        """From the values, as fractions, and the flags."""
        values = {name: x for name, x in given.items() if name[0] == "v"}
        unit = lcm(*(x.denominator for x in values.values()))
        scaled = {name: x.numerator * (unit // x.denominator) for name, x in values.items()}
        flags = {name: x for name, x in given.items() if name[0] == "d"}
        return cls(statement, {**scaled, **flags, ONE: unit})

    @classmethod
    def of(cls, statement: Statement, instance: Instance) -> Point:
        cells = [(i, j) for i in statement.firsts for j in range(statement.m)]
        values = {statement.value(i, j): instance.values[i][j] for i, j in cells}
        flags = {statement.flag(i, j): instance.divisible[i][j] for i, j in cells}
        return cls.at(statement, {**values, **flags})

    def moved(self, changes: Mapping[str, Any]) -> Point:
        return Point(self.statement, {**self._given(), **changes})

    def forget(self) -> None:
        """What was computed, after a change."""
        while self._computed:
            del self[self._computed.pop()]

    def _given(self) -> dict[str, Any]:
        return {name: x for name, x in self.items() if not is_defined(name)}

    def __reduce__(self) -> Any:
        return Point, (replace(self.statement, code=None), self._given())

    def worth(self, form: Iterable[tuple[str, int]]) -> Any:
        return sum([factor * self[name] for name, factor in form])

    def row(self, i: int) -> list[int]:
        return [self[self.statement.value(i, j)] for j in range(self.statement.m)]

    def flags(self, i: int) -> list[bool]:
        return [self.get(self.statement.flag(i, j), False) for j in range(self.statement.m)]

    def sample(self, choices: Sequence[int] = ()) -> Sample:
        agents = range(self.statement.n)
        return Sample([*map(self.row, agents)], self[ONE], [*map(self.flags, agents)], choices)

    def instance(self) -> Instance:
        return self.sample().instance()

    def __missing__(self, name: str) -> Any:
        if isinstance(name, Unknown) and isinstance(name.definition, Rank):
            value = sorted(map(self.worth, name.definition.forms))[-1 - name.definition.rank]
        else:
            share = maximin_share(*self._problem(name), Budget())
            value = share.numerator if share.denominator == 1 else share
        self[name] = value
        self._computed.append(name)
        return value

    def best_placement(self, name: str) -> Placement:
        """Of the items of a share, one that reaches it."""
        values, flags, parts = self._problem(name)
        partition = maximin_partition(values, flags, parts, Budget())
        places = {j: k for k, part in enumerate(partition.parts) for j, _ in part}
        numbers: dict[int, int] = {}
        items = range(len(values) - isinstance(name, Unknown))
        return tuple(numbers.setdefault(places[j], len(numbers)) for j in items)

    def _problem(self, name: str) -> tuple[list[Any], list[bool], int]:
        """The arguments for the oracle. The pool of an unknown comes last, as one item."""
        if not isinstance(name, Unknown):
            return self.row(int(name[1:])), self.flags(int(name[1:])), self.statement.n
        assert isinstance(name.definition, Share)
        forms, pool, parts = name.definition
        values = [max(0, self.worth(form)) for form in (*forms, pool)]
        return values, [False] * len(forms) + [True], parts
