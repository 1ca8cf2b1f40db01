"""A user's code outside a search: on one instance, and on a finding."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from typing import Any

from search.algorithms.judge import AlgorithmJudge
from search.algorithms.messages import (
    ENDS_ALIKE,
    INCOMPLETE,
    NONDETERMINISTIC,
    RATIO,
    Answer,
    packed,
)
from search.finding import Finding, choices_of, instance_of, notion_of
from search.plan import make_question
from search.question import CALL_LIMIT, MEMORY_LIMIT, Question, names_code
from solver import Budget, InputError, Instance, Rules, Undecided
from solver.basics.rationals import rational
from solver.game import DEFAULT_RULES
from solver.policies import undecided

_REPLAY_REPEATS, _REPLAY_SECONDS = 1000, 60
_LONGEST_CALL = Fraction(10**9)


def solve_with(
    spec: Any,
    instance: Instance,
    rho: Fraction | None,
    policy: str = "first",
    rules: Rules = DEFAULT_RULES,
    call_limit: float | None = None,
    budget: Budget | None = None,
    seed: int = 0,
    **more: Any,
) -> dict[str, Any]:
    """`Result.to_json()` for the user's algorithm, with `failure` and `detail`.

    Any failure is the outcome `stuck`. What the algorithm prints goes to standard error.
    `more` is for `make_question`; with a `lemma` there, `spec` is `None`. Every choice of the code
    is tried until one fails. An instance outside an assumption is an `InputError`.
    """
    limit = CALL_LIMIT if call_limit is None else call_limit
    asked = make_question(rho, policy=None if more.get("lemma") else policy, algorithm=spec, **more)
    question, budget = replace(asked, rules=rules, call_limit=limit), budget or Budget()
    with closing(AlgorithmJudge(question, quiet=False, seed=seed)) as judge:
        try:
            shown = None
            for trial in judge.trials(instance, budget, repeats=1):
                if trial.verdict()[0]:
                    return trial.result()
                shown = shown or (None if trial.answer.rejected else trial)
            if shown is None:
                raise InputError(f"the instance is outside {question.hypothesis}")
            return shown.result()
        except Undecided as error:
            return {**undecided(instance).to_json(), "failure": None, "detail": str(error)}


def question_behind(
    finding: Mapping[str, Any], spec: Any, call_limit: float | None = None, notion: Any = None
) -> Question:
    """What a checked `finding` answers, asked of the code `spec`. It names no code of its own."""
    if call_limit is None:
        call_limit = float(min(rational(finding.get("call_limit") or CALL_LIMIT), _LONGEST_CALL))
    stated = finding.get("rules") or DEFAULT_RULES.to_json()
    memory = finding.get("memory_limit") or MEMORY_LIMIT
    if finding["claim"] == "lemma":
        rho = finding["rho"] if finding.get("takes_rho", True) else None
        asked = make_question(rho, lemma=spec, memory_limit=memory)
    else:
        asked = make_question(
            finding["rho"],
            policy=str(finding.get("policy") or "adversarial"),
            algorithm=spec,
            notion=(notion or "ef") if names_code(notion_of(finding)) else notion_of(finding),
            complete=finding["failure"] == INCOMPLETE,
            memory_limit=memory,
        )
    return replace(asked, rules=Rules(stated["smallest"], stated["divider"]), call_limit=call_limit)


def replay(
    finding: Mapping[str, Any], spec: Any, call_limit: float | None = None, notion: Any = None
) -> str | None:
    """Why the failure in a checked `finding` does not recur under `spec`; `None` if it does.

    No code that the finding names is loaded. If it failed the user's own test, that is `notion`;
    without it, an allocation that recurs is `Undecided`.
    """
    with closing(AlgorithmJudge(question_behind(finding, spec, call_limit, notion))) as judge:
        return _mismatch(judge, finding, notion)


def retell(finding: Mapping[str, Any], spec: Any, notion: Any, where: str) -> Finding:
    """A checked `finding` with the story that `spec` tells now. Raises if it does not recur."""
    with closing(AlgorithmJudge(question_behind(finding, spec, None, notion))) as judge:
        if why := _mismatch(judge, finding, notion):
            raise InputError(f"{where}: the failure does not recur: {why}")
        return judge.explained(dict(finding))


def _mismatch(judge: AlgorithmJudge, finding: Mapping[str, Any], notion: Any) -> str | None:
    own = names_code(notion_of(finding))
    untested = own and notion is None and finding["failure"] == RATIO
    question, expected = judge.question, finding["failure"]
    repeats = _REPLAY_REPEATS if expected == NONDETERMINISTIC else 1
    budget = Budget(_REPLAY_SECONDS + 10 * question.call_limit)
    trial = judge.choosing(choices_of(finding)).trial(instance_of(finding), budget, repeats)
    if trial.answer.rejected and not trial.other:
        return "the instance is outside what the code assumes"
    if own and notion is None:  # the stand-in notion must not speak
        trial.short = False
    failure, detail = trial.verdict()
    if untested and failure is None:
        failure, detail = RATIO, "it returns another allocation"
    if expected == NONDETERMINISTIC:
        return None if trial.other else "every call gave the same answer"
    if failure is None:
        return "the lemma holds" if question.lemma else "the algorithm gives every agent enough"
    if ENDS_ALIKE.get(failure, failure) != ENDS_ALIKE.get(expected, expected):
        return f"the failure is {failure}, not {expected}: {detail}"
    rows = finding.get("allocation")
    matrix = None if rows is None else packed([rational(x) for x in row] for row in rows)
    if (
        Answer(trial.answer.failure, str(finding.get("detail")), matrix).essence
        != trial.answer.essence
    ):
        return f"the {question.claim} fails, but not in the recorded way: {detail}"
    if (
        question.lemma
        and trial.answer.sides
        and finding.get("sides") not in (None, list(trial.answer.sides))
    ):
        return f"the lemma fails, but on other numbers than the recorded ones: {detail}"
    if untested:
        raise Undecided("the allocation recurs, but only your own test can fail it: pass --notion")
    if own and expected == RATIO and trial.worst != rational(finding["ratio"]):
        return f"{detail}, not {finding['ratio']}"
    return None
