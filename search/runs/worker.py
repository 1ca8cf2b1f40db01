"""What a worker does with a task, on this machine or another. It writes no results."""

from __future__ import annotations

import threading
import traceback
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from search.basics.children import serve
from search.basics.files import version
from search.claims import open_judge
from search.engines.tally import Tally
from search.engines.unit import search_unit, warm
from search.finding import failure_of
from search.minimizer import minimize
from search.plan import SWEEP, Search
from search.question import Judge, Question
from solver import Budget, InputError
from solver.oracle import warm_up

Task = dict[str, Any]

_SHRINK_WORK = 12_000_000
_FOR_USERS_CODE, _FOR_AN_ASIDE = 6, 6
"""The run waits for each shrink. So it gets so many times less if the code is slow, and again if
it is not after the smallest finding, but tidies the worst one or a row of a frontier."""
_SHRINK_HANG_SECONDS = 60
_OPEN_JUDGES = 8
_local = threading.local()


def perform(task: Task) -> dict[str, Any]:
    """The report on `task`, or an `error`: `input` if the user can mend it, else `harness`."""
    try:
        if task["version"] != version():
            raise InputError(f"a worker has mms-stress {version()}, but this is {task['version']}")
        if task["kind"] == "proof":
            from search.proofs import units

            return units.perform(task)
        search = Search.from_json(task["plan"])
        judge = _judge(task["session"], search.question)
        return _KINDS[task["kind"]](task, search, judge, np.random.default_rng(task["seed"]))
    except InputError as error:
        return {"error": "input", "message": str(error)}
    except Exception:
        return {"error": "harness", "message": traceback.format_exc()}


def _judge(session: str, question: Question) -> Judge:
    """A user's algorithm stays loaded between units, but not between runs: it may be edited."""
    judges: dict[tuple[str, Question], Judge] = vars(_local).setdefault("judges", {})
    judge = judges.pop((session, question), None) or open_judge(question)
    judges[session, question] = judge
    if len(judges) > _OPEN_JUDGES:
        judges.pop(next(iter(judges))).close()
    return judge


def _warm(task: Task, search: Search, judge: Judge, rng: np.random.Generator) -> dict[str, Any]:
    """Load or compile the kernels, so that the run's clock does not count it.

    Workers start on different kernels, and find the other in the cache.
    """
    if task["seed"] % 2:
        warm_up()
    searches = [s for s in map(Search.from_json, task["plans"]) if s.engine != SWEEP]
    for each in {s.question.claim: s for s in searches}.values():
        warm(each, _judge(task["session"], each.question), rng)
    warm_up()
    return {}


def _search(task: Task, search: Search, judge: Judge, rng: np.random.Generator) -> dict[str, Any]:
    return search_unit(search, judge, rng, task)


def _sweep(task: Task, search: Search, judge: Judge, rng: np.random.Generator) -> dict[str, Any]:
    from search.sweep.engine import sweep

    tally = Tally(search, judge, rng, 0)
    sweep(tally, task["chunk"])
    return tally.report()


def _shrink(task: Task, search: Search, judge: Judge, rng: np.random.Generator) -> dict[str, Any]:
    """Counted work bounds a shrink, except that of a hang, whose cost is all in waiting."""
    finding, deadline = task["finding"], Budget(task["seconds"])
    if "agents" in task:  # a row of a frontier, which has a rho of its own
        judge = judge.at(Fraction(finding["rho"]))
    work = _SHRINK_WORK // (1 if judge.steering.faithful else _FOR_USERS_CODE)
    aside = (task["keep_ratio"] and not judge.steering.faithful) or "agents" in task
    budget = deadline.limited(work // (_FOR_AN_ASIDE if aside else 1))
    if failure_of(finding) == "hang" and task["seconds"] is None:
        budget = Budget(_SHRINK_HANG_SECONDS, _SHRINK_WORK)
    keep = {"keep_ratio": task["keep_ratio"], "fewest_agents": task.get("agents")}
    smallest = minimize(finding, judge, search.space, budget, rng, **keep)
    cut_short = deadline.exhausted
    return {"findings": [judge.explained(smallest)], "cut_short": cut_short}


def _descend(task: Task, search: Search, judge: Judge, rng: np.random.Generator) -> dict[str, Any]:
    from search.frontier.descent import descend

    return descend(search, judge, rng, task)


_KINDS: dict[str, Callable[[Task, Search, Judge, np.random.Generator], dict[str, Any]]] = {
    "warm": _warm,
    "search": _search,
    "sweep": _sweep,
    "shrink": _shrink,
    "descend": _descend,
}

if __name__ == "__main__":
    serve(perform)
