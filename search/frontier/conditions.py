"""What keeps a stuck run legal, as linear conditions on rho and the scaled values.

Products of a fraction and a value are taken to first order, strict inequalities as weak ones, and
some conditions only roughly. So these steer, and an exact replay decides.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations, pairwise, permutations

from search.frontier.tangent import ONE, ZERO, Tangent, added
from solver import Game, Move, State, maximin_partition
from solver.game import DIVIDE, ONE_AGENT, TWO_AGENT, ZERO_SHARE
from solver.partitions import PROCEDURES

_NEAR = 0.5
"""A comparison of two-agent steps with more slack than this is left out."""


class Conditions:
    """Each of `slacks` must stay at least 0. Unknown `k` is `start[k]` now, and at least 0."""

    def __init__(self, game: Game, moves: Sequence[Move]) -> None:
        self.game, self.state = game, game.start
        self.start: list[float] = []
        self.slacks: list[Tangent] = []
        self.rho = self._unknown(float(game.rho))
        self.worth = {
            i: [self._unknown(value / game.unit[i]) for value in game.value[i]]
            for i in self.state.active
        }
        self._left = [ONE] * game.instance.m
        self._below_rho: set[tuple[int, int]] = set()
        for move in moves:
            if move.kind != ZERO_SHARE:
                self._step(move)
        self._stuck()
        for i in self.worth:
            self._share(i)

    def _unknown(self, value: float) -> Tangent:
        self.start.append(value)
        return Tangent(value, {len(self.start) - 1: 1})

    def _at_most(self, low: Tangent, high: Tangent) -> None:
        self.slacks.append(high - low)

    def _piece(self, i: int, j: int) -> Tangent:
        counts = self.state.left[j] == 1 or self.game.divisible[i][j]
        return self.worth[i][j] * self._left[j] if counts else ZERO

    def _bundle(self, i: int, items: Sequence[int]) -> Tangent:
        return added(self._piece(i, j) for j in items)

    def _need(self, i: int, piece: int, e: int) -> Tangent:
        return (self.rho - self._piece(i, piece)) / self.worth[i][e]

    def _sharers(self, e: int) -> list[int]:
        return [i for i in self.state.active if self.game.divisible[i][e] and self.game.value[i][e]]

    @property
    def _items(self) -> list[int]:
        return [j for j, x in enumerate(self.state.left) if x]

    def _step(self, move: Move) -> None:
        if move.kind == ONE_AGENT:
            self._one_agent(*move.gives[0][:2])
        elif move.kind == TWO_AGENT:
            (a, e1, _), (_, e, _), (b, e2, _), _ = move.gives
            self._two_agent(a, e1, b, e2, e)
        elif move.kind == DIVIDE:
            self._divide(move)
        self.state = self.state.after(move)

    def _one_agent(self, i: int, j: int) -> None:
        self._at_most(self.rho, self._piece(i, j))
        divides = self.game.divisible[i][j]
        for other in self._sharers(j):
            self._at_most(self.worth[other][j], self.worth[i][j] if divides else self.rho)
        if divides:
            self._left[j] -= self.rho / self.worth[i][j]

    def _two_agent(self, a: int, e1: int, b: int, e2: int, e: int) -> None:
        self._no_one_agent()
        f = self._need(a, e1, e) + self._need(b, e2, e)
        self._at_most(f, self._left[e])
        for c, d in permutations(self._sharers(e), 2):
            if {a, b} & {c, d}:
                self._at_most(f, self._need(c, e1, e) + self._need(d, e2, e))
        self._left[e] -= f

    def _divide(self, move: Move) -> None:
        assert move.divider is not None
        self._no_one_agent()
        self._no_two_agent()
        self._keep_ranking(move.divider)
        for part in move.parts:
            self._at_most(self.rho, self._bundle(move.divider, [j for j, _ in part]))
        for taker in move.leavers:
            items = [j for i, j, _ in move.gives if i == taker]
            self._at_most(self.rho, self._bundle(taker, items))
            for other in set(self.state.active) - move.leavers:
                self._at_most(self._bundle(other, items), self.rho)

    def _no_one_agent(self) -> None:
        for i in self.state.active:
            for j in self._items:
                if (i, j) not in self._below_rho:
                    self._below_rho.add((i, j))
                    self._at_most(self._piece(i, j), self.rho)

    def _no_two_agent(self) -> None:
        for e in self._items:
            pieces = [j for j in self._items if j != e]
            for a, b in combinations(self._sharers(e), 2):
                for e1, e2 in permutations(pieces, 2):
                    slack = self._need(a, e1, e) + self._need(b, e2, e) - self._left[e]
                    if slack.value < _NEAR:
                        self.slacks.append(slack)

    def _keep_ranking(self, i: int) -> None:
        for (high, _), (low, _) in pairwise(self.game.pieces(i, self.state)):
            self._at_most(self._piece(i, low), self._piece(i, high))

    def _stuck(self) -> None:
        self._no_one_agent()
        self._no_two_agent()
        game, k = self.game, len(self.state.active)
        for i in self.state.active:
            self._cannot_divide(i, self.state)
            for j in self._items if len(self._items) >= 2 * k else ():
                if game.worth(i, j, self.state.left[j]) <= game.unit[i] - game.bar[i]:
                    self._at_most(self._piece(i, j), ONE - self.rho)

    def _cannot_divide(self, i: int, state: State) -> None:
        """The poorest part stays poor, and each other was poorer still before its last piece."""
        self._keep_ranking(i)
        for procedure in PROCEDURES.values():
            parts = procedure(self.game, i, self.game.pieces(i, state), len(state.active))
            parts.sort(key=lambda part: sum(worth for _, worth in part))
            unvalued = [j for j in self._items if not self.game.worth(i, j, state.left[j])]
            poorest = self._bundle(i, [*(j for j, _ in parts[0]), *unvalued])
            self._at_most(poorest, self.rho)
            for part in parts[1:]:
                earlier = self._bundle(i, [j for j, _ in part[:-1]])
                if earlier.value <= poorest.value:
                    self._at_most(earlier, poorest)

    def _share(self, i: int) -> None:
        """Her partition keeps her share from falling. If she leaves, a cap keeps it from rising."""
        game, row = self.game, self.worth[i]
        divides, poured = game.divisible[i], ZERO
        for part in maximin_partition(game.value[i], divides, game.instance.n, game.budget).parts:
            solid = added(row[j] for j, _ in part if not divides[j])
            pour = self._unknown(max(0.0, 1 - solid.value))
            self._at_most(ONE, solid + pour)
            poured += pour
        self._at_most(poured, added(worth for j, worth in enumerate(row) if divides[j]))
        if i not in self.state.active:
            total = added(row)
            self._at_most(total, Tangent(total.value))
