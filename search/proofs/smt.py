"""Formulas as standard SMT-LIB text, and Z3 to decide them."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

import z3

from solver import Budget, Undecided

Term = str

_FOR_EVER = 2**32 - 1
_MOST_CHARACTERS = 10**8
"""Of a formula. Z3 needs some tens of bytes for each, and would not decide it in a day."""
_checks: dict[Any, Budget] = {}
"""The contexts in which Z3 is at work."""


class TooLarge(Exception):
    """No amount of time will do, since a formula cannot even be written down."""


def number(x: Fraction | int) -> Term:
    if x < 0:
        return f"(- {number(-x)})"
    return str(x.numerator) if x.denominator == 1 else f"(/ {x.numerator} {x.denominator})"


def times(factor: Fraction | int, term: Term) -> Term:
    if term == "1":
        return number(factor)
    return term if factor == 1 or term == "0" else f"(* {number(factor)} {term})"


def _joined(operator: str, neutral: Term, terms: Iterable[Term]) -> Term:
    """The standard allows these operators only with two arguments or more."""
    kept = [term for term in terms if term != neutral] or [neutral]
    return kept[0] if len(kept) == 1 else f"({operator} {' '.join(kept)})"


def total(terms: Iterable[Term]) -> Term:
    return _joined("+", "0", terms)


def every(terms: Iterable[Term]) -> Term:
    return _joined("and", "true", terms)


def some(terms: Iterable[Term]) -> Term:
    return _joined("or", "false", terms)


class Formula:
    """Declarations and assertions, in the order in which they were made."""

    def __init__(self) -> None:
        self.lines: list[str] = []
        self._declared: set[str] = set()
        self._characters = 0

    def declare(self, name: str, sort: str = "Real") -> bool:
        """Whether the name is new."""
        if name in self._declared:
            return False
        self._declared.add(name)
        self.lines.append(f"(declare-fun {name} () {sort})")
        return True

    def require(self, *terms: Term) -> None:
        self.lines += [f"(assert {term})" for term in terms]
        self._characters += sum(map(len, terms))
        if self._characters > _MOST_CHARACTERS:
            raise TooLarge(f"the formula has grown past {_MOST_CHARACTERS:,} characters")

    def script(self, comment: str) -> str:
        head = [f"; {line}".rstrip() for line in comment.splitlines()]
        body = ["(set-logic QF_LRA)", "(set-info :status unsat)", *self.lines, "(check-sat)\n"]
        return "\n".join(head + body)


class Solver:
    """Decides a formula that keeps growing, and keeps what it has learnt."""

    def __init__(self, formula: Formula) -> None:
        self._formula, self._read = formula, 0
        self._context = z3.Context()
        self._z3 = z3.SolverFor("QF_LRA", ctx=self._context)
        self._z3.set("smt.arith.solver", 2, "smt.relevancy", 0, "ctrl_c", False)
        self._z3.push()  # without a scope, Z3 starts afresh at each check
        self._constants: dict[str, Any] = {}
        self._timeout = _FOR_EVER

    def _catch_up(self) -> None:
        if new := self._formula.lines[self._read :]:
            self._z3.from_string("".join(new))
            self._read += len(new)

    @property
    def is_behind(self) -> bool:
        """Whether the formula has grown. If so, `leave` all scopes before going on."""
        return self._read < len(self._formula.lines)

    def enter(self, terms: Iterable[Term]) -> None:
        """A scope, in which `terms` hold."""
        text = every(terms)
        self._catch_up()
        self._z3.push()
        self.suppose(text)

    def leave(self, scopes: int) -> None:
        if scopes:
            self._z3.pop(scopes)

    @contextmanager
    def supposing(self, terms: Iterable[Term] = ()) -> Iterator[None]:
        self.enter(terms)
        try:
            yield
        finally:
            self.leave(1)

    def suppose(self, term: Term) -> None:
        """One more term for the innermost scope."""
        if term != "true":
            self._z3.from_string(f"(assert {term})")

    def satisfiable(self, budget: Budget, switches: Iterable[str] = ()) -> bool:
        """With these Boolean variables true. Raises `Undecided` if the time runs out."""
        self._catch_up()
        budget.spend(0)
        if abs((timeout := _milliseconds(budget)) - self._timeout) > 100:
            self._timeout = timeout
            self._z3.set("timeout", timeout)
        return _check(self._z3, budget, *(self._constant(name, z3.Bool) for name in switches))

    def interrupt(self) -> None:
        """From another thread: a check that is under way ends undecided."""
        self._z3.interrupt()

    def model(self, reals: Iterable[str], flags: Iterable[str] = ()) -> dict[str, Any]:
        """A `Fraction` or a `bool` for each, from the last check that was satisfiable."""
        model, context, value = self._z3.model(), self._context.ref(), (z3.Ast * 1)()

        def read(name: str, make: Any, reader: Any) -> Any:  # `model.eval` is many times slower
            if not z3.Z3_model_eval(context, model.model, self._constant(name, make).ast, 1, value):
                raise RuntimeError(f"Z3 has no value for {name}")
            return reader(context, value[0])

        point: dict[str, Any] = {
            x: Fraction(read(x, z3.Real, z3.Z3_get_numeral_string)) for x in reals
        }
        return point | {x: read(x, z3.Bool, z3.Z3_get_bool_value) == z3.Z3_L_TRUE for x in flags}

    def _constant(self, name: str, make: Any) -> Any:
        if name not in self._constants:
            self._constants[name] = make(name, self._context)
        return self._constants[name]


def infimum(formula: Formula, name: str, budget: Budget) -> Fraction | None:
    """Of a variable that is bounded below; `None` if the formula has no solution."""
    budget.spend(0)
    context = z3.Context()
    optimizer = z3.Optimize(ctx=context)
    optimizer.set("timeout", _milliseconds(budget), "ctrl_c", False)
    optimizer.from_string("".join(formula.lines))
    goal = optimizer.minimize(z3.Real(name, context))
    return Fraction(goal.lower_values()[1].as_string()) if _check(optimizer, budget) else None


def _check(solver: Any, budget: Budget, *switches: Any) -> bool:
    _checks[solver.ctx] = budget
    try:
        answer = solver.check(*switches)
    finally:
        del _checks[solver.ctx]
    if answer == z3.unknown:
        raise Undecided("the time ran out")
    return bool(answer == z3.sat)


@contextmanager
def interrupted_by(stop: threading.Event) -> Iterator[None]:
    """Meanwhile, a check under a budget with this `stop` ends once that is set.

    It takes a thread, since Python runs no signal handler while Z3 works in the main one. The
    guard of the command line covers the wait until the handler has set `stop`.
    """
    done = threading.Event()

    def watch() -> None:
        while not done.wait(0.1):
            for context, budget in list(_checks.items()) if stop.is_set() else ():
                if budget.stop is stop:
                    context.interrupt()

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        done.set()


def _milliseconds(budget: Budget) -> int:
    left = budget.seconds_left
    return _FOR_EVER if left is None else min(_FOR_EVER, int(1000 * left) + 1)
