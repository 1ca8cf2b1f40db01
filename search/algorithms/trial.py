"""What the answers of a lemma or an algorithm on one instance amount to."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

from search.algorithms.messages import (
    INCOMPLETE,
    MEMORY,
    NONDETERMINISTIC,
    RATIO,
    Answer,
    Rows,
)
from search.finding import Finding, lemma_finding, make_finding
from search.question import Question
from solver import Budget, Instance, Undecided
from solver.basics.allocation import worst_ratio
from solver.notions import MMS, Due, leftover, notion_named, ratios_of
from solver.policies import SERVED, STUCK, undecided


class Trial:
    """`answer`, measured under the notion. `other` is set if a repeat gave a different one.

    `shares` are empty if the notion has none.
    """

    def __init__(
        self,
        question: Question,
        instance: Instance,
        values: Rows,
        shares: Sequence[Fraction],
        answer: Answer,
        budget: Budget | None = None,
    ) -> None:
        self.question, self.instance, self.shares, self.answer = question, instance, shares, answer
        self._packed = Instance.unchecked(values, instance.divisible)  # for integer arithmetic
        self._budget = budget
        self._tested = tested = answer.tested
        self.other: Answer | None = None
        feasible = answer.matrix and not answer.failure
        self.dues = self._dues(answer.matrix) if feasible and not tested else []
        self.ratios = ratios_of(self.dues, instance.n)
        self.worst = tested[0] if tested else worst_ratio(self.ratios)
        self.unserved = [i for i, r in enumerate(self.ratios) if r is not None and r < question.rho]
        self.short = self.worst is not None and self.worst < question.rho
        self.leftover = leftover(answer.matrix or ()) if feasible and question.complete else []

    def _dues(self, matrix: Any) -> list[Due]:
        notion = notion_named(self.question.notion)
        return notion.dues(self._packed, matrix, self._budget, self.shares)

    def verdict(self) -> tuple[str | None, str]:
        """The kind of failure, if any, and its description. `Undecided` if rounding decides it."""
        answer, other = self.answer, self.other
        if other and answer.matrix and other.matrix:
            return NONDETERMINISTIC, "two calls on this instance returned different allocations"
        if other:
            passed = "no failure" if self.question.lemma else "an allocation"
            one, two = (f'"{a.detail}"' if a.detail else passed for a in (answer, other))
            return NONDETERMINISTIC, f"one call on this instance gave {one}, and another {two}"
        if answer.failure or not (self.short or self.leftover):
            return answer.failure, answer.detail
        if self.short and not self._is_served_within_rounding():
            return RATIO, self._shortfall()
        for j in self.leftover:
            left = 1 - sum(row[j] for row in answer.matrix or ())
            if left > sum(error for _, item, error in answer.rounded if item == j):
                return INCOMPLETE, f"{'' if left == 1 else f'{left} of '}item {j} is left over"
        raise Undecided("the shortfall is within the rounding error of the floats returned")

    def _shortfall(self) -> str:
        if self._tested:
            return f"your test gives the ratio {self.worst}"
        due = next(d for d in self.dues if d.owed and Fraction(d.has, d.owed) == self.worst)
        owed = "her share"
        if self.question.notion != MMS:
            owed = notion_named(self.question.notion).words.format(f"agent {due.rival}'s bundle")
        return f"agent {due.agent} gets {self.worst} of {owed}"

    def _is_served_within_rounding(self) -> bool:
        """With each float moved in favour of each agent in turn."""
        rho, rounded = self.question.rho, self.answer.rounded
        if self._tested:
            return sum(self._tested) + sum(error for *_, error in rounded) >= rho
        for agent in self.unserved if rounded else ():
            rows = [list(row) for row in self.answer.matrix or ()]
            for i, j, error in rounded:
                rows[i][j] = (
                    min(1, rows[i][j] + error) if i == agent else max(0, rows[i][j] - error)
                )
            if any(d.agent == agent and d.has < rho * d.owed for d in self._dues(rows)):
                return False
        return bool(rounded)

    def finding(self, judge: Any) -> Finding:
        q, answer, (failure, detail) = self.question, self.answer, self.verdict()
        details: dict[str, Any] = {"failure": failure, "detail": detail}
        if q.lemma:
            about = {"lemma": q.lemma, "statement": judge.statement, "takes_rho": judge.takes_rho}
            details = {**about, **details, "call_limit": q.call_limit}
            known = {"place": answer.place, "sides": list(answer.sides)}
            details.update({key: value for key, value in known.items() if value and not self.other})
        else:
            details = {"algorithm": q.algorithm, **details, "allocation": _text(answer.matrix)}
            details.update(call_limit=q.call_limit, notion=q.notion)
        told = {"choices": list(answer.choices), "notes": list(answer.notes)}
        details.update({key: value for key, value in told.items() if value})
        if q.complete:
            details.update(complete=True)
        if failure == MEMORY:
            details.update(memory_limit=q.memory_limit)
        if answer.traceback and not self.other:
            details.update(traceback=list(answer.traceback))
        if q.lemma:
            rho = q.rho if judge.takes_rho else Fraction(1)
            return lemma_finding(rho, q.rules, self.instance, **details)
        if failure == RATIO:
            details.update(ratio=str(self.worst), unserved=self.unserved)
        if self.other:
            details.update(other_allocation=_text(self.other.matrix))
        if judge.kinds is not None:
            details.update(policy=q.policy, variant_steps=list(answer.steps))
        return make_finding("algorithm", q.rho, q.rules, self.instance, self.shares, **details)

    def result(self) -> dict[str, Any]:
        """In the form of `Result.to_json()`, with `failure` and `detail`."""
        failure, detail = self.verdict()
        usual = self.question.notion == MMS
        blank = undecided(self.instance, self.shares if usual and self.shares else None).to_json()
        if not usual:
            owed = [
                max([d.owed for d in self.dues if d.agent == i], default=0)
                for i in range(self.instance.n)
            ]
            blank["owed"] = [str(x) for x in owed] if self.dues else None
            blank.update(
                notion=self.question.notion, ratio=None if self.worst is None else str(self.worst)
            )
        told = {"choices": self.answer.choices, "notes": self.answer.notes}
        blank.update({key: list(value) for key, value in told.items() if value})
        if self.answer.plain:
            blank["plain_numbers"] = True
        if self.answer.traceback:
            blank["traceback"] = list(self.answer.traceback)
        return {
            **blank,
            "outcome": STUCK if failure else SERVED,
            "allocation": _text(self.answer.matrix) or blank["allocation"],
            "ratios": [None if ratio is None else str(ratio) for ratio in self.ratios],
            "steps": list(self.answer.steps),
            "unserved": self.unserved,
            "failure": failure,
            "detail": detail,
        }


def _text(matrix: Rows | None) -> list[list[str]] | None:
    return None if matrix is None else [[str(x) for x in row] for row in matrix]
