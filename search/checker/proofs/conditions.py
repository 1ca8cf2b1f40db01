"""The conditions of a certificate as literals, with the definitions of the variables in them."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import combinations

from ..verdict import Failed
from .bins import Bins, Labels, cap, labellings
from .clauses import FALSE, ONE, ZERO, Form, Formula, Literal, total
from .people import Person
from .reading import Certificate, Rank, Share, Sum, Variable


class Conditions(dict[int, Literal]):
    """The literal for each number in a case. A variable is defined when it is first needed.

    Each definition can be met on every instance, so none of them leaves an instance out.
    """

    def __init__(self, formula: Formula, certificate: Certificate, agents: list[Person]) -> None:
        self.formula, self.certificate, self.agents = formula, certificate, agents
        self._forms: dict[Variable, Form] = {}
        self._ranks: dict[tuple[Sum, ...], dict[int, Form]] = {}

    def __missing__(self, k: int) -> Literal:
        formula, condition = self.formula, self.certificate.conditions[abs(k) - 1]
        for u in sorted(condition.unknowns):
            self._form([(("u", u, 0), 1)])  # those before it are there, so nothing recurses deeply
        if condition.relation == "divisible":
            _, i, j = condition.terms[0][0]
            literal = self.agents[i].flags[j] * (k // abs(k))
        elif condition.relation == "below":
            literal = formula.below(self._form(condition.terms), ZERO) * (k // abs(k))
        elif condition.relation == "equals":
            form = self._form(condition.terms)
            sides = formula.at_most(form, ZERO), formula.at_most(ZERO, form)
            literal = formula.every(sides) if k > 0 else formula.some(-side for side in sides)
        else:
            raise Failed(f"the checker does not know the relation {condition.relation}")
        self[k] = literal
        return literal

    def _form(self, terms: Iterable[tuple[Variable, int]]) -> Form:
        for variable, _ in terms:
            if variable not in self._forms:
                self._forms[variable] = self._define(variable)
        return total(self._forms[variable] * factor for variable, factor in terms)

    def _define(self, variable: Variable) -> Form:
        letter, i, j = variable
        if letter == "1":
            return ONE
        if letter == "v":
            return self.agents[i].values[j]
        if letter in ("c", "h"):
            return self.formula.real(signed=True)
        if letter == "s":
            person, n = self.agents[i], len(self.agents)
            ways = self._ways(variable, len(person.values), n)
            cap(self.formula, person.reached(n), person.solid, total(person.liquid), n, ways)
            return person.reached(n)
        if letter == "u":
            unknown = self.certificate.unknowns[i]
            if isinstance(unknown, Share):
                return self._share(unknown, self._ways(variable, len(unknown.of), unknown.parts))
            return self._rank(unknown)
        raise Failed(f"the checker does not know variables named {letter}")

    def _ways(self, share: Variable, items: int, bins: int) -> Iterable[Labels]:
        """Any placements may be left out: that only makes the share less well known."""
        listed = self.certificate.placements
        return labellings(items, bins) if listed is None else listed.get(share, [])

    def _share(self, share: Share, ways: Iterable[Labels]) -> Form:
        pool, *values = [self._at_least_zero(self._form(x)) for x in (share.pool, *share.of)]
        level, bins = (
            self.formula.real(),
            Bins(self.formula, values, [FALSE] * len(values), share.parts),
        )
        bins.reach(level, [], pool)
        cap(self.formula, level, values, pool, share.parts, ways)
        return level

    def _at_least_zero(self, form: Form) -> Form:
        formula = self.formula
        if formula.is_unsigned(form):
            return form
        result = formula.real()
        formula.state(formula.at_most(form, result))
        formula.state(formula.at_most(result, form), formula.at_most(result, ZERO))
        return result

    def _rank(self, rank: Rank) -> Form:
        """At most `place` of the forms are larger than it, and at most those after it smaller."""
        formula, forms = self.formula, [self._form(x) for x in rank.of]
        result = formula.real(signed=not all(map(formula.is_unsigned, forms)))
        for some in combinations([formula.at_most(x, result) for x in forms], rank.place + 1):
            formula.state(*some)
        no_less = [formula.at_most(result, x) for x in forms]
        for some in combinations(no_less, len(forms) - rank.place):
            formula.state(*some)
        known = self._ranks.setdefault(rank.of, {})  # the rest are hints
        for place, other in known.items():
            formula.state(
                formula.at_most(*((result, other) if place < rank.place else (other, result)))
            )
        known[rank.place] = result
        if len(known) == len(forms):
            formula.equate(total(known.values()), total(forms))
        return result
