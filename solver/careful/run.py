"""Section 1: one-agent steps and divider steps while there are any, and rounds in between."""

from __future__ import annotations

import copy
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from solver import steps
from solver.careful.rounds import main_lemma
from solver.careful.threats import HardState, sound_or_rich
from solver.game import Game, Move, Rules, State
from solver.guarantees import TWO_THIRDS, BrokenLemma
from solver.variant import PAPER


class Run(NamedTuple):
    moves: list[Move]
    cases: list[str]
    """For each round, the case of the Main Lemma that gave it."""
    broken: list[BrokenLemma]
    """Lemmas that failed. Nothing here assumes the theorem: the run went on with a legal move."""


def run_carefully(game: Game) -> Run:
    """One run in the angel's order of steps.

    It serves everyone if rho <= 2/3 and the rule for the smallest fraction is `local`. Otherwise it
    plans no rounds, and only prefers a divider step to a two-agent step.
    """
    run, state = Run([], [], []), game.start
    by_lemmas = copy.copy(game)
    by_lemmas.rules = Rules(game.rules.smallest, "lemmas")
    plans = game.rules.smallest == "local" and Fraction(1, 2) < game.rho <= TWO_THIRDS
    planned: list[Move] = []

    def preferred() -> Iterator[Move]:
        yield from steps.two_matching(game, state)
        if not planned:
            yield from steps.one_agent(game, state)
            yield from steps.divide(by_lemmas, state)
            planned.extend(_round(game, state, run) if plans else ())
        if planned:
            yield planned.pop(0)
        yield from PAPER.moves(game, state, angelic=True)

    while state.active and (move := next(preferred(), None)):
        run.moves.append(move)
        state = state.after(move)
    return run


def _round(game: Game, state: State, run: Run) -> list[Move]:
    try:
        found = main_lemma(HardState(game, state))
        for i in found.state.active:
            sound_or_rich(game, found.state, i)
    except BrokenLemma as error:
        run.broken.append(error)
        return []
    run.cases.append(found.case)
    return found.moves
