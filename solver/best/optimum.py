"""The highest ratio to their shares that one allocation gives all agents."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from solver.basics.allocation import Allocation, bundle_value
from solver.basics.budget import Budget
from solver.basics.errors import InputError, Undecided
from solver.basics.instance import Instance, as_instance
from solver.basics.rationals import rational
from solver.best.branching import decide
from solver.best.demand import Owners, Question
from solver.best.picking import pick
from solver.best.proposal import poorest_picks, propose
from solver.best.sharing import share_the_rest

_PICKS = 4
_PROBE_WORK = 200_000


@dataclass(frozen=True)
class Best:
    """`allocation` reaches `ratio`; none exceeds `upper`. Both are `None` if all shares are 0."""

    ratio: Fraction | None
    allocation: Allocation
    upper: Fraction | None

    @property
    def proved(self) -> bool:
        """Whether exact arithmetic has shown that no allocation is better."""
        return self.ratio == self.upper


def best_allocation(
    instance: Any, shares: Sequence[Any] | None = None, budget: Budget | None = None
) -> Best:
    """An allocation with the highest worst ratio of value to share. Shares of 0 are ignored.

    `shares` default to the maximin shares, and `Undecided` is raised only if the budget does not
    cover those. After that, the end of the budget or Ctrl-C gives the best so far, not `proved`.
    """
    instance, budget = as_instance(instance), budget or Budget()
    if shares is None:
        from solver import oracle

        shares = oracle.shares(instance, budget)
    shares = list(map(rational, shares))
    if len(shares) != instance.n:
        raise InputError(f"{len(shares)} shares for {instance.n} agents")
    question = Question.of(instance, shares)
    if not question.demands:
        return Best(None, question.allocation({}), None)
    search = _Search(instance, shares, question, budget)
    with suppress(Undecided, KeyboardInterrupt):
        search.run()
    return Best(*search.found, search.upper)


class _Search:
    """Raises `found` and lowers `upper` until they meet. Both are valid at every moment."""

    def __init__(
        self, instance: Instance, shares: Sequence[Fraction], question: Question, budget: Budget
    ) -> None:
        self.instance, self.shares, self.question, self.budget = instance, shares, question, budget
        demands = question.demands
        self.picked = poorest_picks(question)
        held = dict.fromkeys(demands, 0)
        for j, i in self.picked.items():
            held[i] += demands[i].values[j]
        self.found = (
            min(Fraction(held[i], demand.need) for i, demand in demands.items()),
            question.allocation({(i, j): 1 for j, i in self.picked.items()}),
        )
        # Nobody gets more than everything, and the worst ratio is at most the best average.
        scaled = [[Fraction(v, d.need) for v in d.values] for d in demands.values()]
        average = sum(map(max, zip(*scaled, strict=True)), Fraction(0)) / len(scaled)
        self.upper = min(average, *(sum(row, Fraction(0)) for row in scaled))

    def run(self) -> None:
        self._pick()
        self._complete(self.picked)
        if self.found[0] < self.upper:
            self._complete(propose(self.question, self.upper, self.budget) or {})
        ceiling = self.upper  # the lowest ratio that a probe has failed to reach
        while self.found[0] < self.upper:
            # Probes keep the steps long, and leave a useful bound if the budget runs out.
            while (gap := ceiling - self.found[0]) > ceiling / 200:
                ceiling = self._probe(self.found[0] + gap / 2, gap, ceiling)
                if not self.found[0]:
                    break
            ratio = self.found[0]
            if not self._improve(ratio, self.budget):
                return
            if self.found[0] >= ceiling:
                ceiling = self.upper
            elif (gap := ceiling - self.found[0]) > 4 * (self.found[0] - ratio):
                ceiling = self._probe(self.found[0] + gap / 2, gap, ceiling)

    def _pick(self) -> None:
        """A rough bisection by picking in turn, which is quick even where nothing else is."""
        instance, ceiling = self.instance, self.upper
        for _ in range(_PICKS):
            if self.found[0] >= ceiling:
                return
            middle = (self.found[0] + ceiling) / 2
            question = Question.of(instance, [middle * share for share in self.shares])
            self.budget.spend(instance.n * instance.m)
            allocation = None
            with suppress(Undecided):
                allocation = pick(question, self.budget, instance.n * instance.m)
            if allocation is None:
                ceiling = middle
            else:
                ratio = min(
                    bundle_value(instance, i, allocation[i]) / self.shares[i]
                    for i in question.demands
                )
                self.found = ratio, allocation

    def _complete(self, owners: Owners) -> None:
        """Keep the items that `owners` cannot divide, and share the rest exactly."""
        demands = self.question.demands
        whole = {j: i for j, i in owners.items() if i in demands and demands[i].whole >> j & 1}
        found = share_the_rest(self.question, whole, self.budget)
        if found[0] > self.found[0]:
            self.found = found

    def _probe(self, middle: Fraction, gap: Fraction, ceiling: Fraction) -> Fraction:
        """Spend a little on a simple fraction near `middle`, and return the new ceiling."""
        ratio = middle.limit_denominator(int(8 / gap) + 1)
        work = _PROBE_WORK if self.budget.work is None else min(_PROBE_WORK, self.budget.work)
        allowance, improved = self.budget.limited(work), False
        with suppress(Undecided):
            improved = self._improve(ratio, allowance)
        self.budget.spend(work - (allowance.work or 0))
        return ceiling if improved else ratio

    def _improve(self, ratio: Fraction, budget: Budget) -> bool:
        """Find an allocation above `ratio`, or make `ratio` the upper bound."""
        if ratio >= self.upper:
            return False
        level = ratio or self._lowest_level()
        question = Question.of(self.instance, [level * share for share in self.shares])
        found = decide(question, budget, strict=bool(ratio))
        if found is None:
            self.upper = ratio
        else:
            self.found = found[0] * level, found[1]
        return found is not None

    def _lowest_level(self) -> Fraction:
        """A ratio that can be reached if any positive one can: one n-th of one item each."""
        demands = self.question.demands.values()
        return min(Fraction(v, d.need) for d in demands for v in d.values if v) / len(demands)
