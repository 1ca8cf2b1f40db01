"""A counting argument that no run from a state is stuck. It holds at every rho.

It does not use the paper's theorem, or anything about maximin shares. Call a free item a *half*
for an agent if it is worth at least rho/2 to her. While she stays, g leaving agents cost her at
most g + g // 2 halves, and at most that many times rho in value with items capped at rho: a
one-agent step touches one item, a two-agent step three, and a part that a divider step takes is
not acceptable to her, so it is worth less than rho and holds at most one half.

A state with k agents is not stuck if
- one of them has an acceptable item. No other kind of step is taken while she has one;
- one of them has 2k halves, or a value of (2k - 1) rho. Lemma 3's procedure then succeeds, since
  it gives every part two of the largest pieces before any a third, and closes parts below 2 rho;
- two of them can divide the same item, and each values it and two others at 2 rho / 3 or more.
  A two-agent step then applies.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations
from math import comb

from solver.game import Game

_MAX_GROUPS = 200


def mask(members: Sequence[int]) -> int:
    return sum(1 << member for member in members)


class Safety:
    """The bound for one game under the paper's steps and order. Item sets are bit masks."""

    def __init__(self, game: Game) -> None:
        def masks(test: Callable[[int, int], bool]) -> list[int]:
            rows = zip(game.value, game.bar, strict=True)
            return [mask([j for j, v in enumerate(row) if test(v, bar)]) for row, bar in rows]

        self.game = game
        self.acceptable = masks(lambda v, bar: v >= bar)
        self.halves = masks(lambda v, bar: 2 * v >= bar)
        self.large = masks(lambda v, bar: 3 * v >= 2 * bar)
        self.shareable = [
            large & mask([j for j, divides in enumerate(flags) if divides])
            for large, flags in zip(self.large, game.divisible, strict=True)
        ]

    def never_stuck(self, active: Sequence[int], free: int) -> bool:
        """True only if every run from these agents and free items (and any partial ones) is served."""
        items = [j for j in range(free.bit_length()) if free >> j & 1]
        self.game.budget.spend(len(active) * (len(active) + len(items) // 4))
        stock = []
        for i in active:
            value, bar = self.game.value[i], self.game.bar[i]
            rhos = sum([value[j] if value[j] < bar else bar for j in items]) // bar
            halves = max((self.halves[i] & free).bit_count(), rhos + 1)
            stock.append((i, (self.acceptable[i] & free).bit_count(), halves))
        for k in range(len(active), 0, -1):
            gone = len(active) - k
            lost = gone + gone // 2
            exposed = [i for i, whole, halves in stock if whole <= gone and halves - lost < 2 * k]
            if len(exposed) >= k and not self._can_always_share(exposed, k, free, lost):
                return False
        return True

    def _can_always_share(self, exposed: Sequence[int], k: int, free: int, lost: int) -> bool:
        """Whether any `k` of these agents keep a two-agent step after losing `lost` halves."""
        if comb(len(exposed), k) > _MAX_GROUPS:
            return False
        offers = {
            i: self.shareable[i] if (self.large[i] & free).bit_count() - lost >= 3 else 0
            for i in exposed
        }
        for group in combinations(exposed, k):
            once, twice, common_halves = 0, 0, free
            for i in group:
                twice |= once & offers[i]
                once |= offers[i]
                common_halves &= self.halves[i]
            if (twice & common_halves).bit_count() <= lost:
                return False
        return True
