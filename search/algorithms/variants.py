"""In the child: a variant of the lone divider under a policy, and how close it came to failing."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from fractions import Fraction

from search.algorithms.messages import INFEASIBLE, Answer, packed
from search.scores.spare import spare
from solver import Budget, Game, Instance, LoneDivider, Rules, Undecided, solve
from solver.basics.allocation import infeasibility
from solver.policies import STUCK, UNKNOWN, play
from solver.variant import free_items_first

_BEAT = 0.01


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
    budget: Budget,
    shares: Sequence[Fraction],
    policy: str,
    rules: dict[str, str],
    seed: int,
    instance: Instance,
    rho: Fraction,
) -> Answer:
    game = Game(instance, shares, rho, Rules(**rules), budget, plain=True)
    result = play(game, variant, free_items_first) if policy == "adversarial" else None
    result = (
        result
        if result and result.outcome == STUCK
        else solve(
            instance,
            rho,
            policy,
            rules=Rules(**rules),
            seed=seed,
            budget=budget,
            shares=shares,
            algorithm=variant,
        )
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
    distance = spare(variant, game, result.steps[len(game.opening) :]).shares
    return Answer(matrix=matrix, steps=steps, distance=distance)
