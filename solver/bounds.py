"""A counting argument that no run from a state is stuck. It holds at every rho.

It does not use the paper's theorem, or anything about maximin shares. Call a piece a *half* for an
agent if it is worth at least rho/2 to her, and let her *wealth* be her value for all the pieces,
each capped at rho. While she stays:
- a one-agent step touches one piece. It costs her at most one half, and rho in wealth;
- a part that a divider step takes is not acceptable to her, so it costs her no more. (The exact
  divider may cut into many partial pieces, so under that rule only free items count as halves);
- a two-agent step touches three pieces. If she can divide the shared one it costs her at most
  2 rho in wealth, or she would have needed less of it than one of the two.

A state with k agents is not stuck if
- one of them has an acceptable piece. No other kind of step is taken while she has one;
- one of them has 2k halves, or a wealth of (2k - 1) rho. Lemma 3's procedure then succeeds, since
  it gives every part two of the largest pieces before any a third, and closes parts below 2 rho;
- two of them can divide the same piece, and each values it and two others at 2 rho / 3 or more.
  A two-agent step then applies.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import combinations
from math import comb
from typing import NamedTuple

from solver.game import Game, State

_MAX_GROUPS = 200


def mask(members: Sequence[int]) -> int:
    return sum(1 << member for member in members)


class _Stock(NamedTuple):
    """What one agent has. Sets of items are bit masks."""

    agent: int
    acceptable: int
    """How many pieces."""
    wealth: int
    """In whole multiples of rho."""
    halves: int
    large: int
    """The pieces worth 2 rho / 3 or more."""
    divisible: int


class Safety:
    """The bound for one game under the paper's steps and order."""

    def __init__(self, game: Game) -> None:
        def masks(test: Callable[[int, int], bool]) -> list[int]:
            rows = zip(game.value, game.bar, strict=True)
            return [mask([j for j, v in enumerate(row) if test(v, bar)]) for row, bar in rows]

        self.game = game
        self.acceptable = masks(lambda v, bar: v >= bar)
        self.halves = masks(lambda v, bar: 2 * v >= bar)
        self.large = masks(lambda v, bar: 3 * v >= 2 * bar)
        self.divisible = [mask([j for j, d in enumerate(flags) if d]) for flags in game.divisible]
        self._capped = [
            [min(v, bar) for v in row] for row, bar in zip(game.value, game.bar, strict=True)
        ]

    def never_stuck(self, state: State) -> bool:
        """True only if every run from `state` is served."""
        active, items, ratios = state.active, [], []
        for j, x in enumerate(state.left):
            if x == 1:
                items.append(j)
            elif x:
                ratios.append((j, x.numerator, x.denominator))
        free = mask(items)
        self.game.budget.spend(len(active) * (len(active) + len(items) // 4))
        stocks = [self._stock(i, free, items, ratios) for i in active]
        for k in range(len(active), 0, -1):
            gone = len(active) - k
            lost = gone + gone // 2
            exposed = [
                s
                for s in stocks
                if s.acceptable <= gone and max(s.halves.bit_count(), s.wealth + 1) - lost < 2 * k
            ]
            if comb(len(exposed), k) > _MAX_GROUPS:
                return False
            for group in combinations(exposed, k):
                self.game.budget.spend(k)
                if not (_can_share(group, lost) or _stays_wealthy(group, stocks, free)):
                    return False
        return True

    def _stock(
        self, i: int, free: int, items: Sequence[int], partial: Sequence[tuple[int, int, int]]
    ) -> _Stock:
        bar, divisible = self.game.bar[i], self.divisible[i]
        acceptable = (self.acceptable[i] & free).bit_count()
        halves, large = self.halves[i] & free, self.large[i] & free
        wealth = sum(map(self._capped[i].__getitem__, items))
        for j, top, bottom in partial:
            if divisible >> j & 1:
                worth = min(bar, self.game.value[i][j] * top // bottom)
                wealth += worth
                acceptable += worth == bar
                if self.game.rules.divider != "exact":
                    halves |= (2 * worth >= bar) << j
                    large |= (3 * worth >= 2 * bar) << j
        return _Stock(i, acceptable, wealth // bar, halves, large, divisible)


def _in_two(sets: Iterable[int]) -> int:
    once = twice = 0
    for members in sets:
        twice |= once & members
        once |= members
    return twice


def _can_share(group: Sequence[_Stock], lost: int) -> bool:
    """Whether the group keeps a two-agent step after each member has lost `lost` halves."""
    shareable = _in_two([s.large & s.divisible for s in group if s.large.bit_count() - lost >= 3])
    for stock in group:
        shareable &= stock.halves
    return shareable.bit_count() > lost


def _stays_wealthy(group: Sequence[_Stock], everyone: Sequence[_Stock], free: int) -> bool:
    """Whether a member can still divide once all the others have left, sharing what they can."""
    others = [s.divisible for s in everyone if s not in group]
    shared, gone = _in_two(others) & free, len(others)
    return any(
        s.wealth - gone - min(gone // 2, (shared & ~s.divisible).bit_count()) >= 2 * len(group) - 1
        for s in group
    )
