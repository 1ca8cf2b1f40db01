"""The best ratio of a size: push each counterexample down, and try to prove the ratio reached."""

from __future__ import annotations

from contextlib import closing, suppress
from dataclasses import replace
from fractions import Fraction
from itertools import permutations

from search.algorithms.messages import RATIO
from search.finding import choices_of
from search.proofs.attempt import REFUTED, Attempt
from search.proofs.cases import holds_at
from search.proofs.definitions import Definitions
from search.proofs.dues import dues, views
from search.proofs.paths import Paths
from search.proofs.prover import Prover
from search.proofs.smt import Solver, every, infimum, interrupted_by, number, some, total
from search.proofs.statement import Statement
from search.proofs.unknowns import Point, defined_in
from search.proofs.valuations import Bundle, Bundles, Valuations
from solver import Budget, Instance, Undecided, best_allocation, maximin_partition, shares
from solver.basics.allocation import bundle_value

MARGIN = Fraction(1, 10**6)
"""The finding that shows a ratio to be the best is for a rho so much above it."""
_ROUNDS = 25


def tighten(prover: Prover, statement: Statement, budget: Budget) -> tuple[Attempt, Attempt | None]:
    """The attempt at the lowest rho so far, and the refuted one before it, if any."""
    above = None
    while (attempt := prover.decide(statement, budget)).outcome == REFUTED:
        if attempt.lowest is None:
            with suppress(Undecided), interrupted_by(prover.interrupt):
                push = _push_path if statement.algorithm else _push_instance
                attempt.lowest, attempt.counterexample = push(attempt, budget)
        if not attempt.lowest:
            break
        above, statement = attempt, replace(statement, rho=attempt.lowest)
        if statement not in prover.attempts and not statement.algorithm:
            prover.attempt(statement).allocations = list(attempt.allocations)
    return attempt, above


def _push_path(attempt: Attempt, budget: Budget) -> tuple[Fraction | None, Instance]:
    """The least ratio on the counterexample's path, and an instance at it, or all but at it."""
    statement, instance = attempt.statement, attempt.counterexample
    assert instance and attempt.finding
    if attempt.finding["failure"] != RATIO:
        return Fraction(0), instance
    with closing(Paths(statement, budget)) as paths:
        path = paths.follow(Point.of(statement, instance), choices_of(attempt.finding), True)
    if path.uses_rho or path.obstacle or path.result is None:
        why = "uses rho, so that a failure at one rho says nothing of another; give --rho"
        attempt.obstacle = path.obstacle or f"--tighten does not apply: the code {why}"
        return None, instance
    # With all values and constants in a free `unit`, what she is owed may be taken to be 1.
    formula, case = Definitions(statement, "unit"), tuple(x for x in path.case if not x[0].is_free)
    formula.declare("unit")
    formula.declare("ratio")
    defined, placements = defined_in(c.terms for c, _ in case), set(attempt.placements)
    ways = [
        every(
            [due.guard, *(f"(<= {x} ratio)" for x in due.has), *(f"(>= {x} 1)" for x in due.owed)]
        )
        for view in views(path.result)
        for due in dues(formula, *view)
    ]
    formula.require("(> unit 0)", *formula.definitions(defined, placements))
    formula.require(formula.case(case), some(ways))
    while True:
        least, point = _lowest(formula, budget)
        if least >= statement.rho:
            attempt.obstacle = "--tighten does not apply: the failure is one of rounding"
            return None, instance
        if holds_at(case, point):
            return least, point.instance()
        for each in formula.refuting(point, defined, placements):
            formula.require(formula.no_less(*each))


def _lowest(formula: Definitions, budget: Budget) -> tuple[Fraction, Point]:
    least, solver, rho = infimum(formula, "ratio", budget), Solver(formula), formula.statement.rho
    assert least is not None
    for slack in (Fraction(0), min(MARGIN, abs(rho - least) or MARGIN) / 2):
        with solver.supposing([f"(<= ratio {number(least + slack)})"]):
            if solver.satisfiable(budget):
                model = solver.model([*formula.reals, "unit"], formula.flags)
                scaled = {name: model[name] / model["unit"] for name in formula.reals}
                return least, Point.at(formula.statement, model | scaled)
    raise AssertionError(f"no instance comes close to the infimum {least}")


def _push_instance(attempt: Attempt, budget: Budget) -> tuple[Fraction, Instance]:
    """The lowest best ratio that linear programs reach from here, with its instance."""
    instance, known = attempt.counterexample, list(attempt.allocations)
    assert instance
    ratio, _ = _best(instance, budget)
    for _ in range(_ROUNDS):
        formula = _cell(attempt.statement, instance, known, budget)
        bound, solver = infimum(formula, "ratio", budget), Solver(formula)
        if bound is None or bound >= ratio:
            break
        with solver.supposing([f"(<= ratio {number(bound)})"]):
            solver.satisfiable(budget)
            lower = formula.point(solver).instance()
        reached, allocation = _best(lower, budget)
        known.append(allocation)
        if reached < ratio:
            ratio, instance = reached, lower
    return ratio, instance


def _best(instance: Instance, budget: Budget) -> tuple[Fraction, Bundles]:
    best = best_allocation(instance, budget=budget)
    if best.ratio is None or not best.proved:
        raise Undecided("the time ran out")
    return best.ratio, best.allocation


def _cell(
    statement: Statement, instance: Instance, known: list[Bundles], budget: Budget
) -> Valuations:
    """Instances with these flags and partitions, where `known` fail the same agents as here."""
    formula, mms = Valuations(statement), shares(instance, budget)
    formula.declare("ratio")
    formula.require("(>= ratio 0)")
    for i in formula.firsts:
        flags = instance.divisible[i]
        if statement.divides:
            formula.require(
                *(f"(= {formula.flag(i, j)} {str(x).lower()})" for j, x in enumerate(flags))
            )
        parts = maximin_partition(instance.values[i], flags, instance.n, budget).parts
        poured = [f"pours{i}_{k}" for k in range(instance.n)]
        for part, amount in zip(parts, poured, strict=True):
            formula.declare(amount)
            load = total([amount, *(formula.value(i, j) for j, _ in part if not flags[j])])
            formula.require(f"(>= {amount} 0)", f"(>= {load} 1)")
        pool = total(formula.value(i, j) for j in formula.items if flags[j])
        formula.require(f"(<= {total(poured)} {pool})")
    failing: dict[tuple[int, Bundle], None] = {}
    for bundles in known:
        exact = [[*map(Fraction, bundle)] for bundle in bundles]
        ratios = [[bundle_value(instance, i, b) / mms[i] for b in exact] for i in formula.rows]
        for order in permutations(range(instance.n)):
            budget.spend(0)
            _, i, k = min((ratios[i][k], i, k) for i, k in enumerate(order))
            failing[i, bundles[k]] = None
    formula.require(*[f"(<= {formula.worth(i, bundle)} ratio)" for i, bundle in failing])
    return formula
