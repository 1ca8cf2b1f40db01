"""A counting argument that no run from a state is served, because no allocation is.

Count in items, whatever they are worth. An agent needs at least rho over the value of her best
available item. Two agents can both gain from one item only if both divide it, so agents who are
linked by such items form groups, and no item helps two groups. Each group takes up a whole number
of free items: what its members need, less the partial items that they divide, rounded up.
"""

from __future__ import annotations

from solver.bounds import mask
from solver.game import Game, State

_ITEM = 2**32
"""Amounts are counted in steps of 1/_ITEM, rounded in the agents' favour."""


class Scarcity:
    """The bound for one game. It holds for any steps in any order. Agent sets are bit masks."""

    def __init__(self, game: Game) -> None:
        self.game = game
        self._needs = [
            sorted((bar * _ITEM // v, j, flags[j]) for j, v in enumerate(row) if v)
            for row, flags, bar in zip(game.value, game.divisible, game.bar, strict=True)
        ]
        self._dividers = [
            mask([i for i, row in enumerate(game.value) if row[j] and game.divisible[i][j]])
            for j in range(game.instance.m)
        ]

    def never_served(self, state: State) -> bool:
        """True only if no allocation of what is left is acceptable to all the active agents."""
        self.game.budget.spend(len(state.active) + len(state.left))
        left, active = state.left, mask(state.active)
        groups: dict[int, int] = {}  # members -> what they need of the free items
        for i in state.active:
            for need, j, divides in self._needs[i]:
                if left[j] and (divides or left[j] == 1):
                    groups[1 << i] = need
                    break
            else:
                return True
        free = 0
        for x, dividers in zip(left, self._dividers, strict=True):
            if not x:
                continue
            if x == 1:
                free, need = free + 1, 0
            else:
                need = -x.numerator * _ITEM // x.denominator
            if members := dividers & active:
                for group in [group for group in groups if group & members]:
                    members |= group
                    need += groups.pop(group)
                groups[members] = need
        return sum(-(-need // _ITEM) for need in groups.values() if need > 0) > free
