"""Finding an instance in a case, for one case after another that begin alike."""

from __future__ import annotations

from collections.abc import Sequence

from search.proofs.cases import BELOW, EQUALS, Case, Literal, Placements, holds_at
from search.proofs.definitions import Definitions
from search.proofs.smt import Solver, Term
from search.proofs.statement import Statement
from search.proofs.unknowns import Point, defined_in
from solver import Budget


class Regions:
    """The solver has a scope for each literal of the last case, and keeps those that the next has.

    An unknown is defined in the scope of the first literal that needs it. That a share is no less
    than what any placement reaches would take thousands of clauses, so they are added one by one,
    whenever the solver puts a share too low. `placements` has those that were needed.
    """

    def __init__(self, statement: Statement) -> None:
        self.formula = Definitions(statement)
        self.solver = Solver(self.formula)
        self.placements: Placements = set()
        self._scopes: list[tuple[Literal, dict[str, None]]] = []
        """Each literal, and all that is defined up to it."""
        self._is_stale = False

    def point_in(self, case: Case, budget: Budget, more: Sequence[Term] = ()) -> Point | None:
        """One at which the terms `more` hold too, if there is any. Raises `Undecided`."""
        case = tuple(literal for literal in case if not literal[0].is_free)
        defined = self._enter(case, budget)
        with self.solver.supposing(more):
            while self.solver.satisfiable(budget):
                point = self.formula.point(self.solver)
                if not defined or holds_at(case, point):
                    return point
                for name, placement in self.formula.refuting(point, defined, self.placements):
                    self.solver.suppose(self.formula.no_less(name, placement))
                self._is_stale = True
        return None

    def corner_and_centre(
        self, case: Case, budget: Budget, more: Sequence[Term] = ()
    ) -> list[Point]:
        """`point_in`, and if there is one, a second where no comparison of values is a tie."""
        if (corner := self.point_in(case, budget, more)) is None:
            return []
        edges = [
            self.formula.literal((condition._replace(kind=EQUALS), False))
            for condition, holds in case
            if condition.kind == BELOW and not holds
            if all(name[0] == "v" for name, _ in condition.terms)
        ]
        centre = self.point_in(case, budget, [*more, *edges]) if edges else None
        return [corner] if centre is None else [corner, centre]

    def _enter(self, case: Case, budget: Budget) -> dict[str, None]:
        scopes, formula, kept = self._scopes, self.formula, 0
        while kept < min(len(scopes), len(case)) and scopes[kept][0] == case[kept]:
            kept += 1
        for name in defined_in(condition.terms for condition, _ in case[kept:]):
            formula.definition(name)  # which may add to the formula, under all scopes
        if self._is_stale or self.solver.is_behind:
            kept, self._is_stale = 0, False
        self.solver.leave(len(scopes) - kept)
        del scopes[kept:]
        for literal in case[kept:]:
            budget.spend(0)
            before = scopes[-1][1] if scopes else {}
            defined = defined_in([literal[0].terms], dict(before))
            facts = formula.definitions(list(defined)[len(before) :], self.placements, before)
            self.solver.enter([*facts, formula.literal(literal)])
            scopes.append((literal, defined))
        return scopes[-1][1] if scopes else {}
