"""Within eps of a guarantee in polynomial time, with no oracle.

`approximate` is the paper's FPTAS remark, and `approximate_two_thirds` its like for the optimal
algorithm. Both run against targets, and lower a target only when a lemma shows it to be too high.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import compress
from math import ceil
from typing import Any

from solver.basics.allocation import ratios
from solver.basics.budget import Budget
from solver.basics.errors import InputError, Undecided
from solver.basics.instance import Instance, as_instance
from solver.basics.rationals import parse_rho, rational
from solver.game import DEFAULT_RULES, Game, Move, Rules, State, whole_numbers
from solver.guarantees import TWO_THIRDS, guarantee, require
from solver.optimal import run_two_thirds
from solver.optimal.targets import lower_target
from solver.policies import PROVED_RHO, Result, result_of, undecided
from solver.variant import run_to_end


@dataclass(frozen=True)
class Approximation:
    """Each agent gets `rho * targets[i]`, and `targets[i] >= (1 - eps) * upper[i]`.

    `upper[i]` is proved to be at least her share. `result.ratios` are taken against it, so the
    true ratios are no lower.
    """

    result: Result
    targets: tuple[Fraction, ...]
    upper: tuple[Fraction, ...]
    rounds: int
    guarantee: Fraction
    """`rho * (1 - eps)`, which is more than `rho - eps`."""

    def to_json(self) -> dict[str, Any]:
        return {
            **self.result.to_json(),
            "targets": [str(target) for target in self.targets],
            "upper": [str(bound) for bound in self.upper],
            "rounds": self.rounds,
            "guarantee": str(self.guarantee),
        }


def share_upper_bound(values: Sequence[Fraction], divisible: Sequence[bool], n: int) -> Fraction:
    """Between the share and twice it: set aside the largest indivisible items, one to a bin."""
    whole, scale = whole_numbers(values)
    total, bins = sum(whole), n
    for v in sorted((v for v, d in zip(whole, divisible, strict=True) if not d), reverse=True):
        if v * bins <= total:
            break
        total, bins = total - v, bins - 1
    return Fraction(total, bins * scale)


def approximate(
    instance: Any,
    eps: object,
    rho: object = PROVED_RHO,
    *,
    rules: Rules = DEFAULT_RULES,
    budget: Budget | None = None,
) -> Approximation:
    """Give everyone at least `rho * (1 - eps)` of her share, in O(n / eps) runs of `first`.

    `rho` may be as high as `guarantee(n)`.
    """
    instance, threshold, slack = as_instance(instance), parse_rho(rho), _parse_eps(eps)
    if threshold > (proved := guarantee(instance.n)):
        raise InputError(
            f"with {instance.n} agents the approximation needs rho <= {proved}: above that, a "
            "stuck run names nobody. The algorithm two-thirds reaches 2/3 - eps"
        )
    if rules.divider == "exact":
        raise InputError("the approximation uses no oracle, so it cannot use the exact divider")
    upper = _upper_bounds(instance)
    targets, rounds = list(upper), 0
    game = Game(instance, targets, threshold, rules, budget, plain=True)
    try:
        while True:
            rounds += 1
            moves, end = run_to_end(game)
            assert end is not None
            if not end.active:
                break
            named = [i for i in end.active if _meets_a_lemma(game, end, i)]
            require(named, "in a stuck state, some agent meets the hypothesis of a lemma")
            for i in named:
                upper[i], targets[i] = targets[i], _lowered(targets[i], slack)
            game = game.rescaled(targets)
        result = _against(upper, game, moves)
    except Undecided:
        result = undecided(instance)
    return Approximation(result, tuple(targets), tuple(upper), rounds, threshold * (1 - slack))


def approximate_two_thirds(
    instance: Any, eps: object, *, budget: Budget | None = None
) -> Approximation:
    """Give everyone at least `2/3 * (1 - eps)` of her share, in one run of the optimal algorithm.

    Finding each agent's target takes O(log(1 / eps)) passes over her values.
    """
    instance, slack, budget = as_instance(instance), _parse_eps(eps), budget or Budget()
    upper = _upper_bounds(instance)
    targets = list(upper)
    try:
        for i, (values, flags) in enumerate(zip(instance.values, instance.divisible, strict=True)):
            targets[i], upper[i] = lower_target(values, flags, instance.n, upper[i], slack, budget)
        game = Game(instance, targets, TWO_THIRDS, budget=budget, plain=True)
        result = _against(upper, game, run_two_thirds(game).moves)
    except Undecided:
        result = undecided(instance)
    return Approximation(result, tuple(targets), tuple(upper), 1, TWO_THIRDS * (1 - slack))


def _parse_eps(eps: object) -> Fraction:
    slack = rational(eps)
    if not 0 < slack < 1:
        raise InputError(f"eps must lie strictly between 0 and 1, not {slack}")
    return slack


def _upper_bounds(instance: Instance) -> list[Fraction]:
    rows = zip(instance.values, instance.divisible, strict=True)
    return [share_upper_bound(values, flags, instance.n) for values, flags in rows]


def _against(upper: Sequence[Fraction], game: Game, moves: Sequence[Move]) -> Result:
    """The result of a run, with ratios to the bounds on the shares."""
    result = result_of(game, moves)
    return replace(result, mms=None, ratios=ratios(game.instance, result.allocation, upper))


def _meets_a_lemma(game: Game, state: State, agent: int) -> bool:
    """If so, she could divide were her target at most her share. She cannot, so it is higher."""
    cells = compress(enumerate(state.left), game.divisible[agent])
    divisible_special = sum(game.is_special(agent, game.worth(agent, j, x)) for j, x in cells)
    large = sum(2 * worth > game.unit[agent] for _, worth in game.best_pieces(agent, state, 3))
    return divisible_special <= 1 or large <= 2


def _lowered(target: Fraction, eps: Fraction) -> Fraction:
    """`target * (1 - eps)`, rounded up by a hair once its digits start to pile up."""
    lowered = target * (1 - eps)
    grid = ceil(10**6 / (target * eps))
    return lowered if lowered.denominator <= grid else Fraction(ceil(lowered * grid), grid)
