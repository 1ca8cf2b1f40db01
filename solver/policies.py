"""The policies, over one set of legal moves."""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import islice
from typing import Any

from solver import oracle
from solver.basics.allocation import Allocation, ratios, worst_ratio
from solver.basics.budget import Budget
from solver.basics.errors import InputError, Undecided
from solver.basics.instance import Instance, as_instance
from solver.basics.rationals import parse_rho
from solver.careful import run_carefully
from solver.exhaustive.explore import Explorer
from solver.exhaustive.promising import spiteful_plans
from solver.game import DEFAULT_RULES, Game, Move, Order, Rules, State
from solver.variant import PAPER, Legal, LoneDivider, Pick, allocation_of, run_to_end

POLICIES = ("first", "random", "adversarial", "angelic", "careful")
SERVED, STUCK, UNKNOWN = "served", "stuck", "unknown"
PROVED_RHO = Fraction(3, 5)

_QUICK_SEARCH = 100_000
"""Work for a first exhaustive attempt, before single promising runs are tried."""
_UNLISTED = "the exact divider has more partitions than can be listed"


@dataclass(frozen=True)
class Result:
    """A verdict, with one run that shows it. An `unknown` result has no run."""

    outcome: str
    mms: tuple[Fraction, ...] | None
    steps: tuple[Move, ...]
    allocation: Allocation
    ratios: tuple[Fraction | None, ...]
    unserved: tuple[int, ...]

    @property
    def ratio(self) -> Fraction | None:
        """The worst agent's ratio."""
        return worst_ratio(self.ratios)

    def to_json(self) -> dict[str, Any]:
        return {
            "outcome": self.outcome,
            "mms": None if self.mms is None else [str(share) for share in self.mms],
            "allocation": [[str(x) for x in row] for row in self.allocation],
            "ratios": [None if ratio is None else str(ratio) for ratio in self.ratios],
            "steps": [move.to_json() for move in self.steps],
            "unserved": list(self.unserved),
        }


def solve(
    instance: Any,
    rho: object = PROVED_RHO,
    policy: str = "first",
    *,
    rules: Rules = DEFAULT_RULES,
    seed: int = 0,
    budget: Budget | None = None,
    shares: Sequence[Fraction] | None = None,
    algorithm: LoneDivider = PAPER,
) -> Result:
    """Run Feige's lone divider algorithm, which serves everyone whenever rho <= `guarantee(n)`.

    `adversarial` is stuck if some sequence of choices is, `angelic` only if every one is.
    `first` takes polynomial time once `shares` are known; `random` is one run drawn from `seed`.
    `careful` is one run with the angel's choices of docs/theory/angelic.md, which reach 2/3.
    """
    instance, threshold = as_instance(instance), parse_rho(rho)
    if policy not in POLICIES:
        raise InputError(f"the policy is one of {', '.join(POLICIES)}, not {policy!r}")
    if policy == "careful" and algorithm != PAPER:
        raise InputError("the careful policy chooses among the paper's own steps, not a variant's")
    try:
        shares = oracle.shares(instance, budget) if shares is None else shares
        game = Game(instance, shares, threshold, rules, budget, plain=True)
        if policy in ("adversarial", "angelic"):
            return _over_all_runs(game, algorithm, policy == "angelic")
        if policy == "careful":
            return result_of(game, run_carefully(game).moves)
        if policy == "random":
            return play(game, algorithm, _at_random(game, seed))
        return play(game, algorithm)
    except Undecided:
        return undecided(instance, shares)


def undecided(instance: Instance, shares: Sequence[Fraction] | None = None) -> Result:
    nothing = ((Fraction(0),) * instance.m,) * instance.n
    mms = None if shares is None else tuple(shares)
    return Result(UNKNOWN, mms, (), nothing, (None,) * instance.n, ())


def result_of(game: Game, moves: Sequence[Move]) -> Result:
    """The outcome of a run that has ended."""
    allocation = allocation_of(game, moves)
    achieved = ratios(game.instance, allocation, game.shares)
    unserved = tuple(i for i, r in enumerate(achieved) if r is not None and r < game.rho)
    steps = (*game.opening, *moves)
    return Result(STUCK if unserved else SERVED, game.shares, steps, allocation, achieved, unserved)


def play(
    game: Game,
    algorithm: LoneDivider = PAPER,
    pick: Pick | None = None,
    angelic: bool = False,
) -> Result:
    """One run, in which `pick` chooses each move. By default it is the first legal one."""
    moves, end = run_to_end(game, algorithm, pick, angelic)
    return _failed(game, moves) if end is None else result_of(game, moves)


def _failed(game: Game, moves: Sequence[Move]) -> Result:
    """A failing run. A variant may fail by giving an item away twice, with nobody below rho."""
    return replace(result_of(game, moves), outcome=STUCK)


def _at_random(game: Game, seed: int) -> Pick:
    rng = random.Random(seed)

    def pick(_: State, legal: Legal) -> Move | None:
        order = Order(*(rng.sample(members, len(members)) for members in game.order))
        moves = list(islice(legal(order), 8))
        return rng.choice(moves) if moves else None

    return pick


def _over_all_runs(game: Game, algorithm: LoneDivider, angelic: bool) -> Result:
    """The run that the angel or the adversary wants; if there is none, the first run."""
    wanted = SERVED if angelic else STUCK
    first = play(game, algorithm, angelic=angelic)
    if first.outcome == wanted:
        return first
    if angelic and algorithm == PAPER:  # a served run is its own evidence, and assumes no theorem
        careful = result_of(game, run_carefully(game).moves)
        if careful.outcome == SERVED:
            return careful
    explorer = Explorer(game, algorithm, angelic)
    try:
        run = _quickly(explorer)
    except Undecided:
        lucky = (_at_random(game, seed) for seed in range(4 * game.instance.n))
        for pick in lucky if angelic else spiteful_plans(game):
            if (result := play(game, algorithm, pick, angelic)).outcome == wanted:
                return result
        run = explorer.find()
    if run is not None:
        return result_of(game, run) if angelic else _failed(game, run)
    if explorer.divided_exactly if angelic else explorer.overlooked:
        raise Undecided(_UNLISTED)
    return first


def _quickly(explorer: Explorer) -> tuple[Move, ...] | None:
    game = explorer.game
    budget, game.budget = game.budget, game.budget.limited(_QUICK_SEARCH)
    try:
        return explorer.find()
    finally:
        spent, game.budget = _QUICK_SEARCH - (game.budget.work or 0), budget
        if budget.work is not None:
            budget.work -= spent
