"""Shrinking an instance or a finding that the user brings."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from contextlib import closing, suppress
from fractions import Fraction
from typing import Any

import numpy as np

from search import checker
from search.basics.quantities import parse_duration, parse_span
from search.claims import claim_named, open_judge
from search.claims.confirming import certified
from search.finding import Finding, choices_of, make_finding, stamp
from search.minimizer import minimize
from search.plan import make_question
from search.question import HIT, MISS, OUTSIDE, SUBJECTS, Judge, code_behind
from search.report.notebook import ShownFinding
from search.show.commands import quote
from search.show.run import read_moves
from solver import Budget, InputError, Instance, Undecided, as_instance
from solver.notions import MMS
from strategies.space import Space, parse_values


class NoFailure(ValueError):
    """The instance is no counterexample, so there is nothing to shrink."""


class _Interruptible(Budget):
    def __init__(self, seconds: float, interrupt: threading.Event) -> None:
        super().__init__(seconds)
        self._interrupt = interrupt

    @property
    def exhausted(self) -> bool:
        return self._interrupt.is_set() or super().exhausted


def shrink(
    failing: Any,
    rho: object = None,
    *,
    goods: str | None = None,
    identical: bool | None = None,
    values: object = None,
    agents: object = None,
    keep_ratio: bool = False,
    time: object = 30,
    seed: int = 0,
    on_progress: Callable[[Finding], None] | None = None,
    interrupt: threading.Event | None = None,
    **question: Any,
) -> Finding:
    """The simplest finding reached within `time`, from a failing instance or a finding.

    `question` is for `make_question`. A finding supplies what is left out, and its restrictions,
    but never code. The fewest of `agents` are kept: by default one, or two for a user's algorithm.
    `on_progress` sees the first finding and each simpler one.
    Raises `NoFailure`, or `Undecided` if it is not known whether there is one.
    """
    recorded = failing if isinstance(failing, Mapping) and "claim" in failing else None
    instance = as_instance(recorded["instance"] if recorded else failing)
    _check_code_is_given(recorded or {}, question)
    stated = (recorded or {}).get("restrictions") or {}
    if recorded:
        question = {**_asked_by(recorded, question), **question}
        rho = recorded.get("rho") if rho is None and recorded.get("takes_rho", True) else rho
    if rho is None and question.get("notion", MMS) == MMS and "lemma" not in question:
        raise InputError("give the rho at which the instance fails, as in --rho 0.65")
    asked, values = (
        make_question(rho, **question),
        stated.get("values") if values is None else values,
    )
    space = Space(
        goods=claim_named(asked.claim).goods(asked, goods or stated.get("goods")),
        identical=bool(stated.get("identical") if identical is None else identical),
        values=() if values is None else parse_values(values),
    )
    for name, value in space.restrictions.items():
        if not Space.from_json({name: value}).allows(instance):
            kinds = {"goods": f"{value} goods", "identical": "identical agents"}
            raise InputError(
                f"the instance is not one with {kinds.get(name, f'the values {value}')}"
            )
    fewest = None if agents is None else parse_span(agents)[0]
    with closing(open_judge(asked.restricted_to(space))) as judge:
        budget = _Interruptible(parse_duration(time), interrupt or threading.Event())
        start = stamp(_failure(judge, instance, recorded, budget), engine="shrink", seed=seed)
        if on_progress:
            on_progress(start)
        rng = np.random.default_rng(seed)
        smallest = minimize(
            start,
            judge,
            space,
            budget,
            rng,
            keep_ratio=keep_ratio,
            on_progress=on_progress,
            fewest_agents=fewest,
        )
        if (told := judge.explained(smallest)) != smallest and on_progress:
            on_progress(told)
    return ShownFinding(told)


def _check_code_is_given(finding: Mapping[str, Any], overriding: Mapping[str, Any]) -> None:
    """A lemma and an algorithm can stand in for each other: only the instance is kept then."""
    given = overriding.keys() | (SUBJECTS if SUBJECTS & overriding.keys() else set())
    for role, spec in code_behind(finding).items():
        if role not in given:
            raise InputError(
                f"this finding rests on your own code, which only a flag can load: "
                f"add --{role} {quote(spec)}"
            )


def _asked_by(finding: Mapping[str, Any], overriding: Mapping[str, Any]) -> dict[str, Any]:
    rules = finding.get("rules") if isinstance(finding.get("rules"), Mapping) else {}
    asked = {name: rules[name] for name in ("smallest", "divider") if rules and name in rules}
    if claim_named(finding["claim"]).own_code:
        asked |= {"policy": finding["policy"]} if finding.get("policy") else {}
    elif not {"policy", "claim", *SUBJECTS} & overriding.keys():
        asked["claim"] = finding["claim"]
    kept = ("notion", "complete", "memory_limit")
    asked |= {name: finding[name] for name in kept if name in finding}
    if "lemma" in overriding:  # it says itself what to test
        return {name: asked[name] for name in asked.keys() & {"memory_limit"}}
    return asked


def _failure(
    judge: Judge, instance: Instance, recorded: Mapping[str, Any] | None, budget: Budget
) -> Finding:
    """A recorded run is used if it checks out, since finding it again may take long."""
    q = judge.question
    outside = InputError(f"the instance is outside {q.hypothesis}")
    if not judge.admits(instance, budget):
        raise outside
    if (
        recorded
        and q.policy == recorded["claim"] == q.claim
        and claim_named(q.claim).one_run_shows_it
    ):
        restated = {**recorded, "rho": str(q.rho), "rules": q.rules.to_json()}
        with suppress(InputError):
            if checker.check(restated, budget.seconds_left).status == "ok":
                mms = [Fraction(share) for share in recorded["mms"]]
                moves = read_moves(instance, mms, recorded["steps"])
                more = {"restrictions": q.restrictions} if q.restrictions else {}
                return make_finding(
                    q.claim, q.rho, q.rules, instance, mms, moves, recorded["unserved"], **more
                )
    choices = choices_of(recorded or {})
    assessment = judge.choosing(choices or None).assess(instance, budget)
    if choices and assessment.status != HIT:
        assessment = judge.assess(instance, budget)
    if assessment.status == OUTSIDE:
        raise outside
    if assessment.status == MISS:
        at = f" at rho = {q.rho}" * judge.takes_rho
        raise NoFailure(f"it does not fail{at}, so there is nothing to shrink")
    if assessment.finding is None or not certified(assessment.finding, budget.seconds_left):
        raise Undecided("whether this instance fails was not settled in time; raise --time")
    return assessment.finding
