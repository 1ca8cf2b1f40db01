"""Whether the allocation of a path can leave an agent short, decided beside the walk of paths."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import NamedTuple

from search.proofs.cases import Case
from search.proofs.dues import anyone_short
from search.proofs.regions import Regions
from search.proofs.statement import Statement
from search.proofs.unknowns import Point
from search.proofs.valuations import Bundles
from solver import Budget, Undecided

_BACKLOG = 32


class Verdict(NamedTuple):
    """`faults` are instances of `case` on which `allocation` fails; `None` if time ran out."""

    case: Case
    allocation: Bundles
    faults: list[Point] | None
    seconds: float


class Critic:
    """It has one thread, in which Z3 works while the user's code runs. The caller closes it."""

    def __init__(self, statement: Statement) -> None:
        self.regions, self._thread = Regions(statement), ThreadPoolExecutor(1)
        self._waiting: deque[Future[Verdict]] = deque()

    def submit(self, case: Case, allocation: Bundles, budget: Budget) -> None:
        self._waiting.append(self._thread.submit(self._judge, case, allocation, budget))

    def verdicts(self, wait: bool) -> Iterator[Verdict]:
        """Those that are ready; with `wait`, all."""
        waiting = self._waiting
        while waiting and (wait or waiting[0].done() or len(waiting) > _BACKLOG):
            yield waiting.popleft().result()

    def _judge(self, case: Case, allocation: Bundles, budget: Budget) -> Verdict:
        faults, began = None, time.thread_time()
        with suppress(Undecided):
            budget.spend(0)
            short = anyone_short(self.regions.formula, allocation)
            faults = self.regions.corner_and_centre(case, budget, [short])
        return Verdict(case, allocation, faults, time.thread_time() - began)

    def close(self) -> None:
        self.regions.solver.interrupt()
        self._thread.shutdown(cancel_futures=True)
