"""Which agents, items and states behave alike under the paper's steps."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable
from itertools import groupby, islice
from math import gcd

from solver.bounds import mask
from solver.game import Game, Order, State


def _number(things: Iterable[Hashable]) -> list[int]:
    seen: dict[Hashable, int] = {}
    return [seen.setdefault(thing, len(seen)) for thing in things]


class Symmetry:
    """Agents with the same scaled row are twins, and so are items with the same column.

    The lemmas break ties by item index, so twin items are interchangeable only when no other
    available item lies between them.
    """

    def __init__(self, game: Game) -> None:
        rows = []
        for values, flags, unit in zip(game.value, game.divisible, game.unit, strict=True):
            factor = gcd(unit, *values) or 1
            cells = tuple((v // factor, bool(v) and d) for v, d in zip(values, flags, strict=True))
            rows.append((unit // factor, cells))
        self.agent_type = _number(rows)
        self.item_type = _number(zip(*(cells for _, cells in rows), strict=True))
        self._dividers = [
            mask([i for i, (_, cells) in enumerate(rows) if cells[j][1]])
            for j in range(game.instance.m)
        ]

    def key(self, state: State) -> Hashable:
        """Equal for states whose runs correspond. Pieces that nobody active can use are left out."""
        active = mask(state.active)
        pieces = [
            self.item_type[j] if x == 1 else (self.item_type[j], x.numerator, x.denominator)
            for j, x in enumerate(state.left)
            if x and (x == 1 or self._dividers[j] & active)
        ]
        return tuple(sorted([self.agent_type[i] for i in state.active])), tuple(pieces)

    def representatives(self, state: State) -> Order:
        """Enough twins for any step: two agents of each type, three items of each run."""
        count: Counter[int] = Counter()
        agents = []
        for i in state.active:
            count[self.agent_type[i]] += 1
            if count[self.agent_type[i]] <= 2:
                agents.append(i)
        available = [j for j, x in enumerate(state.left) if x]
        runs = groupby(available, key=lambda j: (self.item_type[j], state.left[j]))
        items = [j for _, run in runs for j in islice(run, 3)]
        return Order(agents, items, items)
