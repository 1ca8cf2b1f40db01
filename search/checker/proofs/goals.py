"""What a certificate leaves to show: goals, each a set of instances that must be empty."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

from ..notions import bins_of
from ..verdict import Failed, Meter, Unknown
from .clauses import Formula, Literal
from .conditions import Conditions
from .fairness import short, unmatched
from .people import nobody_leaves, people
from .reading import Allocation, Case, Certificate

_MOST_LITERALS = 100_000_000
"""In all the goals together, which keeps them within about a gigabyte."""


class Goal(NamedTuple):
    """No instance is in `case`; or none on which `allocation` leaves someone short.

    For existence, only those instances count on which none of the allocations works.
    """

    certificate: Certificate
    case: Case
    allocation: Allocation | None
    complaint: str
    """What is wrong if there is such an instance."""


def goals_of(certificate: Certificate, meter: Meter) -> list[Goal]:
    """Those of its lemmas come first. Goals that begin alike stand together."""
    lemma = goals_of(certificate.lemma, meter) if certificate.lemma else []
    goals = [goal._replace(complaint=f"the lemma: {goal.complaint}") for goal in lemma]
    gaps = _gaps(certificate.cases, meter)
    if certificate.claim.proof != "existence":
        goals += [
            Goal(certificate, gap, None, "some instance takes none of the paths") for gap in gaps
        ]
        for k, (case, end) in enumerate(zip(certificate.cases, certificate.ends, strict=True)):
            if not isinstance(end, str) and certificate.claim.has_formula:
                complaint = f"on path {k}, the allocation can leave an agent short"
                goals.append(Goal(certificate, case, end, complaint))
        return sorted(goals, key=lambda goal: goal.case)
    if next(gaps, None) is not None:
        raise Failed("the cases do not cover everything")
    for k, case in enumerate(
        [] if "own partition" in certificate.reductions else certificate.cases
    ):
        complaint = f"in case {k}, there is an instance on which none of the allocations works"
        goals.append(Goal(certificate, case, None, complaint))
    return goals


def _gaps(cases: list[Case], meter: Meter) -> Iterator[Case]:
    """Split on the first condition of the first case that is left, until none is or one holds."""
    stack: list[tuple[Case, list[Case]]] = [((), cases)]
    size = 0
    while stack:
        start, rests = stack.pop()
        meter.spend(1 + len(rests))
        if not rests:
            if (size := size + 10 + len(start)) > _MOST_LITERALS:
                raise Unknown("its cases leave too many branches to check")
            yield start
        elif all(rests):
            for k in (rests[0][0], -rests[0][0]):
                left = [
                    rest[1:] if rest[0] == k else tuple(x for x in rest if x != k)
                    for rest in rests
                    if -k not in rest
                ]
                stack.append(((*start, k), left))


def formula_for(goals: Sequence[Goal], meter: Meter) -> Formula:
    """The clauses of some goals of one certificate."""
    certificate, formula = goals[0].certificate, Formula(meter)
    if any(goal.certificate is not certificate for goal in goals):
        raise Failed("a part of the refutation is about two statements")
    claim = certificate.claim
    agents = people(formula, claim, certificate.reductions)
    conditions = Conditions(formula, certificate, agents)
    envies = claim.has_formula and not bins_of(claim.notion, claim.n)
    falls_short = cache(short)

    def is_short(i: int, allocation: Allocation, place: int) -> Literal:
        others = allocation[:place] + allocation[place + 1 :] if envies else ()
        return falls_short(agents[i], allocation[place], others)

    everyone = range(claim.n)
    if certificate.lemma:
        nobody_leaves(formula, agents, claim.m - certificate.lemma.claim.m)
    for end in certificate.ends if claim.proof == "existence" else ():
        assert not isinstance(end, str)
        bundles = tuple(sorted(end, reverse=True))  # so that allocations share more of their gates
        table = [[is_short(i, bundles, place) for i in everyone] for place in everyone]
        formula.state(unmatched(table, agents))
    for goal in goals:
        meter.spend(len(goal.case))
        literals = [conditions[k] for k in goal.case]
        if goal.allocation:
            literals.append(formula.some([is_short(i, goal.allocation, i) for i in everyone]))
        formula.goals.append(tuple(literals))
    return formula
