"""The exact instance model."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from solver.rationals import rational


@dataclass(frozen=True, init=False)
class Instance:
    """Agent `i` values item `j` at `values[i][j]`, and can use part of it if `divisible[i][j]`."""

    values: tuple[tuple[Fraction, ...], ...]
    divisible: tuple[tuple[bool, ...], ...]
    agents: tuple[str, ...] | None
    items: tuple[str, ...] | None

    def __init__(
        self,
        values: Any,
        divisible: Any = None,
        agents: Iterable[str] | None = None,
        items: Iterable[str] | None = None,
    ) -> None:
        rows = tuple(tuple(rational(v) for v in row) for row in values)
        if divisible is None:
            divisible = [[False] * len(row) for row in rows]
        object.__setattr__(self, "values", rows)
        object.__setattr__(self, "divisible", tuple(tuple(map(bool, r)) for r in divisible))
        object.__setattr__(self, "agents", None if agents is None else tuple(agents))
        object.__setattr__(self, "items", None if items is None else tuple(items))

    @property
    def n(self) -> int:
        """The number of agents."""
        return len(self.values)

    @property
    def m(self) -> int:
        """The number of items."""
        return len(self.values[0])

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {
            "values": [[str(v) for v in row] for row in self.values],
            "divisible": [list(row) for row in self.divisible],
        }
        for key, names in (("agents", self.agents), ("items", self.items)):
            if names is not None:
                data[key] = list(names)
        return data

    @classmethod
    def from_json(cls, data: Any) -> Instance:
        return cls(data["values"], data.get("divisible"), data.get("agents"), data.get("items"))


def as_instance(data: Any, divisible: Any = None) -> Instance:
    """An `Instance` from itself, a list of rows, a NumPy array or a nested dict."""
    return data if isinstance(data, Instance) else Instance(data, divisible)
