"""From a counterexample to an ordinary finding, shrunk within its class and checked."""

from __future__ import annotations

from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from typing import Any

from search.algorithms.messages import HANG, MEMORY
from search.claims import open_judge
from search.claims.confirming import Disagreement, certified
from search.claims.restricted import Restricted
from search.finding import Finding, choices_of, stamp
from search.proofs.attempt import Attempt
from search.proofs.statement import Statement
from search.question import MISS, OUTSIDE, Judge
from solver import Budget, Instance
from solver.basics.scaling import integer_row, integer_rows

_SHRINK_SECONDS, _SHRINK_WORK = 10, 2_000_000
_LAST_SECONDS = 1.5
"""A counterexample that is found as the time runs out gets so long to be confirmed."""


class _Within(Restricted):
    """Only an instance of the class refutes a statement about the class."""

    def __init__(self, judge: Judge, statement: Statement) -> None:
        super().__init__(judge, asks_predicate=True)
        self._statement = statement

    def _passes(self, instance: Instance, budget: Budget) -> bool:
        return self._statement.covers(instance)


def finding_for(refuted: Attempt, rho: Fraction, budget: Budget, shrink: bool) -> Finding | None:
    """`None` if the failure could not be confirmed. The finding keeps the statement's size.

    Raises `Undecided`.
    """
    statement, instance, found = (
        replace(refuted.statement, rho=rho),
        refuted.counterexample,
        refuted.finding,
    )
    assert instance
    if found and found["failure"] in (HANG, MEMORY):  # every further call would cost seconds
        return stamp(found, engine="prove") if certified(found, _LAST_SECONDS) else None
    left = budget.seconds_left
    confirming = Budget(None if left is None else max(left, _LAST_SECONDS), stop=budget.stop)
    together = integer_row([v for row in instance.values for v in row])
    scalings = (  # a user's code may care about each agent's scale, or about the common one
        *([_simpler(instance)] if statement.subject else []),
        integer_rows(instance),
        [together[i * instance.m : (i + 1) * instance.m] for i in range(instance.n)],
        instance.values,
    )
    with closing(open_judge(statement.question())) as inner:
        judge = _Within(inner, statement)
        for values in scalings:
            chosen = judge.choosing(choices_of(found)) if found else judge
            assessment = chosen.assess(Instance(values, instance.divisible), confirming)
            if assessment.finding and certified(assessment.finding, confirming.seconds_left):
                finding = stamp(assessment.finding, engine="prove")
                finding = _shrunk(finding, judge, statement, budget) if shrink else finding
                return inner.explained(finding, budget.within(_SHRINK_SECONDS))
            if assessment.status in (MISS, OUTSIDE) and not statement.subject:
                raise Disagreement(f"this is no counterexample after all: {instance.to_json()}")
            confirming.spend(0)
    return None


def _simpler(instance: Instance) -> Any:
    """The solver stays a hair inside a strict comparison. Often the edge fails too."""
    rows = [[(v / (max(row) or 1)).limit_denominator(1000) for v in row] for row in instance.values]
    return integer_rows(Instance(rows))


def _shrunk(finding: Finding, judge: Judge, statement: Statement, budget: Budget) -> Finding:
    import numpy as np

    from search.minimizer import SAME_SIZE, minimize

    budget, rng = budget.within(_SHRINK_SECONDS).limited(_SHRINK_WORK), np.random.default_rng(0)
    return minimize(finding, judge, statement.space, budget, rng, passes=SAME_SIZE)
