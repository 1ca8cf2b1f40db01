"""The algorithm of docs/theory/two-thirds.md, section by section."""

from __future__ import annotations

from typing import Any, NamedTuple

from solver.basics.allocation import Allocation
from solver.basics.instance import as_instance
from solver.game import Choose, Game, Move, first
from solver.guarantees import TWO_THIRDS, require
from solver.optimal.bags import divide, two_pieces_each
from solver.optimal.cuts import System, choose_cuts
from solver.optimal.normal import Worths, lemmas_1_and_2, normal_form, worths_to
from solver.optimal.picks import share_cuts
from solver.oracle import shares
from solver.steps import one_agent
from solver.variant import allocation_of, is_faulty

NAME = "two-thirds"
"""What `--algorithm` calls it."""


class Run(NamedTuple):
    moves: list[Move]
    system: System
    """The normal forms and the cuts."""
    cases: list[str]
    """The rarer cases of the proof that the run went through, by name."""


def two_thirds(instance: Any, rho: object = None, *, choose: Choose = first) -> Allocation:
    """An allocation that gives every agent at least 2/3 of her maximin share. No more is possible.

    It takes polynomial time once the shares are known. What nobody needs is left over. `rho` makes
    no difference, and is accepted so that this can be called like any other algorithm.
    `choose(options)` makes the picks that the proof leaves free.
    """
    instance = as_instance(instance)
    game = Game(instance, shares(instance), TWO_THIRDS, plain=True)
    return allocation_of(game, run_two_thirds(game, choose).moves)


def run_two_thirds(game: Game, choose: Choose = first) -> Run:
    """The steps that serve everyone, in a game at rho = 2/3. Raises `BrokenLemma` if one fails."""
    state, moves = game.start, []
    cases: list[str] = []

    def make(move: Move) -> None:
        nonlocal state
        require(not is_faulty(game, state, move), "a step gives each who leaves 2/3 of her share")
        moves.append(move)
        state = state.after(move)

    # 1. One-agent steps, as in the paper.
    while state.active and (move := next(iter(one_agent(game, state)), None)):
        make(move)

    # 2. The normal form.
    n = len(state.active)
    true: dict[int, Worths] = {i: worths_to(game, state, i) for i in state.active}
    game.budget.spend(n * len(state.left))
    forms = {}
    for i in state.active:
        form = normal_form(true[i], game.divisible[i], game.unit[i], game.bar[i], n)
        forms[i] = lemmas_1_and_2(form, n)

    # 3 and 4. All the two-agent steps at once: first the cuts, then the whole pieces.
    system = choose_cuts(forms, game.budget, cases, start={})
    for move in share_cuts(game, state, system, choose, cases):
        make(move)

    # 5. Lone divider steps.
    while move := divide(game, state, system, true, cases):
        make(move)

    # 6. The end.
    if state.active:
        cases.append("two pieces each")
        make(two_pieces_each(state, system))
    require(not state.active, "everyone is served")
    return Run(moves, system, cases)
