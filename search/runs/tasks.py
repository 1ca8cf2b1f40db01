"""Handing tasks to workers, wherever those are, and timing their work."""

from __future__ import annotations

import threading
import time
import uuid
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Hashable, Iterator, Sequence
from typing import Any

from search.basics.children import Child
from search.basics.files import version
from search.runs.notices import tell
from solver import InputError

Task = dict[str, Any]
Outcome = dict[str, Any] | str
"""A report, or what became of the worker that owed it, such as "exited with status 1"."""
_ATTEMPTS = 5
_GLANCE = 0.2


def start_worker() -> Child:
    return Child("search.runs.worker", users_code=False)


class WorkerError(RuntimeError):
    """A worker could not do its task, through no fault of the user's."""


class WorkersLost(WorkerError):
    """The workers or their scheduler were taken away. The message is all that there is to say."""


class Pool(ABC):
    """A task whose worker dies is given to another."""

    silence = 2.0
    """Between two signs of work that are further apart than this, nobody is taken to work."""

    def __init__(self) -> None:
        self.running: dict[Hashable, Task] = {}
        self.worked = 0.0
        """The seconds for which someone has worked, as of the last `collect`.

        Measure every time limit with this: it stands still while the workers are gone or frozen,
        while this process is suspended, and during `warm`.
        """
        self._session = uuid.uuid4().hex
        self._deaths: Counter[Hashable] = Counter()
        self._warm_task: Task | None = None
        self._last_sign: float | None = None
        self._last_cpu = 0.0
        self._idle_since: float | None = None
        self._warming = self._told = False

    @property
    @abstractmethod
    def size(self) -> int:
        """How many tasks to keep under way."""

    @property
    def free(self) -> int:
        return max(0, self.size - len(self.running))

    @property
    def idle(self) -> bool:
        """Whether nobody works now, so that `worked` stands still."""
        return self._idle_since is not None

    @property
    def absence(self) -> float:
        """For how many seconds nobody has worked, nor got ready to."""
        return 0.0 if self._idle_since is None else time.monotonic() - self._idle_since

    def submit(self, key: Hashable, task: Task) -> None:
        self.running[key] = self._signed(task)
        self._start(key)

    def _signed(self, task: Task) -> Task:
        return {**task, "session": self._session, "version": version()}

    def collect(self, seconds: float) -> Iterator[tuple[Any, dict[str, Any]]]:
        """(key, report) for the tasks that are done, waiting up to `seconds` for the first."""
        for key, report in self._wait(seconds):
            if isinstance(report, str):
                self._deaths[key] += 1
                if self._deaths[key] >= _ATTEMPTS:
                    raise WorkersLost(
                        f"{_ATTEMPTS} workers in a row died on the same unit. The last {report}"
                        + ", as happens when memory runs out" * ("signal 9 " in report)
                    )
                self._start(key)
            elif "error" in report:
                raise (InputError if report["error"] == "input" else WorkerError)(report["message"])
            else:
                del self.running[key], self._deaths[key]
                yield key, report

    def _wait(self, seconds: float) -> list[tuple[Hashable, Outcome]]:
        deadline = time.monotonic() + seconds
        while True:
            done = self._finished(max(0.0, min(_GLANCE, deadline - time.monotonic())))
            self._announce()
            if done or time.monotonic() >= deadline:
                return done

    def _saw_work(self) -> None:
        """A long gap between two signs counts only as far as this process was itself at work."""
        now, cpu = time.monotonic(), time.thread_time()
        if self._last_sign is not None and not self._warming:
            gap = now - self._last_sign
            self.worked += gap if gap <= self.silence else max(0.0, min(gap, cpu - self._last_cpu))
        self._last_sign, self._last_cpu, self._idle_since = now, cpu, None

    def _saw_no_work(self) -> None:
        self._last_sign, self._idle_since = None, self._idle_since or time.monotonic()

    def _announce(self) -> None:
        if self._idle_since is None:
            if self._told:
                tell("Work goes on, and so does the clock.")
            self._told = False
        elif not self._told and not self._warming and time.monotonic() - self._idle_since > 1:
            tell(f"{self._why_idle()} The clock stands still until a worker is at work.")
            self._told = True

    def warm(self, plans: Sequence[Task], interrupt: threading.Event) -> Iterator[None]:
        """Yield now and then until one worker is ready. The others report later, by a text key."""
        self._warm_task = {"kind": "warm", "plan": plans[0], "plans": plans, "seed": 0}
        self._warming = True
        try:
            for slot in range(self.size):
                self.submit(f"warm {slot}", {**self._warm_task, "seed": slot})
            while not interrupt.is_set() and not list(self.collect(_GLANCE)):
                yield
        finally:
            self._warming = False

    @abstractmethod
    def _start(self, key: Hashable) -> None: ...

    @abstractmethod
    def _finished(self, seconds: float) -> list[tuple[Hashable, Outcome]]:
        """Also calls `_saw_work` or `_saw_no_work`, as far as it can tell."""

    @abstractmethod
    def _why_idle(self) -> str:
        """A sentence."""

    def abandon(self) -> None:
        """Give up whatever is still running. New tasks may follow."""
        self.running.clear()

    @abstractmethod
    def close(self) -> None:
        """Give up the workers too."""
