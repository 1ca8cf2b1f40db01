"""In the child: a variant of the lone divider under a policy, and how close it came to failing."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from fractions import Fraction

from search.algorithms.messages import INFEASIBLE, Answer, packed
from solver import Budget, Game, Instance, LoneDivider, Move, Rules, State, Undecided, solve
from solver.allocation import infeasibility
from solver.game import ZERO_SHARE
from solver.policies import STUCK, UNKNOWN
from solver.steps import special_pieces

_BEAT = 0.01
_OPEN, _SHARER, _SURPLUS, _MATCHING = 0.02, 0.15, 0.3, 0.3
"""The prices of the ways forward, as in the compiled score."""


class Heartbeat(Budget):
    """Calls `beat` while work is being counted, so that a long search is not taken for a hang."""

    def __init__(self, seconds: float | None, work: int | None, beat: Callable[[], None]) -> None:
        super().__init__(seconds, work)
        self._beat, self._last = beat, time.monotonic()

    def spend(self, work: int = 1) -> None:
        if (now := time.monotonic()) - self._last > _BEAT:
            self._last = now
            self._beat()
        super().spend(work)

    def limited(self, work: int) -> Budget:
        return Heartbeat(self.seconds_left, work, self._beat)


def run_variant(
    variant: LoneDivider,
    instance: Instance,
    rho: Fraction,
    budget: Budget,
    shares: Sequence[Fraction],
    policy: str,
    rules: dict[str, str],
    seed: int,
) -> Answer:
    result = solve(
        instance,
        rho,
        policy,
        rules=Rules(**rules),
        seed=seed,
        budget=budget,
        shares=shares,
        algorithm=variant,
    )
    if result.outcome == UNKNOWN:
        raise Undecided("the budget ran out")
    gives = [(move.kind, give[2]) for move in result.steps for give in move.gives]
    for kind, x in gives:
        if not isinstance(x, int | Fraction):
            raise TypeError(f"a {kind} move gives the fraction {x!r}; use an int or a Fraction")
    steps = tuple(move.to_json() for move in result.steps)
    matrix = packed(result.allocation)
    if fault := infeasibility(instance, matrix):
        return Answer(INFEASIBLE, fault, matrix, steps=steps)
    if any(x < 0 for _, x in gives):
        return Answer(INFEASIBLE, "a move gives a negative fraction", steps=steps)
    if result.outcome == STUCK:
        return Answer(matrix=matrix, steps=steps)
    distance = _distance(variant, Game(instance, shares, rho), result.steps)
    return Answer(matrix=matrix, steps=steps, distance=distance)


def _distance(variant: LoneDivider, game: Game, moves: Sequence[Move]) -> float:
    state, least = game.start, float("inf")
    for move in moves:
        if move.kind != ZERO_SHARE:
            least = min(least, _openness(variant, game, state))
            state = state.after(move)
    return _OPEN + least


def _openness(variant: LoneDivider, game: Game, state: State) -> float:
    """Roughly, the sum of the margins by which the variant's kinds of step apply in `state`."""
    rho, k, total = float(game.rho), len(state.active), 0.0
    sharers = [0] * len(state.left)
    for i in state.active:
        pieces = [(j, float(worth / game.unit[i])) for j, worth in game.pieces(i, state)]
        parts = [0.0] * k
        for j, worth in pieces:
            parts[parts.index(min(parts))] += worth
            if variant.one_agent and worth >= rho:
                total += _OPEN + worth - rho
            sharers[j] += game.divisible[i][j] and worth / 2 + pieces[0][1] >= rho
        if variant.divide and min(parts) >= rho:
            total += _OPEN + min(parts) - rho + _SURPLUS * (sum(parts) - k * rho)
    if variant.two_agent:
        total += _SHARER * sum(max(0, count - 1) for count in sharers)
    if variant.two_matching:
        special = [special_pieces(game, state, i) for i in state.active]
        total += _MATCHING * (min(map(len, special)) >= 2 and len(set().union(*special)) >= 2 * k)
    return total
