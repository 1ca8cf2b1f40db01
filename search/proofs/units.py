"""What a worker does with one case of a proof. It writes no results."""

from __future__ import annotations

import threading
import time
from collections import Counter
from typing import Any

from search.proofs.attempt import Gain
from search.proofs.existence import Existence
from search.proofs.paths import Paths
from search.proofs.smt import TooLarge
from search.refuting import refute_piece
from solver import Budget, Undecided

_SPLIT_SECONDS = 3
_local = threading.local()


def perform(task: dict[str, Any]) -> dict[str, Any]:
    """The solver, or the user's code, stays loaded for the next case of the same statement."""
    if "piece" in task:
        return {"made": refute_piece(task["piece"])}
    case, began = task["case"], time.thread_time()
    deadline = Budget(task["deadline"], stop=task.get("stop"))
    try:
        gain = _work(task, deadline)
    except Undecided:  # before the work began
        gain = Gain(open=[case])
    except TooLarge as error:
        gain = Gain(open=[case], obstacle=str(error))
    gain.seconds += time.thread_time() - began
    return {"gain": gain}


def _work(task: dict[str, Any], deadline: Budget) -> Gain:
    """A case is split by the processor time that it has had, so a busy machine splits no more."""
    statement, case, began = task["statement"], task["case"], time.thread_time()
    key = task["session"], statement, task["lemma"]
    if getattr(_local, "key", None) != key:
        release()
        if statement.subject:
            _local.worker = Paths(statement, deadline)
        else:
            _local.worker = Existence(statement, statement.reductions, task["lemma"])
        _local.key, _local.spent = key, Counter()
    _local.worker.deadline = deadline
    gain: Gain = _local.worker.work(case, task["allocations"], deadline.within(task["seconds"]))
    _local.spent[case] += time.thread_time() - began
    if gain.open and not statement.subject and _local.spent[case] >= task["split_after"]:
        gain.open = _local.worker.split(case, deadline.within(_SPLIT_SECONDS))
    return gain


def release() -> None:
    _local.key = None
    if worker := vars(_local).pop("worker", None):
        worker.close()
