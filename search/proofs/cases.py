"""Conditions on the valuations, and cases: lists of conditions that hold or fail.

The cases of a proof are the leaves of a binary tree: two of them agree up to a condition that
holds in one and fails in the other.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from math import gcd, lcm
from typing import Any, NamedTuple

from search.proofs.unknowns import (
    ONE,
    Form,
    Placement,
    Unknown,
    defined_in,
    read_form,
    read_unknowns,
    write_unknown,
)

BELOW, EQUALS, DIVISIBLE = "below", "equals", "divisible"
CHOICE, HIDDEN = "c", "h"
"""The free variables: `ck` is the k-th answer of `choose`, and `hk` a choice that we leave open."""


class Condition(NamedTuple):
    """The sum of `terms` is below `bound`, or equals it. `DIVISIBLE` has one term: a flag."""

    kind: str
    terms: Form
    bound: int = 0

    @classmethod
    def comparing(cls, terms: Mapping[str, Any], kind: str, bound: Any) -> Condition:
        """In the smallest integers, so that equal conditions look alike."""
        numbers = [Fraction(x) for x in (*terms.values(), bound)]
        scale = lcm(*(x.denominator for x in numbers))
        *factors, limit = (int(x * scale) for x in numbers)
        unit = gcd(*factors, limit)
        named = sorted((name, x // unit) for name, x in zip(terms, factors, strict=True) if x)
        return cls(kind, tuple(named), limit // unit)

    @classmethod
    def flag(cls, name: str) -> Condition:
        return cls(DIVISIBLE, ((name, 1),))

    @property
    def is_free(self) -> bool:
        """Whether it is about a choice, so that it can hold or fail on any instance."""
        return self.terms[0][0][0] in (CHOICE, HIDDEN)

    def holds_at(self, point: Mapping[str, Any]) -> bool:
        value = sum([factor * point[name] for name, factor in self.terms])
        if self.kind == DIVISIBLE:
            return bool(value)
        bound = self.bound and self.bound * point[ONE]
        return bool(value < bound if self.kind == BELOW else value == bound)

    def to_json(self, names: Mapping[str, str]) -> dict[str, Any]:
        if self.kind == DIVISIBLE:
            return {DIVISIBLE: self.terms[0][0]}
        return {"sum": {names.get(x, x): k for x, k in self.terms}, self.kind: self.bound}

    @classmethod
    def from_json(cls, data: Mapping[str, Any], names: Mapping[str, str]) -> Condition:
        if DIVISIBLE in data:
            return cls.flag(data[DIVISIBLE])
        kind = BELOW if BELOW in data else EQUALS
        return cls(kind, read_form(data["sum"], names), data[kind])


Literal = tuple[Condition, bool]
Case = tuple[Literal, ...]
Placements = set[tuple[str, Placement]]
"""Each pair says that a share is no less than what this placement of its items reaches."""


def holds_at(case: Iterable[Literal], point: Mapping[str, Any]) -> bool:
    return all(c.is_free or c.holds_at(point) == holds for c, holds in case)


def choices_in(case: Case) -> list[int]:
    """What `choose` answers on this path. After the last of these, it takes the first option."""
    least: dict[int, int] = {}
    for condition, holds in case:
        if not holds and (name := condition.terms[0][0])[0] == CHOICE:
            least[int(name[1:])] = condition.bound  # each bound that fails is above the last
    return [least.get(k, 0) for k in range(max(least, default=-1) + 1)]


def hidden_in(case: Case) -> Case:
    return tuple(literal for literal in case if literal[0].terms[0][0][0] == HIDDEN)


def completed(cases: Sequence[Case]) -> list[Case]:
    """The leaves of a full binary tree: as many of `cases` as fit into one, and the gaps."""
    leaves: list[Case] = []
    waiting: list[tuple[Case, Sequence[Case]]] = [((), cases)]
    while waiting:
        start, below = waiting.pop()
        if not below or any(len(case) == len(start) for case in below):
            leaves.append(start)
            continue
        for holds in (False, True):
            literal = below[0][len(start)][0], holds
            waiting.append(((*start, literal), [c for c in below if c[len(start)] == literal]))
    return leaves


def write_cases(cases: Iterable[Case], placements: Iterable[Any] = ()) -> dict[str, Any]:
    """A case lists k where condition k holds, counting from 1, and -k where it fails."""
    places: dict[Condition, int] = {}
    rows = [
        [places.setdefault(c, len(places) + 1) * (1 if holds else -1) for c, holds in case]
        for case in cases
    ]
    defined = defined_in(condition.terms for condition in places)
    unknowns = [name for name in defined if isinstance(name, Unknown)]
    names: dict[str, str] = {name: f"u{k}" for k, name in enumerate(unknowns)}
    data = {"conditions": [condition.to_json(names) for condition in places], "cases": rows}
    if not defined:
        return data
    listed: dict[str, list[list[int]]] = {}
    for name, placement in sorted(placements):
        if name in defined:
            listed.setdefault(names.get(name, name), []).append(list(placement))
    return {**data, "unknowns": [write_unknown(u, names) for u in unknowns], "placements": listed}


def read_cases(data: Mapping[str, Any]) -> list[Case]:
    names = read_unknowns(data.get("unknowns", ()))
    conditions = [Condition.from_json(c, names) for c in data["conditions"]]
    return [tuple((conditions[abs(k) - 1], k > 0) for k in row) for row in data["cases"]]


def read_placements(data: Mapping[str, Any]) -> Placements:
    names, listed = read_unknowns(data.get("unknowns", ())), data.get("placements", {})
    return {(names.get(name, name), tuple(each)) for name in listed for each in listed[name]}
