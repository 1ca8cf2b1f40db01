"""Exact verdicts on what a user's algorithm returns."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from contextlib import closing
from fractions import Fraction
from typing import Any

from search.algorithms.messages import HANG, NONDETERMINISTIC, RATIO, Answer, Rows, packed
from search.algorithms.runner import Runner
from search.finding import instance_of, make_finding
from search.question import CALL_LIMIT, HIT, MISS, UNKNOWN, Assessment, Question
from solver import Allocation, Budget, Instance, Rules, Undecided, maximin_share
from solver.allocation import bundle_value, ratios, worst_ratio
from solver.game import DEFAULT_RULES
from solver.policies import SERVED, STUCK, undecided
from solver.rationals import parse_rho, rational

_SAMPLE = 8
"""One pass in this many is called again."""
_THOROUGH = 24
"""Repeats of a judge's first call, and of every call once two answers have differed."""
_REPLAY_REPEATS, _REPLAY_SECONDS = 1000, 60
_MAX_SHARES = 20_000
_FAR = Fraction(10**9)

Shares = Sequence[Fraction]


class AlgorithmJudge:
    """Does `question.algorithm` give everyone `rho` of her share? `InputError` if it will not load.

    `distance` is the worst ratio less `rho`, or 0 for a failure that has no ratio.
    """

    def __init__(self, question: Question, *, quiet: bool = True, seed: int = 0) -> None:
        self.question = question
        self._runner = Runner(question, quiet, seed)
        self._known: dict[tuple[Any, ...], tuple[Fraction, int]] = {}
        self._called = self._erratic = False

    @property
    def kinds(self) -> tuple[str, ...] | None:
        return self._runner.kinds

    def close(self) -> None:
        self._runner.close()

    def assess(self, instance: Instance, budget: Budget) -> Assessment:
        try:
            shares, answer, other = self.observe(instance, budget)
            failure, detail = self.failure_of(instance, shares, answer, other)
        except Undecided:
            return Assessment(UNKNOWN)
        q, kinds = self.question, tuple(step["kind"] for step in answer.steps)
        distance, unserved = 0.0, []
        extra: dict[str, Any] = {"other_allocation": _text(other.matrix)} if other else {}
        if failure in (None, RATIO):
            achieved = ratios(instance, _matrix(answer), shares)
            worst = worst_ratio(achieved)
            distance = float("inf") if worst is None else float(min(worst, _FAR) - q.rho)
            if failure is None:
                return Assessment(MISS, answer.distance or distance, steps=kinds)
            unserved, extra["ratio"] = _below(achieved, q.rho), str(worst)
        if self.kinds is not None:
            extra.update(policy=q.policy, variant_steps=list(answer.steps))
        finding = make_finding(
            "algorithm",
            q.rho,
            q.rules,
            instance,
            shares,
            unserved=unserved,
            algorithm=q.algorithm,
            failure=failure,
            detail=detail,
            allocation=_text(answer.matrix),
            call_limit=q.call_limit,
            **extra,
        )
        return Assessment(HIT, distance, finding, kinds)

    def observe(
        self, instance: Instance, budget: Budget, repeats: int | None = None
    ) -> tuple[Shares, Answer, Answer | None]:
        """The shares, the algorithm's answer, and a different answer if a repeat gave one."""
        values = packed(instance.values)
        shares = [
            self._share(row, flags, instance.n, budget)
            for row, flags in zip(values, instance.divisible, strict=True)
        ]
        work = budget.work
        answer = self._runner.call(instance, values, shares, budget)
        if _is_fatal(answer):  # it counts only if a fresh process meets the same end
            first = answer
            answer = self._runner.call(instance, values, shares, Budget(budget.seconds_left, work))
            if answer.essence == first.essence:
                return shares, answer, None
            if _is_fatal(answer) or first.failure != HANG:
                raise Undecided("the process died or hung once, but not again")
        if repeats is None:
            sampled = hash((values, instance.divisible)) % _SAMPLE == 0
            repeats = int(sampled or self._fails(instance, shares, answer))
            repeats = _THOROUGH if self._erratic or not self._called else repeats
            self._called = True
        enough = time.monotonic() + self.question.call_limit
        for _ in range(repeats):
            again = self._runner.call(instance, values, shares, Budget(budget.seconds_left, work))
            if _is_fatal(again):
                raise Undecided("the process died or hung on a repeated call")
            if again.essence != answer.essence:
                self._erratic = True
                return shares, answer, again
            if time.monotonic() > enough:
                break
        return shares, answer, None

    def failure_of(
        self, instance: Instance, shares: Shares, answer: Answer, other: Answer | None
    ) -> tuple[str | None, str]:
        """The kind of failure, if any, and its description."""
        if other:
            if answer.matrix and other.matrix:
                return NONDETERMINISTIC, "two calls on this instance returned different allocations"
            one, two = (a.detail or "an allocation" for a in (answer, other))
            return NONDETERMINISTIC, f"one call on this instance gave {one}; another gave {two}"
        if answer.failure:
            return answer.failure, answer.detail
        rho, allocation = self.question.rho, _matrix(answer)
        achieved = ratios(instance, allocation, shares)
        if not (unserved := _below(achieved, rho)):
            return None, ""
        generous = [list(row) for row in allocation]
        for i, j, error in answer.rounded:
            generous[i][j] = min(Fraction(1), generous[i][j] + error)
        if all(bundle_value(instance, i, generous[i]) >= rho * shares[i] for i in unserved):
            raise Undecided("the shortfall is within the rounding error of the floats returned")
        worst = worst_ratio(achieved)
        return RATIO, f"agent {achieved.index(worst)} gets {worst} of her share"

    def _fails(self, instance: Instance, shares: Shares, answer: Answer) -> bool:
        if answer.failure:
            return True
        return bool(_below(ratios(instance, _matrix(answer), shares), self.question.rho))

    def _share(
        self, row: tuple[Any, ...], flags: tuple[bool, ...], n: int, budget: Budget
    ) -> Fraction:
        """A remembered share costs the same work again, so that no verdict depends on the past."""
        key, before = (row, flags, n), budget.work
        if key in self._known:
            share, cost = self._known[key]
            budget.spend(cost)
            return share
        share = maximin_share(row, flags, n, budget)
        if before is not None and budget.work is not None and budget.work >= 0:
            if len(self._known) >= _MAX_SHARES:
                self._known.clear()
            self._known[key] = share, before - budget.work
        return share


