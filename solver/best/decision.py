"""Whether some allocation gives every agent her target."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from solver.basics.allocation import Allocation
from solver.basics.budget import Budget
from solver.basics.errors import InputError, Undecided
from solver.basics.instance import as_instance
from solver.basics.rationals import rational
from solver.best.branching import decide
from solver.best.demand import Question
from solver.best.picking import pick


def reach(
    instance: Any,
    targets: Sequence[Any],
    left: Sequence[Any] | None = None,
    budget: Budget | None = None,
) -> Allocation | None:
    """An allocation worth at least `targets[i]` to every agent `i`; `None` proves there is none.

    Only the fraction `left[j]` of item `j` is available (by default all of it), and a partial item
    is worth nothing to an agent who cannot divide it. Raises `Undecided` if the budget runs out.
    """
    instance, targets = as_instance(instance), list(map(rational, targets))
    left = None if left is None else list(map(rational, left))
    if len(targets) != instance.n:
        raise InputError(f"{len(targets)} targets for {instance.n} agents")
    if left is not None and (len(left) != instance.m or not all(0 <= x <= 1 for x in left)):
        raise InputError(f"left must be {instance.m} fractions between 0 and 1, one for each item")
    budget = budget or Budget()
    question = Question.of(instance, targets, left)
    divides = any(demand.divisible for demand in question.demands.values())
    try:
        return pick(question, budget, 4 * instance.n * instance.m if divides else 5000)
    except Undecided:
        found = decide(question, budget)
    return None if found is None else found[1]
