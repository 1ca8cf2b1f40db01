"""Preconditions, for any claim."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Self

from search.finding import Finding
from search.question import OUTSIDE, UNKNOWN, Assessment, Judge, T
from solver import Budget, Instance, Undecided


class Restricted(Judge):
    """`judge`, for the instances that meet its question's restrictions, which findings record.

    A judge that runs a user's code `asks_predicate` itself, in the process that it has.
    """

    def __init__(self, judge: Judge, asks_predicate: bool) -> None:
        self.question, self.steering, self._judge = judge.question, judge.steering, judge
        self.replaced, self._runner = judge.replaced, None
        self.takes_rho, self.statement = judge.takes_rho, judge.statement
        if self.question.code and not asks_predicate:
            from search.algorithms.runner import Runner

            self._runner = Runner(self.question)

    def _changed(self, **fields: Any) -> Self:
        return super()._changed(_judge=self._judge._changed(**fields), **fields)

    def explained(self, finding: Finding, budget: Budget | None = None) -> Finding:
        return self._judge.explained(finding, budget)

    def generate(self, seed: int, n: int, m: int) -> Instance | None:
        return (self._runner or self._judge).generate(seed, n, m)

    def admits(self, instance: Instance, budget: Budget) -> bool:
        return self._passes(instance, budget) and self._judge.admits(instance, budget)

    def _passes(self, instance: Instance, budget: Budget) -> bool:
        if self.question.within and not self.question.within.allows(instance):
            return False
        return not self._runner or self._runner.admits(instance, budget)

    def assess(self, instance: Instance, budget: Budget) -> Assessment:
        return self._ask(self._judge.assess, instance, budget)

    def glance(self, instance: Instance, budget: Budget) -> Assessment:
        return self._ask(self._judge.glance, instance, budget)

    def _ask(
        self, judge: Callable[[Instance, Budget], Assessment], instance: Instance, budget: Budget
    ) -> Assessment:
        try:
            if not self._passes(instance, budget):
                return Assessment(OUTSIDE)
        except Undecided:
            return Assessment(UNKNOWN)
        assessment = judge(instance, budget)
        if assessment.finding is not None and self.question.restrictions:
            assessment.finding["restrictions"] = self.question.restrictions
        return assessment

    def host(self, job: Callable[..., T], *arguments: Any, budget: Budget | None = None) -> T:
        if self._runner:  # beside her predicate and her generator, so that they steer
            result: T = self._runner.host(job, arguments, budget or Budget())
            return result
        return self._judge.host(job, *arguments, **({"budget": budget} if budget else {}))

    def close(self) -> None:
        self._judge.close()
        if self._runner:
            self._runner.close()

    def __getattr__(self, name: str) -> Any:
        return getattr(self._judge, name)
