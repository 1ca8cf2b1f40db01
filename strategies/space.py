"""Which instances a search may make."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from solver import InputError, Instance
from solver.basics.limits import quoted
from solver.basics.scaling import integer_row

GOODS = ("subjective", "agreed", "indivisible")
MAX_AGENTS, MAX_ITEMS = 64, 136


def parse_values(values: object) -> tuple[int, ...]:
    """From text such as `0,1,2`, or from whole numbers."""
    many = isinstance(values, list | tuple | set | frozenset | range)
    text = ",".join(map(quoted, list(values)[:101])) if many else str(values)  # type: ignore[call-overload]
    if not re.fullmatch(r"\s*\d{1,9}(\s*,\s*\d{1,9}){0,99}\s*", text, re.ASCII):
        raise InputError(f"{quoted(text)} is not a list of up to 100 whole numbers such as 0,1,2")
    return tuple(sorted(set(map(int, text.split(",")))))


@dataclass(frozen=True)
class Space:
    """Inclusive ranges of sizes, and restrictions on the valuations.

    `goods` says who decides divisibility: each agent (`subjective`), all alike (`agreed`), or
    nobody (`indivisible`). With `identical`, all agents have the same values and flags.
    Without `items`, n agents get from n to 3n items.
    """

    agents: tuple[int, int] = (2, 8)
    items: tuple[int, int] | None = None
    goods: str = "subjective"
    identical: bool = False
    values: tuple[int, ...] = ()
    """If not empty, the only values that an item may have."""

    def __post_init__(self) -> None:
        if self.goods not in GOODS:
            raise InputError(f"goods are one of {', '.join(GOODS)}, not {self.goods!r}")

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Space:
        fields: dict[str, Any] = {k: tuple(v) if type(v) is list else v for k, v in data.items()}
        return cls(**fields)

    def check_searchable(self) -> None:
        if self.agents[1] > MAX_AGENTS or (self.items and self.items[1] > MAX_ITEMS):
            raise InputError(f"a search covers at most {MAX_AGENTS} agents and {MAX_ITEMS} items")

    def item_range(self, n: int) -> tuple[int, int]:
        return self.items or (n, min(MAX_ITEMS, 3 * n))

    def holds_size(self, n: int, m: int) -> bool:
        low, high = self.item_range(n)
        return self.agents[0] <= n <= self.agents[1] and low <= m <= high

    def holds(self, instance: Instance) -> bool:
        """For a user's own instance, which may have any number of items unless `items` is set."""
        sized = replace(self, items=self.items or (1, MAX_ITEMS))
        return sized.holds_size(instance.n, instance.m) and self.allows(instance)

    @property
    def restrictions(self) -> dict[str, Any]:
        """Those that restrict anything, as a finding records them."""
        stated = {"goods": self.goods, "identical": self.identical, "values": list(self.values)}
        return {name: value for name, value in stated.items() if value and value != "subjective"}

    def fit(self, row: Sequence[int]) -> list[int]:
        """`row` in lowest terms; or in `values`, where its proportions are kept if they can be."""
        allowed = sorted(self.values)
        if allowed and set(allowed).issuperset(row):
            return list(row)
        least = integer_row(row)
        if not allowed:
            return least
        top = max(*least, 1)
        for factor in (v // top for v in allowed if v and v % top == 0):
            if set(allowed).issuperset(scaled := [factor * v for v in least]):
                return scaled

        def nearest(v: float) -> int:
            at = bisect_left(allowed, v)
            return min(allowed[max(0, at - 1) : at + 1], key=lambda other: abs(other - v))

        return [nearest(v * allowed[-1] / top) for v in least]

    def allows(self, instance: Instance) -> bool:
        """Whether the valuations obey the restrictions, whatever the size."""
        if self.identical and len(set(instance.values)) > 1:
            return False
        if self.values and not all(map(set(self.values).issuperset, instance.values)):
            return False
        if self.goods == "indivisible":
            return not any(map(any, instance.divisible))
        return (self.goods == "subjective" and not self.identical) or len(
            set(instance.divisible)
        ) == 1
