"""An instance as NumPy arrays: the one form in which it is generated, mutated and kept."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver import Instance
from solver.basics.scaling import integer_rows
from strategies.space import Space

MAX_VALUE = 10**12
_FINE = 60
"""Rows are scaled up until their largest value is at least this, so that +-1 is a small change."""


@dataclass(frozen=True, eq=False)
class Candidate:
    """It unpacks as `values, divisible`. The other fields are what a search has learnt of it."""

    values: NDArray[np.int64]
    divisible: NDArray[np.bool_]
    parts: NDArray[np.int64] | None = None
    """`parts[i, j]` is the part that holds item `j` in a good partition of agent `i`."""
    choices: tuple[int, ...] = ()
    """The option that the adversary takes at each choice."""
    verbatim: bool = False
    """Whether its rows must not be brought to lowest terms."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Candidate) and self.to_json() == other.to_json()

    def __iter__(self) -> Iterator[Any]:
        return iter((self.values, self.divisible))

    def __getitem__(self, index: int) -> Any:
        return tuple(self)[index]

    @property
    def size(self) -> tuple[int, int]:
        return self.values.shape[0], self.values.shape[1]

    @property
    def partitions(self) -> NDArray[np.int64]:
        """`parts`, or all items in one part if none are known."""
        return np.zeros_like(self.values) if self.parts is None else self.parts

    def instance(self) -> Instance:
        """Exactly this candidate, with each row in lowest terms unless it is `verbatim`."""
        factors = np.maximum(np.gcd.reduce(self.values, axis=1, keepdims=True), 1)
        values = self.values if self.verbatim else self.values // factors
        return Instance(values.tolist(), self.divisible.tolist())

    def scaled(self, share: int) -> Candidate:
        """With an even split of each row worth about `share`. Rows that are near that stay."""
        even = self.values.sum(axis=1, keepdims=True) / self.size[0]
        far = (even > 0) & ((2 * even < share) | (even > 3 * share))
        factors = np.where(far, share / np.maximum(even, 1e-9), 1)
        factors = np.where(factors > 1, np.rint(factors), factors)  # whole factors keep every tie
        return replace(self, values=np.rint(self.values * factors).astype(np.int64))

    def taken(self, agents: Any, items: Any) -> Candidate:
        """With its agents and its items in these orders."""
        cells = np.ix_(agents, items)
        tables = self.values[cells], self.divisible[cells], self.partitions[cells]
        return Candidate(*tables, self.choices, self.verbatim)

    @classmethod
    def near(cls, instance: Instance) -> Candidate:
        """`instance` up to each agent's scale; rounded if it needs integers past `MAX_VALUE`."""
        rows = []
        for row in integer_rows(instance):
            top = max(*row, 1)
            rows.append(
                [v * MAX_VALUE // top if top > MAX_VALUE else v * -(-_FINE // top) for v in row]
            )
        return cls(np.array(rows, dtype=np.int64), np.array(instance.divisible, dtype=np.bool_))

    @classmethod
    def exactly(cls, instance: Instance) -> Candidate:
        """`instance` times its common denominator, or `near` it if that is too large."""
        unit = math.lcm(*(v.denominator for row in instance.values for v in row))
        if unit * max(map(max, instance.values)) > MAX_VALUE:
            return cls.near(instance)
        values = np.array([[int(v * unit) for v in row] for row in instance.values], np.int64)
        return cls(values, np.array(instance.divisible, dtype=np.bool_), verbatim=True)

    def within(self, space: Space) -> Candidate:
        """The first agent's view imposed on the others, as far as `space` demands.

        If `space` lists its values, each row is fitted to them, and `instance` keeps it so.
        """
        values, divisible = self.values.copy(), self.divisible & (space.goods != "indivisible")
        if space.identical:
            values[:] = values[0]
        if space.identical or space.goods == "agreed":
            divisible[:] = divisible[0]
        if space.values:
            values = np.array([*map(space.fit, values.tolist())], np.int64)
        verbatim = self.verbatim or bool(space.values)
        return replace(self, values=values, divisible=divisible, verbatim=verbatim)

    def to_json(self) -> dict[str, Any]:
        """Each distinct row of values stands once, and `types` says whose it is."""
        rows = self.values.tolist()
        distinct = [row for i, row in enumerate(rows) if row not in rows[:i]]
        data = {"values": distinct, "types": [distinct.index(row) for row in rows]}
        data["divisible"] = self.divisible.astype(int).tolist()
        parts = None if self.parts is None else self.parts.tolist()
        learnt = {"bins": parts, "choices": list(self.choices), "verbatim": self.verbatim}
        return data | {key: value for key, value in learnt.items() if value}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Candidate:
        values = np.array(data["values"], np.int64)
        choices = data.get("choices", ())  # earlier releases stored the later ones in a list
        return cls(
            values[data["types"]] if "types" in data else values,
            np.array(data["divisible"], np.bool_),
            np.array(data["bins"], np.int64) if "bins" in data else None,
            tuple(int(k) for each in choices for k in (each if type(each) is list else [each])),
            data.get("verbatim", False),
        )
