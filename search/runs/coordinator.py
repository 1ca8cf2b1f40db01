"""The one process that hands out units and writes a run's results."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from search.basics.files import WriteError, version
from search.finding import Finding
from search.plan import SWEEP, Search
from search.runs.evidence import NoEvidence, nothing_came_back
from search.runs.folder import RunFolder
from search.runs.ledger import Ledger
from search.runs.lock import Lock
from search.runs.notices import tell
from search.runs.remarks import without_shares
from search.runs.settings import Limits, Stop
from search.runs.summary import summarize
from search.runs.tasks import Pool
from search.schedules.frontier import DESCEND
from search.schedules.hunt import SHRINK

_TICK = 0.2
_CHECKPOINT_SECONDS, _CHECKPOINT_BYTES = 30, 4_000_000
_GRACE = 4.0
"""The most seconds past the end that are spent on findings still to be shrunk."""
_PATIENCE = 8.0
"""However little time is left, workers get so many seconds to join."""


class Observer:
    """Told what happens, always after it is on disk."""

    def began(self, folder: Path, ledger: Ledger) -> None: ...

    def waiting(self) -> None:
        """The workers are not ready yet."""

    def progressed(self, ledger: Ledger) -> None: ...

    def found(self, path: Path, finding: Finding) -> None: ...


def coordinate(
    path: Path,
    pool: Pool,
    more: Limits | None = None,
    observer: Observer | None = None,
    interrupt: threading.Event | None = None,
    searches: Sequence[Search] = (),
) -> None:
    """Go on with the run in `path` until a limit or `interrupt`. `more.time` counts from now.

    `searches`, if given, are the run's own, saying where the user's code is today.
    Raises `NoEvidence`, with everything saved, if the run has neither a finding nor the work
    behind "nothing found".
    """
    lock = Lock(path)
    try:
        session = _Session(RunFolder(path, mend=True), pool, lock, observer or Observer(), searches)
        session.run(more or Limits(), interrupt or threading.Event())
    finally:
        lock.release()
    summary = summarize(path)
    if reason := summary["inconclusive"]:
        raise NoEvidence(reason)
    if session.fruitless and summary["stop"] == Stop.TIME and not summary["findings"]:
        raise NoEvidence(nothing_came_back(summary, session.spent))


class _Session:
    def __init__(
        self,
        folder: RunFolder,
        pool: Pool,
        lock: Lock,
        observer: Observer,
        searches: Sequence[Search],
    ) -> None:
        self.folder, self.ledger, self.pool = folder, folder.ledger, pool
        self.lock, self.observer = lock, observer
        self.plans = [search.to_json() for search in searches or self.ledger.settings.searches]
        self.spent = 0.0
        """Seconds of search in this session."""
        self._tried_before = 0
        self._heard = self.ledger.elapsed if self.ledger.stop == Stop.PLATEAU else 0.0
        """When a report was last entered. A plateau can be known up to then, and no further."""

    @property
    def fruitless(self) -> bool:
        """Whether this session has searched, and has nothing to show for it so far."""
        return self.spent > 0 and self.ledger.total("tried") == self._tried_before

    def run(self, more: Limits, interrupt: threading.Event) -> None:
        ledger = self.ledger
        recovered = list(self.folder.settle())
        self._tried_before = ledger.total("tried")
        self._extend(more)
        self.folder.checkpoint()
        self.folder.log_event("start", version=version())
        self.observer.began(self.folder.path, ledger)
        for note in without_shares(ledger.settings.searches):
            tell(note)
        for path, finding in recovered:
            self.observer.found(path, finding)
        try:
            stop = self._search(interrupt)
        except Exception as error:
            # No checkpoint: the ledger may list a finding that could not be stored. The log has it.
            with contextlib.suppress(WriteError):
                self.folder.log_event("stop", reason=Stop.ERROR, message=str(error)[-2000:])
            raise
        # Out of order, reports would change what a run with a count of trials goes on to do.
        unseen = not ledger.findings and any(r["findings"] for r in ledger.arrived.values())
        if unseen or not self._counts_trials:
            self._settle(in_order=False)
        ledger.stop = stop
        self.folder.log_event("stop", reason=stop)
        self.folder.checkpoint()

    def _extend(self, more: Limits) -> None:
        """New limits replace the old ones of their kind, and the one that ended the run.

        With none, a search that has ended stays so, and a sweep goes on to its end.
        """
        ledger = self.ledger
        if more != Limits() or ledger.settings.kind == SWEEP:
            spent: dict[str, Any] = {ledger.stop: None} if ledger.stop in vars(more) else {}
            more = replace(more, time=more.time and ledger.elapsed + more.time)
            ledger.limit(replace(ledger.limits, **spent).overridden(more))
            ledger.last_progress = ledger.elapsed
        ledger.stop = None
        ledger.plan()

    def _search(self, interrupt: threading.Event) -> Stop:
        ledger = self.ledger
        if (stop := self._reached()) and not self._wanted(stop):
            return stop
        for _ in self.pool.warm(self.plans, interrupt):
            self.lock.beat()
            self.observer.waiting()
            if self._deserted:
                return Stop.DESERTED
        zero, saved = self.pool.worked - ledger.elapsed, ledger.elapsed
        before = ledger.elapsed
        end = None if ledger.limits.time is None else ledger.limits.time + self._grace
        while not interrupt.is_set():
            ledger.elapsed = max(ledger.elapsed, self.pool.worked - zero)
            self.spent = ledger.elapsed - before
            stop = stop or self._reached()
            wanted = self._wanted(stop)
            late = end is not None and (ledger.elapsed > end + 1 or self.pool.idle)
            if stop and (not wanted or late):
                return stop
            if self._deserted:
                return stop or Stop.DESERTED
            self._dispatch(wanted, None if end is None else end - ledger.elapsed)
            for key, report in self.pool.collect(_TICK):
                self.lock.beat()
                if isinstance(key, int):
                    elapsed = round(self.pool.worked - zero, 3)
                    self.folder.log_report({**report, "unit": key, "elapsed": elapsed})
            self.lock.beat()
            self._settle(in_order=stop is None or self._counts_trials)
            self.observer.progressed(ledger)
            overdue = ledger.elapsed - saved > (0 if self.pool.idle else _CHECKPOINT_SECONDS)
            if overdue or self.folder.appended > _CHECKPOINT_BYTES:
                self.folder.checkpoint()
                saved = ledger.elapsed
        return Stop.SIGNAL

    def _reached(self) -> Stop | None:
        ledger = self.ledger
        stop = ledger.reached()
        known = self._heard - ledger.last_progress >= (ledger.limits.plateau or 0)
        return None if stop == Stop.PLATEAU and not known else stop

    @property
    def _deserted(self) -> bool:
        """Whether the workers have been away for all the time that the run had left."""
        time = self.ledger.limits.time
        return time is not None and self.pool.absence > max(_PATIENCE, time - self.ledger.elapsed)

    @property
    def _counts_trials(self) -> bool:
        return self.ledger.limits.trials is not None

    @property
    def _grace(self) -> float:
        return min(_GRACE, 0.5 + (self.ledger.limits.time or 0) / 5)

    def _wanted(self, stop: Stop | None) -> list[int]:
        """The units still to be done: those that finish a finding, and until a stop the rest."""
        ledger, running = self.ledger, self.pool.running
        due = {i: ledger.pending[i] for i in ledger.due() if i not in ledger.arrived}
        first = [i for i, unit in due.items() if unit["kind"] == SHRINK or unit.get("carry")]
        if stop != Stop.TIME:
            return first if stop else list(dict.fromkeys([*first, *due]))
        if self.fruitless:  # too short a time for even one unit
            return [i for i in due if i in running]
        first += [i for i, unit in due.items() if unit["kind"] == DESCEND and i in running]
        over = ledger.elapsed > (ledger.limits.time or 0) + self._grace
        return [i for i in first if i in running or not over]

    def _dispatch(self, wanted: list[int], seconds: float | None) -> None:
        for index in [i for i in wanted if i not in self.pool.running][: self.pool.free]:
            unit, seed = self.ledger.pending[index], [self.ledger.settings.seed, index]
            task = {**unit, "plan": self.plans[unit["search"]], "seed": seed, "seconds": seconds}
            if seconds is not None and not self._counts_trials:  # or the run would not repeat
                task["report_within"] = seconds - self._grace
            self.pool.submit(index, task)

    def _settle(self, in_order: bool) -> None:
        waiting = len(self.ledger.arrived)
        for path, finding in self.folder.settle(in_order):
            self.folder.log_event("finding", file=path.name)
            self.observer.found(path, finding)
        if len(self.ledger.arrived) < waiting:
            self._heard = self.ledger.elapsed
