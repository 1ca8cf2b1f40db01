"""Some run of the paper's algorithm is stuck."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, TypeVar

from search.claims.claim import Claim
from search.finding import changed_rules, make_finding
from search.question import HIT, MISS, UNKNOWN, Assessment, Judge, Question, Score, Steering
from solver import Budget, Game, InputError, Instance, Result, Undecided, shares, solve
from solver.policies import SERVED, STUCK, play
from solver.variant import PAPER, free_items_first

T = TypeVar("T")
RANDOM_RUNS = 16
"""Seeded runs for each instance under the `random` policy."""


class RunJudge(Judge):
    """Runs the paper's algorithm under the question's policy."""

    def __init__(self, question: Question, steering: Steering) -> None:
        self.question, self.steering = question, steering

    def assess(self, instance: Instance, budget: Budget) -> Assessment:
        q = self.question
        try:
            mms = shares(instance, budget)
            for result in self._runs(instance, mms, budget):
                if result.outcome == STUCK:
                    break
        except Undecided:
            return Assessment(UNKNOWN)
        steps = tuple(move.kind for move in result.steps)
        if result.outcome != STUCK:
            return Assessment(MISS if result.outcome == SERVED else UNKNOWN, steps=steps)
        found = make_finding(q.claim, q.rho, q.rules, instance, mms, result.steps, result.unserved)
        return Assessment(HIT, 0, found, steps)

    def _runs(
        self, instance: Instance, mms: tuple[Fraction, ...], budget: Budget
    ) -> Iterator[Result]:
        q = self.question
        if q.policy == "adversarial":
            game = Game(instance, mms, q.rho, q.rules, budget, plain=True)
            yield play(game, pick=free_items_first)
        for seed in range(RANDOM_RUNS if q.policy == "random" else 1):
            yield solve(
                instance, q.rho, q.policy, rules=q.rules, seed=seed, budget=budget, shares=mms
            )

    def host(self, job: Callable[..., T], *arguments: Any, budget: Budget | None = None) -> T:
        from search.algorithms.hosting import Hosted

        return job(Hosted(PAPER), *arguments)


class Adversarial(Claim):
    """One stuck run of `first` or `random` is such a finding too."""

    name = "adversarial"
    statement = "some run of the lone divider algorithm is stuck"
    tells_run = one_run_shows_it = True
    refuting_policies: tuple[str, ...] = ("adversarial",)
    policies: tuple[str, ...] = ("adversarial", "first", "random")
    # A stuck run shows up early or not at all, so a shrink candidate gets little work.
    steering = Steering(
        Score(), {"anneal": 9, "scatter": 1, "ease": 6, "descend": 1}, try_work=(2000, 150)
    )

    def pose(self, question: Question, policy: str | None) -> Question:
        if policy not in (None, *self.policies):
            raise InputError(f"the {self.name} claim does not go with the {policy} policy")
        claim = "algorithm" if question.algorithm else self.name
        return replace(question, policy=policy or self.policies[0], claim=claim)

    def open(self, question: Question) -> Judge:
        return RunJudge(question, self.steering)

    def subject(self, question: Question) -> str:
        return question.policy

    def series(self, finding: Mapping[str, Any]) -> str:
        changed = [f"{rule} {choice}" for rule, choice in changed_rules(finding).items()]
        return ", ".join([self.name, *(changed or ["default rules"])])

    def replay(self, finding: Mapping[str, Any]) -> list[list[str]]:
        return [["solve", *solve_flags(finding, self.name)], ["verify"]]


def solve_flags(finding: Mapping[str, Any], policy: str | None) -> list[str]:
    flags = {"rho": finding["rho"], "policy": policy, **changed_rules(finding)}
    return [word for name, value in flags.items() if value for word in (f"--{name}", str(value))]


CLAIM = Adversarial()
