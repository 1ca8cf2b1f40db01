"""Existence: the solver proposes an instance, and each allocation for it becomes a cut."""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Collection, Iterable
from contextlib import suppress
from fractions import Fraction

from search.proofs.allocating import Unsettled, allocations, fair_allocations
from search.proofs.attempt import Gain
from search.proofs.cases import BELOW, Case, Condition
from search.proofs.dues import short
from search.proofs.smt import Solver, Term
from search.proofs.statement import MMS, SCALED, Statement
from search.proofs.unknowns import Point
from search.proofs.valuations import Bundles, Valuations
from solver import Budget, Instance, Undecided, shares

TOO_FINE = "some instances only just reach rho, with ever finer fractions, which no proof can list"
_REMEMBERED_POINTS = 200


class Cuts(Valuations):
    """The instances on which no known allocation works, in whatever order it is handed out."""

    def __init__(self, statement: Statement, reductions: Collection[str], lemma: int = 0) -> None:
        super().__init__(statement, reductions)
        self.exclude_peeled(lemma)
        self.known: dict[Bundles, None] = {}
        self._names: dict[object, Term] = {}

    def cut(self, bundles: Bundles) -> bool:
        """Whether it is new."""
        if (bundles := tuple(sorted(bundles, reverse=True))) in self.known:
            return False
        self.known[bundles] = None
        self.require(f"(not {self._served(bundles, tuple(self.rows))})")
        return True

    def _served(self, bundles: Bundles, agents: tuple[int, ...]) -> Term:
        """True at least if these agents can be matched to the first bundles. Cuts share these."""
        last = len(agents) - 1
        if not last:
            return self._content(agents[0], bundles, 0)
        key = agents, bundles[: last + 1] if self.statement.notion == MMS else bundles
        if key not in self._names:
            name = self._named(key)
            for i in dict.fromkeys(agents):
                at = agents.index(i)
                others = self._served(bundles, agents[:at] + agents[at + 1 :])
                self.require(f"(=> (and {others} {self._content(i, bundles, last)}) {name})")
        return self._names[key]

    def _content(self, i: int, bundles: Bundles, place: int) -> Term:
        own, others = bundles[place], bundles[:place] + bundles[place + 1 :]
        key = i, own, None if self.statement.notion == MMS else others
        if key not in self._names:
            self.require(f"(= {self._named(key)} (not {short(self, i, own, others)}))")
        return self._names[key]

    def switch(self, case: Case) -> Term:
        """A variable that turns the case on."""
        if case not in self._names:
            self.require(f"(=> {self._named(case)} {self.case(case)})")
        return self._names[case]

    def _named(self, key: object) -> Term:
        name = self._names[key] = f"p{len(self._names)}"
        self.declare(name, "Bool")
        return name


class Existence:
    """Works on the cases of one statement, and keeps what it learns from one to the next."""

    def __init__(self, statement: Statement, reductions: Collection[str], lemma: int = 0) -> None:
        self.statement, self.cuts = statement, Cuts(statement, reductions, lemma)
        self._solver, self._rng = Solver(self.cuts), random.Random(0)
        self._bare = Cuts(statement, reductions, lemma)
        self._points: list[Point] = []

    def work(self, case: Case, known: Iterable[Bundles], budget: Budget) -> Gain:
        """Close the case, refute the statement, or leave the case open once the time is over."""
        for bundles in known:
            if budget.exhausted:
                return Gain(open=[case])
            self.cuts.cut(bundles)
        gain, before = Gain(), len(self.cuts.known)
        switches = [self.cuts.switch((literal,)) for literal in case]
        try:
            while self._solver.satisfiable(budget, switches):
                point = self.cuts.point(self._solver)
                self._points = [*self._points[-_REMEMBERED_POINTS:], point]
                instance = point.instance()
                if not (found := self._allocations(instance, budget)):
                    gain.counterexample = instance
                    break
                if not sum(map(self.cuts.cut, found)):
                    raise AssertionError(f"the formula and the allocations disagree on {instance}")
            else:
                gain.closed = [case]
        except Undecided:
            gain.open = [case]
        except Unsettled:
            gain.obstacle, gain.close_call = TOO_FINE, instance
        gain.allocations = list(self.cuts.known)[before:]
        return gain

    def _allocations(self, instance: Instance, budget: Budget) -> list[Bundles]:
        statement = self.statement
        if statement.notion != MMS:
            return fair_allocations(instance, statement.notion, statement.rho, budget)
        scaled = SCALED in self.cuts.reductions
        units = [Fraction(1)] * instance.n if scaled else list(shares(instance, budget))
        return allocations(instance, units, statement.rho, self._rng, budget)

    def split(self, case: Case, budget: Budget) -> list[Case]:
        """On the condition that best halves the instances proposed, and leaves no side empty."""
        inside = [p for p in self._points if all(c.holds_at(p) == holds for c, holds in case)]

        def balance(condition: Condition) -> int:
            count = sum(map(condition.holds_at, inside[-40:]))
            return min(count, len(inside[-40:]) - count)

        solver = Solver(self._bare)
        with suppress(Undecided):
            for group in ([Condition.flag(name) for name in self.cuts.flags], self._comparisons()):
                for condition in sorted(group, key=balance, reverse=True):
                    sides = [(*case, (condition, holds)) for holds in (False, True)]
                    if all(solver.satisfiable(budget, [self._bare.switch(s)]) for s in sides):
                        return sides
        return [case]

    def _comparisons(self) -> list[Condition]:
        """Whether an agent is content with a bundle that many cuts have, or prefers an item."""
        cuts = self.cuts
        if SCALED not in cuts.reductions:
            pairs = [(i, a, b) for i in cuts.firsts for b in cuts.items for a in range(b)]
            terms = ({cuts.value(i, a): 1, cuts.value(i, b): -1} for i, a, b in pairs)
            return [Condition.comparing(each, BELOW, 0) for each in terms]
        whole = Counter(b for bundles in cuts.known for b in bundles if set(b) == {0, 1})
        sums = (
            {cuts.value(i, j): x for j, x in enumerate(bundle)}
            for bundle, _ in whole.most_common(60)
            for i in cuts.firsts
        )
        return [Condition.comparing(each, BELOW, self.statement.rho) for each in sums]

    def close(self) -> None:
        """It holds no process."""
