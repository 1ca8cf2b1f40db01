"""How close a variant's own steps came to taking too much, in a run that served everyone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

from search.tracing.numbers import reading
from solver import Game, LoneDivider, Move, State
from solver.game import KINDS

_PLENTY = 5
"""So many shares are taken to be left if no step has passed anyone over."""


def own_kinds(variant: LoneDivider) -> list[str]:
    """The kinds of step that `variant` replaces."""
    return [kind for kind in KINDS if kind not in variant.unchanged and variant.step(kind)]


class Spare(NamedTuple):
    """So many `shares` were left for each active agent in the eyes of `agent`, after `moves`."""

    shares: Any
    agent: int = 0
    moves: int = 0


def spare(variant: LoneDivider, game: Game, moves: Sequence[Move]) -> Spare:
    """The fewest shares left for each active agent, in the eyes of one whom a step has passed over.

    That is one who stays, though she would accept a bundle that a replaced step has given away.
    The paper's steps leave her at least 1. Once she is below rho, agents who leave later still
    count, so that the level falls by all that they take from her.
    """
    ignored = variant.unchanged if own_kinds(variant) else ()
    state, levels = game.start, [Spare(_PLENTY)]
    among: dict[int, int] = {}
    for made, move in enumerate(moves, 1):
        before, state = state, state.after(move)
        for i in state.active:
            if i in among or (move.kind not in ignored and _envies(game, before, move, i)):
                count = among.get(i) or len(state.active)
                levels.append(Spare(_left(game, state, i) / count, i, made))
                among[i] = count if reading(levels[-1].shares) < reading(game.rho) else 0
    return min(levels, key=lambda level: reading(level.shares))


def _envies(game: Game, before: State, move: Move, agent: int) -> bool:
    bundles: defaultdict[int, Any] = defaultdict(int)
    for taker, j, x in move.gives:
        bundles[taker] += game.worth(agent, j, x if game.divisible[agent][j] else before.left[j])
    return any(reading(lost) >= reading(game.bar[agent]) for lost in bundles.values())


def _left(game: Game, state: State, agent: int) -> Any:
    worths = [game.worth(agent, j, x) for j, x in enumerate(state.left) if x]
    worth, unit = sum(worths), game.unit[agent]
    return float(min(worth, 10**9 * unit) / unit) if game.rational else worth / unit
