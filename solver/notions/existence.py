"""How well a complete allocation of indivisible goods can meet a notion."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import combinations, product
from typing import Any, NamedTuple

from solver.basics.budget import Budget
from solver.basics.errors import InputError, Undecided
from solver.basics.instance import Instance, as_instance
from solver.basics.scaling import integer_rows
from solver.notions.notion import Notion, agents, ratios_of

AMPLE = Fraction(4)
"""Ratios above this count as this, as does that of an agent who is owed nothing."""
Owners = Sequence[int]


class Fairest(NamedTuple):
    """The best allocation seen. Its `ratio` is below rho only if that of every allocation is."""

    ratio: Fraction
    allocation: list[list[int]]


def fairest(instance: Any, notion: Notion, rho: Fraction, budget: Budget) -> Fairest:
    """Local search, then, if that falls short of `rho`, a search of all allocations."""
    search = _Search(as_instance(instance), notion, budget, AMPLE)
    owners = search.improved(search.round_robin())
    if search.ratios(owners)[0] < rho:
        owners = next(search.meeting(lambda has, owed: has >= rho * owed), owners)
    return Fairest(search.ratios(owners)[0], search.matrix(owners))


def best_complete(instance: Any, notion: Notion, budget: Budget) -> tuple[list[list[int]], bool]:
    """A complete allocation with the highest worst ratio, and whether the search ended.

    The end of the budget or Ctrl-C gives the best so far, or `Undecided` if there is none yet.
    """
    instance = as_instance(instance)
    if any(map(any, instance.divisible)):
        raise InputError(f"the best allocation under {notion.name} is for indivisible goods only")
    search = _Search(instance, notion, budget, math.inf)
    best = search.round_robin()
    ratio = search.ratios(best)[0]
    with suppress(Undecided, KeyboardInterrupt):
        best = search.improved(best)
        ratio = search.ratios(best)[0]
        better = search.meeting(lambda has, owed: not owed or has > ratio * owed)
        while ratio < math.inf and (owners := next(better, None)):
            best, ratio = owners, search.ratios(owners)[0]
        return search.matrix(best), True
    return search.matrix(best), False


class _Search:
    """An allocation is the owner of each item; -1 is nobody yet. No ratio is above `cap`."""

    def __init__(self, instance: Instance, notion: Notion, budget: Budget, cap: Any) -> None:
        self.cap = cap
        self.n, self.m, self.notion, self.budget = instance.n, instance.m, notion, budget
        self.rows = integer_rows(instance)
        self.instance = Instance.unchecked(self.rows, instance.divisible)
        self.shares = notion.shares(Instance(self.rows), budget)
        self.cost = 10 + self.n * (self.n + 2) * (6 + self.m) // 4

    def matrix(self, owners: Owners) -> list[list[int]]:
        return [[int(owner == i) for owner in owners] for i in range(self.n)]

    def ratios(self, owners: Owners) -> list[Fraction]:
        """Lowest first."""
        self.budget.spend(self.cost)
        dues = self.notion.dues(self.instance, self.matrix(owners), self.budget, self.shares)
        return sorted(self.cap if r is None else min(r, self.cap) for r in ratios_of(dues, self.n))

    def round_robin(self) -> list[int]:
        owners = [-1] * self.m
        for turn in range(self.m):
            free = [j for j in range(self.m) if owners[j] < 0]
            owners[max(free, key=self.rows[turn % self.n].__getitem__)] = turn % self.n
        return owners

    def improved(self, owners: list[int]) -> list[int]:
        best, before = self.ratios(owners), None
        moves = list(product(range(self.m), range(self.n)))
        while best != before:
            before = best
            for j, i in moves:
                other = [*owners[:j], i, *owners[j + 1 :]]
                if other != owners and (ratios := self.ratios(other)) > best:
                    owners, best = other, ratios
            for j, e in combinations(range(self.m), 2) if best == before else ():
                other = owners[:]
                other[j], other[e] = other[e], other[j]
                if other != owners and (ratios := self.ratios(other)) > best:
                    owners, best = other, ratios
        return owners

    def meeting(self, enough: Callable[[Any, Any], bool]) -> Iterator[list[int]]:
        """More items never lower what anyone has or is owed, so a part can rule out the whole."""
        order = sorted(range(self.m), key=lambda j: -sum(r[j] / (sum(r) or 1) for r in self.rows))
        everyone, stack = agents(self.instance), [(0, [-1] * self.m)]
        while stack:
            done, owners = stack.pop()
            self.budget.spend(self.cost)
            most = [
                self.notion.has(agent, [int(owner in (i, -1)) for owner in owners])
                for i, agent in enumerate(everyone)
            ]
            dues = self.notion.dues(self.instance, self.matrix(owners), self.budget, self.shares)
            if not all(enough(most[due.agent], due.owed) for due in dues):
                continue
            if done == self.m:
                yield owners
                continue
            j = order[done]
            stack += [(done + 1, [*owners[:j], i, *owners[j + 1 :]]) for i in range(self.n)]
