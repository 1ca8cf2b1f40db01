"""Clauses over Boolean variables, some of which stand for linear inequalities.

Variables are numbered in the order in which they are made, and a refutation names them by these
numbers. So any change to what this package states, or in which order, needs a new `HEADER` in
refutations.py.
"""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from math import gcd, lcm

from ..verdict import Meter, Unknown

Literal = int
"""k if Boolean variable k holds, and -k if it fails."""
Clause = tuple[Literal, ...]
Terms = tuple[tuple[int, int], ...]
"""Each real variable with its factor. Variable 0 is the number 1."""

TRUE, FALSE = 1, -1
_MOST_WORDS = 50_000_000
"""A limit on the size of a formula, which keeps it within about a gigabyte."""


class Form(dict[int, Fraction | int]):
    """A linear form: the factor of each real variable. Variable 0 is the number 1."""

    def __add__(self, other: Form) -> Form:
        return total((self, other))

    def __sub__(self, other: Form) -> Form:
        return self + other * -1

    def __mul__(self, factor: Fraction | int) -> Form:
        return Form({x: a * factor for x, a in self.items() if factor})


ZERO, ONE = Form(), Form({0: 1})


def total(forms: Iterable[Form]) -> Form:
    result = Form()
    for form in forms:
        for x, a in form.items():
            result[x] = result.get(x, 0) + a
    return result


class Formula:
    """Facts that hold on every instance that is left to rule out.

    Whatever is stated must be true there once each new variable has its intended value. Stating
    less is always safe, so a literal from `every` or `some` only implies what it stands for.
    """

    def __init__(self, meter: Meter) -> None:
        self.meter, self.booleans, self._reals, self._words = meter, 1, 0, 0
        self.clauses: list[Clause] = [(TRUE,)]
        self.atoms: dict[Literal, Terms] = {}
        """These variables hold if the sum of their terms is at most 0, and only then."""
        self.goals: list[Clause] = []
        """The literals of each must not all hold together with the clauses."""
        self._atoms: dict[Terms, Literal] = {}
        self._gates: dict[tuple[Clause, ...], Literal] = {}
        self._unsigned = {0}

    def boolean(self) -> Literal:
        self.booleans += 1
        return self.booleans

    def real(self, signed: bool = False) -> Form:
        self._reals += 1
        form = Form({self._reals: 1})
        if not signed:
            self._unsigned.add(self._reals)
            self.state(self.at_most(ZERO, form))
        return form

    def is_unsigned(self, form: Form) -> bool:
        """Whether it is evidently never negative."""
        return all(a >= 0 and x in self._unsigned for x, a in form.items())

    def state(self, *literals: Literal) -> None:
        """One of these holds."""
        self._grow(len(literals))
        kept = dict.fromkeys(x for x in literals if x != FALSE)
        if TRUE not in kept and not any(-x in kept for x in kept):
            self.clauses.append(tuple(kept) or (FALSE,))

    def equate(self, left: Form, right: Form, when: Literal = TRUE) -> None:
        self.state(-when, self.at_most(left, right))
        self.state(-when, self.at_most(right, left))

    def at_most(self, left: Form, right: Form) -> Literal:
        self._grow(5 * (len(left) + len(right)))
        form = sorted((x, a) for x, a in (left - right).items() if a)
        if not form or not form[-1][0]:
            return FALSE if form and form[0][1] > 0 else TRUE
        scale = lcm(*[a.denominator for _, a in form])
        factors = [a.numerator * (scale // a.denominator) for _, a in form]
        unit = gcd(*factors)
        terms = tuple([(x, a // unit) for (x, _), a in zip(form, factors, strict=True)])
        if terms not in self._atoms:
            self._atoms[terms] = self.boolean()
            self.atoms[self.booleans] = terms
        return self._atoms[terms]

    def below(self, left: Form, right: Form) -> Literal:
        return -self.at_most(right, left)

    def gate(self, clauses: Iterable[Clause]) -> Literal:
        """A literal that implies all of these."""
        key = tuple(clause for clause in clauses if TRUE not in clause)
        if not key or (len(key) == 1 and len(key[0]) <= 1):
            return TRUE if not key else key[0][0] if key[0] else FALSE
        if key not in self._gates:
            self._gates[key] = self.boolean()
            for clause in key:
                self.state(-self._gates[key], *clause)
        return self._gates[key]

    def every(self, literals: Iterable[Literal]) -> Literal:
        return self.gate((x,) for x in literals)

    def some(self, literals: Iterable[Literal]) -> Literal:
        return self.gate([tuple(x for x in literals if x != FALSE)])

    def masked(self, value: Form, when: Literal) -> Form:
        """`value`, which is never negative, if `when` holds; and otherwise 0."""
        if when in (TRUE, FALSE):
            return value if when == TRUE else ZERO
        result = self.real()
        self.state(self.at_most(result, value))
        self.state(-when, self.at_most(value, result))
        self.state(when, self.at_most(result, ZERO))
        return result

    def _grow(self, words: int) -> None:
        self._words += 8 + words
        self.meter.spend(1 + words // 4)
        if self._words > _MOST_WORDS:
            raise Unknown("its formula is too large to check")
