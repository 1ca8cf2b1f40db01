"""The instances of a class, as a formula.

Agent `i` values item `j` at `vi_j`, and divides it if `di_j`. `si` is her maximin share, and `ti`
is any number from 0 to that share. Agents of one type use the variables of the first of them.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from fractions import Fraction
from itertools import combinations, pairwise

from search.proofs.cases import BELOW, DIVISIBLE, Case, Condition, Literal
from search.proofs.smt import Formula, Solver, Term, every, number, some, times, total
from search.proofs.statement import (
    FEW_DIVISIBLE,
    LOWERED,
    OWN_PARTITION,
    RANKED_ALIKE,
    SCALED,
    SORTED_AGENTS,
    SORTED_ITEMS,
    Statement,
)
from search.proofs.unknowns import Point

Bundle = tuple[Fraction | int, ...]
"""The fraction of each item."""
Bundles = tuple[Bundle, ...]


class Valuations(Formula):
    unit: Term = "1"
    """What the constants of a condition count in."""

    def __init__(self, statement: Statement, reductions: Collection[str] = ()) -> None:
        super().__init__()
        self.statement, self.reductions = statement, reductions
        self.items, self.rows = range(statement.m), statement.rows
        self._written: dict[Condition, Term] = {}
        self.firsts, self.value, self.flag = statement.firsts, statement.value, statement.flag
        self.reals = [self.value(i, j) for i in self.firsts for j in self.items]
        cells = (self.flag(i, j) for i in self.firsts for j in self.items)
        self.flags = list(dict.fromkeys(cells)) if statement.divides else []
        for name in self.reals:
            self.declare(name)
            self.require(f"(>= {name} 0)")
        for name in self.flags:
            self.declare(name, "Bool")
        for i in self.firsts:
            values = [self.value(i, j) for j in self.items]
            if statement.ordered or RANKED_ALIKE in reductions:
                self.require(*(f"(>= {a} {b})" for a, b in pairwise(values)))
            if SCALED in reductions:
                self.floor(i)
            if statement.small_items:
                self.require(*(f"(< {v} {times(statement.rho, self.floor(i))})" for v in values))
        self._break_symmetry()

    def pooled(self, i: int, j: int) -> Term:
        """Her value if she divides the item, and otherwise 0."""
        if not self.statement.divides:
            return "0"
        name, value = f"w{self.rows[i]}_{j}", self.value(i, j)
        if self.declare(name):
            either = f"(ite {self.flag(i, j)} (>= {name} {value}) (<= {name} 0))"
            self.require(f"(>= {name} 0)", f"(<= {name} {value})", either)
        return name

    def piece(self, i: int, j: int, fraction: Fraction | int) -> Term:
        return self.value(i, j) if fraction == 1 else times(fraction, self.pooled(i, j))

    def worth(self, i: int, bundle: Bundle) -> Term:
        return total(self.piece(i, j, x) for j, x in enumerate(bundle) if x)

    def floor(self, i: int, parts: int | None = None) -> Term:
        """A number that she can reach in each of `parts` parts: so at most her share.

        To fall short of rho times such a number is to fall short of rho times her share.
        """
        i, parts = self.rows[i], parts or self.statement.n
        name = f"t{i}" if parts == self.statement.n else f"t{i}_of_{parts}"
        level = "1" if SCALED in self.reductions else name
        if not self.declare(name):
            return level
        self.require(f"(>= {name} 0)")
        flags = [self.flag(i, j) for j in self.items if self.flags]
        loads, facts = self.loads([self.value(i, j) for j in self.items], flags, parts, name)
        self.require(*facts)
        if LOWERED in self.reductions:
            self.require(f"(= {self.worth(i, (1,) * self.statement.m)} {parts})")
            self.require(*(f"({'<=' if self.flags else '='} {load} 1)" for load in loads))
            if FEW_DIVISIBLE in self.reductions:
                self.declare(gap := f"{name}_gap")
                self.require(*(f"(>= (+ {load} {gap}) 1)" for load in loads))
                for j in self.items:
                    self.require(f"(=> {self.flag(i, j)} (> {self.value(i, j)} {gap}))")
            return level
        self._count(i, parts, level)
        pool = total([self.pooled(i, j) for j in self.items]) if self.flags else None
        self.require(*self.poured(loads, pool, level, name))
        return level

    def poured(
        self, loads: Sequence[Term], pool: Term | None, level: Term, owner: str
    ) -> list[Term]:
        """That the `pool` of divisible items can lift every load to `level`."""
        if pool is None:
            return [f"(>= {load} {level})" for load in loads]
        amounts = [f"{owner}_pours_{k}" for k in range(len(loads))]
        for amount in amounts:
            self.declare(amount)
        return [
            *(f"(>= {amount} 0)" for amount in amounts),
            f"(<= {total(amounts)} {pool})",
            *(f"(>= {total(part)} {level})" for part in zip(loads, amounts, strict=True)),
        ]

    def _count(self, i: int, parts: int, level: Term) -> None:
        """What any partition implies, and the solver is slow to see: k items spoil only k parts."""
        for k in range(parts if self.statement.ordered else 1):
            kept = (self.pooled(i, j) if j < k else self.value(i, j) for j in self.items)
            self.require(f"(>= {total(kept)} {times(parts - k, level)})")

    def loads(
        self, values: Sequence[Term], flags: Sequence[Term], parts: int, owner: str
    ) -> tuple[list[Term], list[Term]]:
        """What each part is worth, and the facts that put each indivisible item into one of them.

        Parts are numbered by their first items.
        """

        def lies(j: int, k: int) -> Term:
            return f"{owner}_puts_{j}_in_{k}"

        facts, items = [], range(len(values))
        for j in items:
            places = [lies(j, k) for k in range(min(parts, j + 1))]
            for k, place in enumerate(places):
                self.declare(place, "Bool")
                if k:
                    facts.append(f"(=> {place} {some(lies(e, k - 1) for e in range(k - 1, j))})")
            places += flags[j : j + 1]
            facts += [some(places), *(f"(not (and {a} {b}))" for a, b in combinations(places, 2))]
        loads = [
            total(f"(ite {lies(j, k)} {values[j]} 0)" for j in items[k:]) for k in range(parts)
        ]
        return loads, facts

    def _break_symmetry(self) -> None:
        """Of all orders, take the one that puts the flags, then the values, highest, row by row."""
        if SORTED_ITEMS in self.reductions:
            for a, b in pairwise(self.items):
                self._falling([((i, a), (i, b)) for i in self.firsts])
        if SORTED_AGENTS in self.reductions:
            for a, b in pairwise(self.firsts):
                if self.rows.count(a) != self.rows.count(b):
                    continue
                if RANKED_ALIKE in self.reductions:
                    self._partitions_falling(a, b)
                else:
                    self._falling([((a, j), (b, j)) for j in self.items])

    def _partitions_falling(self, a: int, b: int) -> None:
        """With no flags, agents are sorted by the partitions that they are lowered to."""
        rest = "true"
        for j in reversed(self.items):
            for k in reversed(range(min(self.statement.n, j + 1))):
                x, y = (f"t{i}_puts_{j}_in_{k}" for i in (a, b))
                rest = f"(and (=> {y} {x}) (or (and {x} (not {y})) {rest}))"
        self.require(rest)

    def _falling(self, pairs: Sequence[tuple[tuple[int, int], tuple[int, int]]]) -> None:
        rest = f"(>= {self.value(*pairs[0][0])} {self.value(*pairs[0][1])})"
        for first, second in reversed(pairs):
            if (a := self.flag(*first)) != (b := self.flag(*second)):
                rest = f"(and (=> {b} {a}) (or (and {a} (not {b})) {rest}))"
        self.require(rest)

    def exclude_peeled(self, fewer_items: int) -> None:
        """Leave out the instances that the lemma for so many fewer items settles, if any."""
        if OWN_PARTITION in self.reductions:
            self.require("false")
        rho = number(self.statement.rho)
        if fewer_items == 1:
            self.require(*(f"(< {self.value(i, 0)} {rho})" for i in self.firsts))
        for a, b in combinations(self.items, 2) if fewer_items else ():
            pair = [f"(+ {self.value(i, a)} {self.value(i, b)})" for i in self.rows]
            for i in self.firsts:
                prized = (f"(> {worth} 1)" for k, worth in enumerate(pair) if k != i)
                self.require(some([f"(< {pair[i]} {rho})", *prized]))

    def literal(self, literal: Literal) -> Term:
        condition, holds = literal
        if condition.kind == DIVISIBLE:
            term = condition.terms[0][0]
        elif not (term := self._written.get(condition, "")):
            left = total(times(factor, name) for name, factor in condition.terms)
            right = times(condition.bound, self.unit) if condition.bound else "0"
            term = f"({'<' if condition.kind == BELOW else '='} {left} {right})"
            self._written[condition] = term
        return term if holds else f"(not {term})"

    def case(self, case: Case) -> Term:
        return every([self.literal(literal) for literal in case])

    def point(self, solver: Solver) -> Point:
        return Point.at(self.statement, solver.model(self.reals, self.flags))