def solve_with(
    spec: str,
    instance: Instance,
    rho: Fraction,
    policy: str = "first",
    rules: Rules = DEFAULT_RULES,
    call_limit: float | None = None,
    budget: Budget | None = None,
    seed: int = 0,
) -> dict[str, Any]:
    """`Result.to_json()` for the user's algorithm, with `failure` and `detail`.

    Any failure is the outcome `stuck`. What the algorithm prints goes to standard error.
    """
    limit = CALL_LIMIT if call_limit is None else call_limit
    question = Question(parse_rho(rho), policy, False, rules, spec, limit)
    with closing(AlgorithmJudge(question, quiet=False, seed=seed)) as judge:
        try:
            shares, answer, other = judge.observe(instance, budget or Budget(), repeats=1)
            failure, detail = judge.failure_of(instance, shares, answer, other)
        except Undecided as error:
            return {**undecided(instance).to_json(), "failure": None, "detail": str(error)}
    result = undecided(instance, shares).to_json()
    result.update(outcome=STUCK if failure else SERVED, failure=failure, detail=detail)
    result.update(steps=list(answer.steps), allocation=_text(answer.matrix) or result["allocation"])
    if not answer.failure:
        achieved = ratios(instance, _matrix(answer), shares)
        result["ratios"] = [None if ratio is None else str(ratio) for ratio in achieved]
        result["unserved"] = _below(achieved, question.rho)
    return result


def replay(finding: Mapping[str, Any], spec: str, call_limit: float | None = None) -> str | None:
    """Why the failure in a checked `finding` does not recur under `spec`; `None` if it does."""
    if call_limit is None:
        call_limit = float(min(rational(finding.get("call_limit") or CALL_LIMIT), _FAR))
    rules = Rules(**{k: v for k, v in (finding.get("rules") or {}).items() if hasattr(Rules, k)})
    policy = str(finding.get("policy") or "adversarial")
    question = Question(parse_rho(finding["rho"]), policy, False, rules, spec, call_limit)
    instance, stated = instance_of(finding), finding["failure"]
    repeats = _REPLAY_REPEATS if stated == NONDETERMINISTIC else 1
    with closing(AlgorithmJudge(question)) as judge:
        budget = Budget(_REPLAY_SECONDS + 3 * call_limit)
        shares, answer, other = judge.observe(instance, budget, repeats)
        failure, detail = judge.failure_of(instance, shares, answer, other)
    if failure is None:
        return "the algorithm gives every agent enough" + (
            ", and the same each time" * (repeats > 1)
        )
    if failure != stated:
        return f"the failure is {failure}, not {stated}: {detail}"
    if failure == NONDETERMINISTIC:
        return None
    rows = finding.get("allocation")
    matrix = None if rows is None else packed([rational(x) for x in row] for row in rows)
    recorded = Answer(answer.failure, str(finding.get("detail")), matrix)
    if recorded.essence != answer.essence:
        return f"the algorithm fails, but not in the recorded way: {detail}"
    return None


def _is_fatal(answer: Answer) -> bool:
    return answer.failure == HANG or answer.crashed


def _matrix(answer: Answer) -> Allocation:
    assert answer.matrix is not None
    return answer.matrix


def _below(achieved: Sequence[Fraction | None], rho: Fraction) -> list[int]:
    return [i for i, ratio in enumerate(achieved) if ratio is not None and ratio < rho]


def _text(matrix: Rows | None) -> list[list[str]] | None:
    return None if matrix is None else [[str(x) for x in row] for row in matrix]
