"""One run of the lone divider algorithm, or of a variant, under the adversary's choices."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import islice
from typing import Any, NamedTuple

from search.question import Question
from search.tracing.numbers import Recorded, reading
from solver import Budget, Game, Instance, LoneDivider, Move, Rules, State, shares
from solver.exhaustive.explore import Explorer
from solver.game import KINDS, Order
from solver.variant import Legal, Pick, run_to_end

_RUN_WORK = 20_000
_ANGEL_STATES = 40
"""So many of the angel's states are recorded. Why her other runs fail is left to chance."""


class Play(NamedTuple):
    """`end` is `None` if the last move is faulty. `marks[t]` comparisons came before move `t`.

    `victims` are the agents whom it fails.
    """

    algorithm: LoneDivider
    game: Game
    moves: list[Move]
    end: State | None
    marks: list[int]
    victims: Sequence[int]

    @property
    def steps(self) -> list[str]:
        return [move.kind for move in self.moves]

    @property
    def shape(self) -> str:
        """How many are failed, and after how many steps of each kind."""
        counts = "".join(str(self.steps.count(kind)) for kind in KINDS)
        return f"{len(self.victims)} stuck {counts}" if self.end else f"faulty {counts}"

    @property
    def bundles(self) -> list[list[int]]:
        """The items of each part, or else of each bundle, in the first move of a replaced step."""
        unchanged, m = self.algorithm.unchanged, self.game.instance.m
        move = next((move for move in self.moves if move.kind not in unchanged), None)
        if move is None:
            return []
        if move.divider is not None and move.parts:
            return [[j % m for j, _ in part] for part in move.parts]
        return [[j % m for i, j, _ in move.gives if i == taker] for taker in sorted(move.leavers)]


def play(
    algorithm: LoneDivider,
    question: Question,
    choices: Sequence[int],
    charge: Callable[[int], None],
    mark: Callable[[], int],
    instance: Instance,
    rho: Any,
) -> Play:
    """Only the lemmas divide, since the exact divider's oracle is not recorded."""
    angelic, budget, marks = question.policy in ("angelic", "careful"), Budget(work=_RUN_WORK), []
    game = Game(instance, shares(instance), rho, Rules(question.rules.smallest), plain=True)
    if game.rational:
        game.budget = budget
    chosen = _picking(choices, instance)

    def pick(state: State, legal: Legal) -> Move | None:
        marks.append(mark())
        return chosen(state, legal)

    try:
        moves, end = run_to_end(game, algorithm, pick, angelic)
        victims = sorted(moves[-1].leavers) if end is None else end.active
        if victims and question.policy == "angelic" and _angel_succeeds(game, algorithm):
            victims = ()
        return Play(algorithm, game, moves, end, marks, victims)
    finally:
        charge(100 + 3 * instance.n * instance.m + 2 * (_RUN_WORK - (budget.work or 0)))


def _angel_succeeds(game: Game, algorithm: LoneDivider) -> bool:
    """On recording numbers, it only records why the runs through the first few states fail."""
    if game.rational:
        return Explorer(game, algorithm, angelic=True).find() is not None
    states, seen = [game.start], set[object]()
    for state in states:
        for move in algorithm.moves(game, state, angelic=True):
            after = state.after(move)
            key = after.active, tuple(round(reading(x), 9) for x in after.left)
            if key not in seen and len(seen) < _ANGEL_STATES:
                seen.add(key)
                states.append(after)
    return False


def _picking(choices: Sequence[int], instance: Instance) -> Pick:
    """If the first choice is odd, free items are listed before partial ones. Each later choice
    is the place of a move in the list. Of agents who are alike, two are enough for any step."""
    picks = iter(choices)
    free_first = next(picks, 0) % 2
    views = [
        (id(row[0]) if isinstance(row[0], Recorded) else row, flags)
        for row, flags in zip(instance.values, instance.divisible, strict=True)
    ]
    first_alike = [views.index(view) for view in views]

    def pick(state: State, legal: Legal) -> Move | None:
        items: Sequence[int] = range(len(state.left))
        if free_first:
            items = sorted(items, key=lambda j: state.left[j] != 1)
        kinds = [first_alike[i] for i in state.active]
        agents = [i for p, i in enumerate(state.active) if kinds[:p].count(kinds[p]) < 2]
        listed = list(islice(legal(Order(agents, items, items)), 1 + next(picks, 0)))
        return listed[-1] if listed else None

    return pick
