"""One run of the user's code: the instance that it gets, and the conditions that its path needs."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import reduce
from math import gcd
from typing import Any, NoReturn

from search.proofs.cases import BELOW, CHOICE, EQUALS, HIDDEN, Case, Condition
from search.proofs.recording.flags import Flags
from search.proofs.recording.numbers import (
    Opaque,
    Terms,
    Value,
    combined,
    over_one_denominator,
    primitive,
)
from search.proofs.recording.places import users_line
from search.proofs.unknowns import ONE, Form, Point, Rank, Share, Unknown
from search.tracing.words import Stop
from solver import Budget, Instance, maximin_partition, maximin_share, oracle

_LONGEST_PATH = 20_000
"""Conditions. Code that needs more is in a loop that recording, or a guess, has made endless."""
_AMPLE_WORK, _AMPLE_SECONDS = 10**7, 1
"""At the sizes that can be proved, the oracle needs a small part of such a budget."""
_WHOLE = Fraction(1)


class Escape(Stop):
    """A value left the recording numbers, so the path says nothing of other instances."""


class Impossible(Stop):
    """The hidden choices made so far are those of no real run."""


class Recorder:
    """The run is on `point`, and makes these `choices`. Beyond the literals `hidden`, it makes
    the hidden choices that a real run would.

    `escape` and `impossible` stand even if the code swallows the exception.
    """

    def __init__(self, point: Point, choices: Sequence[int] = (), hidden: Case = ()) -> None:
        self.point, self.statement = point, point.statement
        self.reals = self.statement.floats_as_reals
        self.literals: dict[Condition, bool] = {}
        self.escape: str | None = None
        self.impossible = False
        self.remarks: dict[str, str] = {}
        """Where the recording is less than faithful, each with its first line."""
        self._choices, self._decided = iter(choices), dict(hidden)
        self._made = {CHOICE: 0, HIDDEN: 0}
        self._answers: dict[Any, Any] = {}
        self._chains: dict[str, tuple[Any, int, bool]] = {}
        """For a variable in a falling list: the list, its place, and whether all are at least 0."""
        s, rows, flags = self.statement, {}, {}
        for i in s.firsts:
            names = [s.value(i, j) for j in range(s.m)]
            self._chains |= {x: (i, j, True) for j, x in enumerate(names) if s.ordered}
            rows[i] = tuple([Value(self, {name: 1}) for name in names])
            flags[i] = Flags(self, i) if s.divides else (False,) * s.m
        self.instance = Instance.unchecked(*(tuple(x[i] for i in s.rows) for x in (rows, flags)))

    def stop(self, cause: str) -> NoReturn:
        self.escape = self.escape or cause
        raise Escape(self.escape)

    def escaped(self, how: str, hint: str = "") -> NoReturn:
        self.stop(f"{how} ({users_line()}){hint}")

    def remark(self, how: str) -> None:
        if how not in self.remarks:
            self.remarks[how] = users_line()

    # Comparisons.

    def holds(self, condition: Condition) -> bool:
        if (known := self.literals.get(condition)) is None:
            known = self._note(condition, condition.holds_at(self.point))
        return known

    def _note(self, condition: Condition, holds: bool) -> bool:
        self.literals[condition] = holds
        if len(self.literals) > _LONGEST_PATH:
            self.escaped(f"one path makes more than {_LONGEST_PATH:,} comparisons")
        return holds

    def never_negative(self, terms: Terms, sign: int = 1) -> bool:
        """Whether `sign * terms` is at least 0 on the whole class, by evident means.

        Down a falling list, it is if the running sums of the factors are (Abel summation).
        """
        running: dict[Any, list[tuple[int, int, bool]]] = {}
        for name, x in terms.items():
            if name in self._chains:
                chain, place, positive = self._chains[name]
                running.setdefault(chain, []).append((place, sign * x, positive))
            elif sign * x < 0:
                return False
        for entries in running.values():
            total = 0
            for _, x, _ in sorted(entries):
                if (total := total + x) < 0:
                    return False
            if total and not entries[0][2]:
                return False
        return True

    def is_negative(self, terms: Terms, sign: int = 1) -> bool:
        """Of `sign * terms`."""
        if self.never_negative(terms, sign):
            return False
        if sign * terms.get(ONE, 0) < 0 and self.never_negative(terms, -sign):
            return True
        return self.holds(_condition(BELOW, terms, sign))

    def is_zero(self, terms: Terms) -> bool:
        for sign in (1, -1):
            if self.never_negative(terms, sign):
                return not self.is_negative(terms, -sign)
        return self.holds(_condition(EQUALS, terms, 1 if terms[max(terms)] > 0 else -1))

    def reading(self, number: Any) -> Any:
        """What it is worth in this run."""
        if type(number) is not Value:
            return number
        worth = self.point.worth
        return Fraction(worth(number.terms.items())) / (number.scale * worth(number.over))

    # Choices.

    def choose(self, count: int) -> int:
        """For the word `choose`."""
        return self._choose(count, CHOICE, next(self._choices, 0))

    def _choose(self, count: int, kind: str, preferred: int) -> int:
        """By halving, so that a path grows only with the logarithm of the number of options."""
        name, low, high = f"{kind}{self._made[kind]}", 0, count
        self._made[kind] += 1
        while high - low > 1:
            condition = Condition(BELOW, ((name, 1),), middle := (low + high) // 2)
            below = self._note(condition, self._decided.get(condition, preferred < middle))
            low, high = (low, middle) if below else (middle, high)
        return low

    def guess(self, a: Value, b: Value, sign: int) -> bool:
        """A comparison that is not linear. The proof covers both answers, whichever is true."""
        key = sign, *((primitive(x.terms), x.scale, x.over) for x in (a, b))
        if key not in self._answers:
            self.remark("quotients with different denominators are compared, which is not linear")
            gap = self.reading(a) - self.reading(b)
            self._answers[key] = bool(self._choose(2, HIDDEN, sign * gap < 0 if sign else not gap))
        return bool(self._answers[key])

    # Unknowns that stand for a sorted list or a share.

    def ranked(self, listed: Sequence[Terms], rank: int) -> Terms:
        forms = self._forms(listed)
        name = Unknown(Rank(forms, rank))
        self._chains[name] = forms, rank, all(map(self.never_negative, listed))
        return {name: 1}

    def _forms(self, listed: Sequence[Terms]) -> tuple[Form, ...]:
        """In an order that does not depend on how they came, and that falls if it evidently can."""

        def place(form: Form) -> Any:
            return [self._chains.get(name, (0, 0))[1] for name, _ in form], form

        return tuple(sorted((tuple(sorted(terms.items())) for terms in listed), key=place))

    def limited_by(self, budget: Budget) -> None:
        work, seconds = budget.work, budget.seconds_left
        if (work is not None and work < _AMPLE_WORK) or (
            seconds is not None and seconds < _AMPLE_SECONDS
        ):
            self.escaped("a maximin share is computed within a Budget that may run out")

    def share(self, values: Sequence[Any], divisible: Any, n: int) -> Any:
        first, listed, scale = self._read(values, divisible, n)
        factor = gcd(*(x for terms in listed for x in terms.values()))
        listed = [{name: x // factor for name, x in terms.items()} for terms in listed]
        terms = self._own_share(listed, divisible, n) or self._any_share(listed, divisible, n)
        return first.made({name: factor * x for name, x in terms.items()}, scale, first.over)

    def _read(
        self, values: Sequence[Any], divisible: Any, n: int
    ) -> tuple[Value, list[dict[str, int]], int]:
        """One of the values, and all over its denominator. It raises where the oracle would."""
        for value in values:
            if type(value) is Opaque:
                value.escape()
        first = next(value for value in values if type(value) is Value)
        values = [first.operand(value) for value in values]
        if (common := over_one_denominator(first, values)) is None:
            self.escaped("a maximin share is asked of quotients with different denominators")
        signs = [-int(self.is_negative(terms)) for terms in common[0]]
        maximin_share(
            signs, divisible.plain if type(divisible) is Flags else divisible, n, Budget()
        )
        return first, *common

    def _own_share(self, listed: Sequence[Terms], divisible: Any, n: int) -> Terms | None:
        """`si`, if this is agent i's row in any order, with her flags, which need not be read."""
        s, names = self.statement, [name for terms in listed for name in terms]
        if n != s.n or any(list(terms.values()) != [1] for terms in listed):
            return None
        for i in s.firsts:
            row = {s.value(i, j): j for j in range(s.m)}
            if sorted(names) != sorted(row):
                continue
            own: Any = self.instance.divisible[i]
            if type(divisible) is Flags and divisible.names == own.names and names == list(row):
                return {f"s{i}": 1}
            flags = [False] * s.m if divisible is None else [*map(bool, divisible)]
            if (not s.divides or own.are_read) and flags == [own[row[x]] for x in names]:
                return {f"s{i}": 1}
        return None

    def _any_share(self, listed: Sequence[Terms], divisible: Any, n: int) -> Terms:
        def total(some: Sequence[Terms]) -> Terms:
            return reduce(lambda a, b: combined(a, 1, b, 1), some, {})

        if n == 1:
            return total(listed)
        flags = [False] * len(listed) if divisible is None else list(divisible)
        whole = [terms for terms, flag in zip(listed, flags, strict=True) if terms and not flag]
        pool = total([terms for terms, flag in zip(listed, flags, strict=True) if flag])
        if len(whole) < n and not pool:
            return {}
        return {Unknown(Share(self._forms(whole), tuple(sorted(pool.items())), n)): 1}

    def partition(self, values: Sequence[Any], divisible: Any, n: int) -> oracle.Share:
        """Any partition that reaches the share, with its parts in any order."""
        share, (_, listed, _) = self.share(values, divisible, n), self._read(values, divisible, n)
        if divisible is not None and any(divisible):
            self.escaped(
                "a partition cuts divisible items into fractions that depend on the values"
            )
        key = n, *(tuple(sorted(terms.items())) for terms in listed)
        if key not in self._answers:
            if n > 1:
                self.remark("the oracle may return any of several best partitions")
            real = maximin_partition([*map(self.reading, values)], None, n, Budget()).parts
            places: Mapping[int, int] = {j: k for k, part in enumerate(real) for j, _ in part}
            self._answers[key] = [self._choose(n, HIDDEN, places[j]) for j in range(len(values))]
        parts = [[j for j, at in enumerate(self._answers[key]) if at == k] for k in range(n)]
        if any(sum(values[j] for j in part) < share for part in parts):
            self.impossible = True
            raise Impossible
        return oracle.Share(share, share, tuple(tuple((j, _WHOLE) for j in p) for p in parts))


def _condition(kind: str, terms: Terms, sign: int) -> Condition:
    """That `sign * terms` is below 0, or equals it."""
    unit = sign * gcd(*terms.values())
    form = sorted([(name, x // unit) for name, x in terms.items() if name != ONE])
    return Condition(kind, tuple(form), -terms.get(ONE, 0) // unit)
