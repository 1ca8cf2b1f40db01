"""States and moves of the lone divider algorithm, on one instance scaled to its shares."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from math import gcd, lcm
from operator import itemgetter
from typing import Any, NamedTuple

from solver.basics.budget import Budget
from solver.basics.errors import InputError
from solver.basics.instance import Instance
from solver.basics.whole import Whole

Amount = int | Fraction
"""An exact number. Whole numbers stay `int`, which is many times faster."""

Part = tuple[tuple[int, Amount], ...]
"""A bundle, as (item, fraction of the whole item) pairs."""

Choose = Callable[[Sequence[Any]], Any]
"""Returns one of some options, as `search.choose` and `random.choice` do."""

first: Choose = itemgetter(0)

ZERO_SHARE = "zero-share"
ONE_AGENT = "one-agent"
TWO_AGENT = "two-agent"
DIVIDE = "divide"
TWO_MATCHING = "two-matching"
KINDS = (ONE_AGENT, TWO_AGENT, DIVIDE, TWO_MATCHING)

GRAIN = 2**16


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

    @property
    def item(self) -> int | None:
        """The item of a one-agent step, or the shared item of a two-agent step."""
        items = [give[1] for give in self.gives]
        if self.kind == TWO_AGENT:
            return next((j for j in items if items.count(j) > 1), None)
        return items[0] if self.kind == ONE_AGENT and items else None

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


Option = tuple[Amount, Move]
"""A move, with the fraction that its step wants smallest."""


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


def whole_numbers(values: Sequence[Fraction]) -> tuple[list[int], int]:
    """The numerators of `values` over their common denominator, and that denominator."""
    pairs = [v.as_integer_ratio() for v in values]
    common = lcm(*{q for _, q in pairs})
    return [p * (common // q) for p, q in pairs], common


_Scaled = tuple[Any, Any, Any]


class Game:
    """An instance with its shares and a threshold.

    Agent `i` measures in her own unit: her share is `unit[i]`, item `j` is worth `value[i][j]`,
    and a bundle is acceptable from `bar[i] == rho * unit[i]` upwards. If the instance is
    `rational`, all of these are integers, and `/` on them is exact. Other numbers stay as they are.
    `plain` integers are faster, and are for code that never divides them.
    """

    def __init__(
        self,
        instance: Instance,
        shares: Sequence[Fraction],
        rho: Fraction,
        rules: Rules = DEFAULT_RULES,
        budget: Budget | None = None,
        *,
        plain: bool = False,
    ) -> None:
        self.instance, self.rho, self.rules = instance, rho, rules
        self.budget = budget or Budget()
        self.divisible = instance.divisible
        self.order = Order(range(instance.n), range(instance.m), range(instance.m))
        self.rational = isinstance(instance.values[0][0], int | Fraction)
        self._rows = [whole_numbers(row) for row in instance.values] if self.rational else []
        self.value: Sequence[Sequence[int]]
        self.unit: Sequence[int]
        self.bar: Sequence[int]
        self._rankings: dict[int, list[int]] = {}
        self._plain = plain and self.rational
        self._scale_to(shares)

    def _scale_to(self, shares: Sequence[Fraction]) -> None:
        self.shares = tuple(shares)
        self._takers: dict[int, list[tuple[Amount, int]]] = {}
        self._shortfall: dict[int, int] = {}
        self._views: dict[bool, _Scaled] = {}
        self.value, self.unit, self.bar = self._view(self._plain)

    def _view(self, plain: bool) -> _Scaled:
        if not self.rational:
            return self.instance.values, self.shares, [self.rho * s for s in self.shares]
        if plain not in self._views:
            value, unit, bar = self._integers() if plain else self._view(True)
            if not plain:
                *value, unit, bar = [list(map(Whole, row)) for row in (*value, unit, bar)]
            self._views[plain] = value, unit, bar
        return self._views[plain]

    def _integers(self) -> _Scaled:
        value, unit, bar = [], [], []
        top, bottom = self.rho.as_integer_ratio()
        for (row, denominator), share in zip(self._rows, self.shares, strict=True):
            p, q = share.as_integer_ratio()
            p, q = p * denominator, q * bottom
            common = gcd(p, q)
            factor = q // common
            value.append([v * factor for v in row])
            unit.append(p // common * bottom)
            bar.append(p // common * top)
        return value, unit, bar

    def viewed(self, plain: bool) -> Game:
        """The same game, on `plain` integers or on those that divide exactly."""
        if plain == self._plain or not self.rational:
            return self
        game = copy.copy(self)
        game._plain = plain
        game.value, game.unit, game.bar = self._view(plain)
        return game

    def rescaled(self, shares: Sequence[Fraction]) -> Game:
        game = copy.copy(self)
        game._scale_to(shares)
        return game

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

    def agents(self, state: State) -> list[int]:
        """The active agents."""
        active = set(state.active)
        return [i for i in self.order.agents if i in active]

    def available(self, state: State) -> list[int]:
        """The items that are free or partial."""
        return [j for j in self.order.items if state.left[j]]

    def sharers(self, state: State, item: int) -> list[int]:
        """The active agents to whom a part of `item` is worth something."""
        return [i for i in self.agents(state) if self.divisible[i][item] and self.value[i][item]]

    def smallest(self, groups: Iterable[Iterable[Option]]) -> Iterator[Move]:
        """The moves with the smallest fraction in their group, or by the global rule in all."""
        if self.rules.smallest == "global":
            groups = [chain.from_iterable(map(self._counted, groups))]
        for options in map(self._counted, groups):
            if options:
                least = min(f for f, _ in options)
                yield from (move for f, move in options if f is least or f <= least)

    def _counted(self, group: Iterable[Option]) -> list[Option]:
        options = list(group)
        self.budget.spend(4 * self.instance.n + 5 * len(options))
        return options

    def worth(self, agent: int, item: int, fraction: Amount = 1) -> Any:
        if fraction == 1:
            return self.value[agent][item]
        return self.value[agent][item] * fraction if self.divisible[agent][item] else 0

    def quotient(self, top: Any, bottom: Any) -> Any:
        """`top / bottom`, which is exact on `plain` integers too."""
        return Fraction(top, bottom) if self.rational else top / bottom

    def accepts(self, agent: int, bundle: Iterable[tuple[int, Amount]]) -> bool:
        return sum(self.worth(agent, j, x) for j, x in bundle) >= self.bar[agent]

    def is_special(self, agent: int, worth: Amount) -> bool:
        bar = self.bar[agent]
        return self.unit[agent] - bar < worth < bar <= 2 * worth

    def takers(self, item: int) -> list[tuple[Amount, int]]:
        """(fraction needed, agent), in rising order, for all who accept the whole of `item`."""
        if item not in self._takers:
            rows = enumerate(zip(self.value, self.bar, self.divisible, strict=True))
            self._takers[item] = sorted(
                (self.quotient(bar, row[item]) if divides[item] else 1, i)
                for i, (row, bar, divides) in rows
                if row[item] >= bar > 0
            )
        return self._takers[item]

    def shortfall(self, item: int) -> int:
        """Whoever holds `item` lacks at least this many steps of rho / GRAIN."""
        if item not in self._shortfall:
            rows = zip(self.value, self.bar, strict=True)
            gaps = [(bar - row[item]) * GRAIN // bar for row, bar in rows if bar]
            self._shortfall[item] = min(gaps)
        return self._shortfall[item]

    def pieces(self, agent: int, state: State) -> list[tuple[int, Amount]]:
        """(item, worth) for the pieces that she values: by falling worth, ties by item index."""
        cells = enumerate(zip(state.left, self.value[agent], self.divisible[agent], strict=True))
        worths = [(j, v * x) for j, (x, v, divides) in cells if v and x and (divides or x == 1)]
        return sorted(worths, key=itemgetter(1), reverse=True)

    def best_pieces(self, agent: int, state: State, count: int) -> list[tuple[int, Amount]]:
        """`count` of her most valuable pieces, without looking at the rest."""
        best: list[tuple[int, Amount]] = []
        if agent not in self._rankings:
            row = self.value[agent]
            self._rankings[agent] = sorted(range(len(row)), key=row.__getitem__)[::-1]
        for j in self._rankings[agent]:
            if len(best) == count and best[-1][1] >= self.value[agent][j]:
                break
            if state.left[j] and (worth := self.worth(agent, j, state.left[j])):
                best = sorted([*best, (j, worth)], key=lambda piece: -piece[1])[:count]
        return best
