"""The agents of a class: their values, their flags, and what the reductions say of them."""

from __future__ import annotations

from fractions import Fraction
from itertools import combinations, pairwise

from .bins import Bins
from .clauses import FALSE, ONE, TRUE, Form, Formula, Literal, total
from .reading import Bundle, Claim


class Person:
    """All the agents of one type. `liquid[j]` is her value if she divides the item, else 0."""

    def __init__(
        self, formula: Formula, claim: Claim, flags: list[Literal], reductions: set[str]
    ) -> None:
        self.formula, self.claim, self.flags = formula, claim, flags
        self.values = [formula.real() for _ in range(claim.m)]
        self.liquid = [formula.masked(v, d) for v, d in zip(self.values, flags, strict=True)]
        self.solid = [v - w for v, w in zip(self.values, self.liquid, strict=True)]
        self.placing: list[Literal] = []
        """Whether each item lies in each bin, once her values are lowered."""
        self._all = (1,) * claim.m
        self._reached: dict[tuple[int, Bundle], Form] = {}
        if claim.ordered or "ranked alike" in reductions:
            for larger, smaller in pairwise(self.values):
                formula.state(formula.at_most(smaller, larger))
        if "lowered" in reductions:
            self._lower("few divisible" in reductions)
        elif "scaled" in reductions:
            self._reach(claim.n, self._all, ONE)
        if claim.small_items:
            for value in self.values:
                formula.state(formula.below(value, self.reached(claim.n) * claim.rho))

    def piece(self, j: int, fraction: Fraction | int) -> Form:
        return self.values[j] if fraction == 1 else self.liquid[j] * fraction

    def worth(self, bundle: Bundle) -> Form:
        return total(self.piece(j, x) for j, x in enumerate(bundle) if x)

    def reached(self, count: int, bundle: Bundle | None = None) -> Form:
        """A level that she can reach in `count` bins, with `bundle` or else with all the items.

        Her share is such a level, and the highest.
        """
        key = count, bundle or self._all
        if key not in self._reached:
            self._reach(*key, self.formula.real())
        return self._reached[key]

    def _reach(self, count: int, bundle: Bundle, level: Form) -> None:
        self._reached[count, bundle] = level
        whole = [j for j, x in enumerate(bundle) if x == 1]
        pool = total(liquid * x for liquid, x in zip(self.liquid, bundle, strict=True))
        values, flags = [self.values[j] for j in whole], [self.flags[j] for j in whole]
        Bins(self.formula, values, flags, count).reach(level, [self.liquid[j] for j in whole], pool)

    def _lower(self, few_divisible: bool) -> None:
        formula, n = self.formula, self.claim.n
        bins, self._reached[n, self._all] = Bins(formula, self.values, self.flags, n), ONE
        self.placing = [place for places in bins.places for place in places]
        formula.equate(total(self.values), ONE * n)
        bins.hold([ONE] * n, at_least=False)
        if self.claim.goods == "indivisible":
            bins.hold([ONE] * n, at_least=True)
        if few_divisible:
            room = formula.real()  # in the emptiest bin
            bins.hold([ONE - room] * n, at_least=True)
            for flag, value in zip(self.flags, self.values, strict=True):
                formula.state(-flag, formula.below(room, value))


def people(formula: Formula, claim: Claim, reductions: set[str]) -> list[Person]:
    """One for each agent."""

    def flags() -> list[Literal]:
        never = claim.goods == "indivisible"
        return [FALSE if never else formula.boolean() for _ in range(claim.m)]

    common = flags() if claim.goods != "subjective" else None
    types = [Person(formula, claim, common or flags(), reductions) for _ in set(claim.kinds)]
    if "sorted items" in reductions:
        for j in range(claim.m - 1):
            columns = [(person.flags[j], person.flags[j + 1]) for person in types]
            falling = formula.at_most(types[0].values[j + 1], types[0].values[j])
            _not_behind(formula, columns, falling)
    if "sorted agents" in reductions:
        for k, (a, b) in enumerate(pairwise(types)):
            if claim.kinds.count(k) != claim.kinds.count(k + 1):
                continue
            if "ranked alike" in reductions:  # any order of the agents will do: this is by bins
                _not_behind(formula, list(zip(a.placing, b.placing, strict=True)), TRUE)
            else:
                falling = formula.at_most(b.values[0], a.values[0])
                _not_behind(formula, list(zip(a.flags, b.flags, strict=True)), falling)
    return [types[kind] for kind in claim.kinds]


def _not_behind(formula: Formula, flags: list[tuple[Literal, Literal]], tie: Literal) -> None:
    """At the first flags that differ, the left one is set. If none do, `tie` holds."""
    for left, right in reversed(flags):
        if left != right:
            tie = formula.gate([(left, -right), (left, tie), (-right, tie)])
    formula.state(tie)


def nobody_leaves(formula: Formula, agents: list[Person], fewer_items: int) -> None:
    """The lemma settles an instance if someone can leave and the others keep their shares.

    The others' bins are worth exactly 1. One item spoils one bin. Two items spoil two at most, and
    what is left of those makes a new bin if the two items are worth at most 1.
    """
    enough, m = ONE * agents[0].claim.rho, agents[0].claim.m
    for i, person in enumerate(agents):
        for value in person.values if fewer_items == 1 else ():
            formula.state(formula.below(value, enough))
        for a, b in combinations(range(m), 2):
            worths = [each.values[a] + each.values[b] for each in agents]
            harmed = [formula.below(ONE, worth) for k, worth in enumerate(worths) if k != i]
            formula.state(formula.below(worths[i], enough), *harmed)
