"""The one place where a shrink candidate is evaluated."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise

import numpy as np

from search.algorithms.messages import BrokenTest
from search.claims.confirming import assess_within, certified, charge
from search.finding import (
    Finding,
    choices_of,
    failure_of,
    instance_of,
    is_slow,
    limit_of,
    ratio_of,
    simplicity,
)
from search.question import Judge
from solver import Budget, Instance
from solver.basics.scaling import integer_rows
from strategies.space import Space

Values = Sequence[Sequence[int]]
Flags = Sequence[Sequence[bool]]
Choices = tuple[int, ...]

_REMEMBERED = 50_000
_SLOW = 700_000
"""The work that a hang or a flood of memory counts for."""
_OTHER_CHOICES = 4000
"""Work for other choices than the finding's, on one instance: about a dozen calls."""


def _is_by_a_hair(finding: Finding) -> bool:
    """Code with a tolerance, such as 1e-9, fails by that much. It is another fault than a wide
    miss, and needs long values, so the one is never shrunk to the other."""
    return failure_of(finding) == "ratio" and Fraction(finding["rho"]) - ratio_of(finding) < 1e-6


def _key(instance: Instance, choices: Choices) -> tuple[int, ...]:
    """`simplicity`, then fewer kinds of agent, values that fall, and fewer and earlier choices."""
    rows = integer_rows(instance)
    rises = sum(a < b for row in rows for a, b in pairwise(row))
    return *simplicity(instance), len(set(map(tuple, rows))), rises, len(choices), sum(choices)


@dataclass
class Gate:
    """Holds the best finding so far, as integer `values` and `flags` too.

    `offer` raises `Undecided` once the budget is gone, which ends whatever pass is running.
    """

    finding: Finding
    judge: Judge
    space: Space
    budget: Budget
    rng: np.random.Generator
    keep_ratio: bool
    on_progress: Callable[[Finding], None] | None
    fewest_agents: int = 1

    def __post_init__(self) -> None:
        self.repaired: tuple[int, int] | None = None
        """The size at which `repair` last gave up."""
        self.solved: tuple[int, ...] = ()
        """The size at which the linear program was last solved."""
        self._refused: set[tuple[Instance, Choices]] = set()
        self._hold(instance_of(self.finding))

    def _hold(self, instance: Instance) -> None:
        self.instance, self.choices = instance, choices_of(self.finding)
        self.key = _key(instance, self.choices)
        self.values, self.flags = integer_rows(instance), instance.divisible
        if self.space.values:
            self.values = [list(map(int, row)) for row in instance.values]

    def _allows(self, instance: Instance, choices: Choices) -> bool:
        enough = instance.n >= min(self.fewest_agents, self.instance.n)
        return enough and _key(instance, choices) < self.key and self.space.allows(instance)

    def offer(self, values: Values, flags: Flags, choices: Choices | None = None) -> bool:
        """Whether this case is simpler and fails in the same way. If so, it is kept.

        Without `choices`, it tries those of the finding, and then the first few of all.
        """
        self.budget.spend(20 + len(values) * len(values[0]))
        instance = Instance([self.space.fit(row) for row in values], flags)
        case = instance, self.choices if choices is None else choices
        if case in self._refused or not self._allows(*case):
            return False
        if len(self._refused) * instance.n * instance.m > 40 * _REMEMBERED:
            self._refused.clear()
        self._refused.add(case)
        fixed, each = self.judge.steering.try_work
        work = fixed + each * instance.n * instance.m
        if not case[1] and not self.choices:
            return self._try(self.judge, instance, work)
        if self._try(self.judge.choosing(case[1]), instance, work):
            return True
        return choices is None and self._try(self.judge, instance, min(work, _OTHER_CHOICES))

    def _try(self, judge: Judge, instance: Instance, work: int) -> bool:
        try:
            return self.consider(assess_within(judge, instance, self.budget, work).finding)
        except BrokenTest:  # it need not cope with sizes that the search never makes
            return False

    def offer_any(self, candidates: Iterable[tuple[Values, Flags]]) -> bool:
        return any(self.offer(values, flags) for values, flags in candidates)

    def consider(self, found: Finding | None) -> bool:
        """As `offer`, for what a judge has found."""
        if found is not None and is_slow(found):
            charge(self.budget, _SLOW)
        if found is None or failure_of(found) != failure_of(self.finding):
            return False
        if self.keep_ratio and ratio_of(found) > ratio_of(self.finding):
            return False
        if _is_by_a_hair(found) and not _is_by_a_hair(self.finding):
            return False
        instance = instance_of(found)
        if not self._allows(instance, choices_of(found)):
            return False
        charge(self.budget, 30 * instance.n * instance.m)
        if not certified(found, self.budget.seconds_left):
            return False
        limit = limit_of(self.finding) if self.keep_ratio else None
        self.finding = {**found, "origin": self.finding["origin"]}
        if limit is not None and limit <= ratio_of(found) and instance.n == self.instance.n:
            self.finding["limit"] = str(limit)
        self._hold(instance)
        if self.on_progress:
            self.on_progress(self.finding)
        return True
