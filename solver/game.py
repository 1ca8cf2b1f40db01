"""States and moves of the lone divider algorithm, on one instance scaled to its shares."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import lcm
from typing import Any, NamedTuple

from solver.budget import Budget
from solver.errors import InputError
from solver.instance import Instance

Amount = int | Fraction
"""An exact number. Whole numbers stay `int`, which is many times faster."""

Part = tuple[tuple[int, Amount], ...]
"""A bundle, as (item, fraction of the whole item) pairs."""

ZERO_SHARE = "zero-share"
ONE_AGENT = "one-agent"
TWO_AGENT = "two-agent"
DIVIDE = "divide"
TWO_MATCHING = "two-matching"
KINDS = (ONE_AGENT, TWO_AGENT, DIVIDE, TWO_MATCHING)


@dataclass(frozen=True)
class Rules:
    """The two points on which the paper can be read in two ways. See docs/algorithm.md."""

    smallest: str = "local"
    divider: str = "lemmas"

    def __post_init__(self) -> None:
        if self.smallest not in ("local", "global"):
            raise InputError(f"smallest is 'local' or 'global', not {self.smallest!r}")
        if self.divider not in ("lemmas", "exact"):
            raise InputError(f"divider is 'lemmas' or 'exact', not {self.divider!r}")

    def to_json(self) -> dict[str, str]:
        return {"smallest": self.smallest, "divider": self.divider}


DEFAULT_RULES = Rules()


class Give(NamedTuple):
    """`agent` receives `fraction` of the whole of `item`."""

    agent: int
    item: int
    fraction: Amount


class Move(NamedTuple):
    """One step. Everyone who receives something leaves, and so does everyone in `empty_handed`."""

    kind: str
    gives: tuple[Give, ...]
    divider: int | None = None
    procedure: str | None = None
    parts: tuple[Part, ...] = ()
    empty_handed: tuple[int, ...] = ()

    @property
    def leavers(self) -> set[int]:
        return {give[0] for give in self.gives}.union(self.empty_handed)

    def to_json(self) -> dict[str, Any]:
        data: dict[str, Any] = {
            "kind": self.kind,
            "gives": [{"agent": i, "item": j, "fraction": str(x)} for i, j, x in self.gives],
        }
        if self.empty_handed:
            data["agents"] = list(self.empty_handed)
        if self.divider is not None:
            data["divider"], data["procedure"] = self.divider, self.procedure
            data["parts"] = [[{"item": j, "fraction": str(x)} for j, x in p] for p in self.parts]
        return data


class State(NamedTuple):
    """The active agents, and the fraction left of each item: 1 free, 0 gone, else partial."""

    active: tuple[int, ...]
    left: tuple[Amount, ...]

    def after(self, move: Move) -> State:
        left = list(self.left)
        for _, item, fraction in move.gives:
            left[item] = left[item] - fraction or 0
        leavers = move.leavers
        return State(tuple(i for i in self.active if i not in leavers), tuple(left))


class Order(NamedTuple):
    """The order in which steps list their moves. It never makes a move legal.

    Moves that need an agent or item missing from these lists are not listed.
    """

    agents: Sequence[int]
    items: Sequence[int]
    shared: Sequence[int]


class Game:
    """An instance scaled so that the arithmetic is on integers.

    Agent `i` measures in her own unit: her share is `unit[i]`, item `j` is worth `value[i][j]`,
    and a bundle is acceptable from `bar[i] == rho * unit[i]` upwards.
    """

    def __init__(
        self,
        instance: Instance,
        shares: Sequence[Fraction],
        rho: Fraction,
        rules: Rules = DEFAULT_RULES,
        budget: Budget | None = None,
    ) -> None:
        self.instance, self.shares, self.rho, self.rules = instance, tuple(shares), rho, rules
        self.budget = budget or Budget()
        self.divisible = instance.divisible
        self.value: list[list[int]] = []
        self.unit: list[int] = []
        self.bar: list[int] = []
        for row, share in zip(instance.values, shares, strict=True):
            bar = rho * share
            scale = lcm(share.denominator, bar.denominator, *{v.denominator for v in row})
            self.value.append([v.numerator * (scale // v.denominator) for v in row])
            self.unit.append(share.numerator * (scale // share.denominator))
            self.bar.append(bar.numerator * (scale // bar.denominator))
        self.order = Order(range(instance.n), range(instance.m), range(instance.m))
        self._ranking = [sorted(range(instance.m), key=r.__getitem__)[::-1] for r in self.value]

    def reordered(self, order: Order) -> Game:
        game = copy.copy(self)
        game.order = order
        return game

    @property
    def opening(self) -> tuple[Move, ...]:
        """Agents whose share is 0 leave before the first step."""
        idle = tuple(i for i, unit in enumerate(self.unit) if not unit)
        return (Move(ZERO_SHARE, (), empty_handed=idle),) if idle else ()

    @property
    def start(self) -> State:
        """The state after the opening."""
        return State(tuple(i for i, unit in enumerate(self.unit) if unit), (1,) * self.instance.m)

    def worth(self, agent: int, item: int, fraction: Amount = 1) -> Amount:
        if fraction == 1:
            return self.value[agent][item]
        return self.value[agent][item] * fraction if self.divisible[agent][item] else 0

    def accepts(self, agent: int, bundle: Iterable[tuple[int, Amount]]) -> bool:
        return sum(self.worth(agent, j, x) for j, x in bundle) >= self.bar[agent]

    def is_special(self, agent: int, worth: Amount) -> bool:
        bar = self.bar[agent]
        return self.unit[agent] - bar < worth < bar <= 2 * worth

    def pieces(self, agent: int, state: State) -> list[tuple[int, Amount]]:
        """(item, worth) for the pieces that she values: by falling worth, ties by item index."""
        worths = [(j, w) for j, x in enumerate(state.left) if x and (w := self.worth(agent, j, x))]
        return sorted(worths, key=lambda piece: -piece[1])

    def best_pieces(self, agent: int, state: State, count: int) -> list[tuple[int, Amount]]:
        """`count` of her most valuable pieces, without looking at the rest."""
        best: list[tuple[int, Amount]] = []
        for j in self._ranking[agent]:
            if len(best) == count and best[-1][1] >= self.value[agent][j]:
                break
            if state.left[j] and (worth := self.worth(agent, j, state.left[j])):
                best = sorted([*best, (j, worth)], key=lambda piece: -piece[1])[:count]
        return best
