"""The pool of a Dask scheduler. Its workers may come and go."""

from __future__ import annotations

import asyncio
import contextlib
import threading
import time
import uuid
from collections.abc import Callable, Hashable
from concurrent.futures import CancelledError
from dataclasses import dataclass
from importlib import metadata
from typing import Any, NamedTuple

from distributed import KilledWorker

from mms_stress.on_dask import call
from search.basics.files import version
from search.runs.connection import Line
from search.runs.notices import tell
from search.runs.tasks import Outcome, Pool, Task, WorkersLost
from solver import InputError

_CONNECT_SECONDS = 10
_VANISHED = "left the cluster; its own log says why"


@dataclass
class _Worker:
    """It is asked for its version, then gets tasks. Its time counts once it is warm."""

    info: dict[str, Any]
    greeting: Any
    fit: bool = False
    misfit: str | None = None
    warming: Any = None
    free: tuple[float, float] | None = None
    """When we first and last heard, in a row, that it would take a task and has none."""

    def hear(self, info: dict[str, Any]) -> bool:
        """Returns whether `info` has a new heartbeat."""
        alive, now = bool(info["last_seen"] != self.info["last_seen"]), time.monotonic()
        if _is_busy(info) or info.get("status", "running") != "running":
            self.free = None
        elif alive:
            self.free = self.free[0] if self.free else now, now
        self.info = info
        return alive

    def idled_since(self, moment: float) -> float:
        return self.free[1] - max(self.free[0], moment) if self.free else 0

    @property
    def is_warm(self) -> bool:
        return self.fit and (self.warming is None or self.warming.done())


class _Sent(NamedTuple):
    future: Any
    workers: frozenset[str]
    moment: float


class DaskPool(Pool):
    """`jobs`, if given, is the most tasks to keep under way."""

    silence = 6.0  # in a large cluster, Dask's heartbeats are 5 seconds apart

    def __init__(self, address: str, jobs: int | None) -> None:
        super().__init__()
        self._line, self._jobs = Line(address, _CONNECT_SECONDS), jobs
        self._workers: dict[str, _Worker] = {}
        self._fit: frozenset[str] = frozenset()
        self._ever_fit, self._compiled = False, time.monotonic()
        self._held: list[Hashable] = []
        """Tasks that wait for a worker."""
        self._sent: dict[Hashable, _Sent] = {}
        self._news = threading.Event()
        """It only wakes us. A callback comes once, but a task whose report is lost ends twice."""

    @property
    def size(self) -> int:
        """Two tasks for each thread, so that none waits for the network."""
        return self._jobs or max(1, 2 * sum(self._workers[a].info["nthreads"] for a in self._fit))

    @property
    def absence(self) -> float:
        compiling = any(worker.fit and not worker.is_warm for worker in self._workers.values())
        if compiling:
            self._compiled = time.monotonic()
        return min(super().absence, time.monotonic() - self._compiled)

    def _start(self, key: Hashable) -> None:
        if not self._fit:
            self._held.append(key)
            return
        future = self._send(self.running[key], self._fit)
        self._sent[key] = _Sent(future, self._fit, time.monotonic())
        future.add_done_callback(lambda _: self._news.set())

    def _send(self, task: Task, workers: frozenset[str]) -> Any:
        name = _fresh_key()
        return self._submit(name, workers, call, "perform", {**task, "dask_key": name})

    def _submit(
        self, name: str, workers: frozenset[str], function: Callable[..., Any], *arguments: Any
    ) -> Any:
        try:
            return self._line.client.submit(function, *arguments, key=name, workers=sorted(workers))
        except Exception:
            if self._line.client.status == "running":
                raise
            raise self._line.lost() from None

    def _finished(self, seconds: float) -> list[tuple[Hashable, Outcome]]:
        self._news.wait(seconds)
        self._news.clear()
        beat = self._take_roll()
        done = [
            (key, end) for key, sent in self._sent.items() if (end := self._end(sent)) is not None
        ]
        for key, _ in done:
            del self._sent[key]  # Dask drops a task when its future goes
        held, self._held = self._held, []
        for key in held:
            self._start(key)
        if beat or any(isinstance(outcome, dict) for _, outcome in done):
            self._saw_work()
        elif time.monotonic() - (self._last_sign or 0) > self.silence or not self._fit:
            self._saw_no_work()
        return done

    def _end(self, sent: _Sent) -> Outcome | None:
        """`None` while the task may still come back."""
        if sent.future.done():
            return self._result(sent.future)
        if not (workers := sent.workers & self._fit):
            return _VANISHED
        if all(self._workers[a].idled_since(sent.moment) > self.silence for a in workers):
            return "never got its task from the scheduler"
        return None

    def _take_roll(self) -> bool:
        """Note who has come and gone. Returns whether a worker at work has shown that it lives."""
        beat, present = False, self._line.workers()
        if present is not None:
            self._workers = {a: worker for a, worker in self._workers.items() if a in present}
            for address, info in present.items():
                if worker := self._workers.get(address):
                    alive = worker.hear(info)
                    beat |= alive and worker.is_warm and (_is_busy(info) or not self.running)
                else:  # a function of the standard library, which any worker can call
                    ask = _fresh_key(), frozenset([address]), metadata.version, "mms-stress"
                    self._workers[address] = _Worker(info, self._submit(*ask))
        for address, worker in self._workers.items():
            if worker.greeting is not None and worker.greeting.done():
                self._admit(address, worker)
        self._fit = frozenset(address for address, w in self._workers.items() if w.fit)
        misfits = [worker.misfit for worker in self._workers.values()]
        if misfits and all(misfits) and not self._ever_fit:
            raise InputError(f"no worker can join: {misfits[0]}. Install the same on every node")
        return beat

    def _admit(self, address: str, worker: _Worker) -> None:
        try:
            theirs = worker.greeting.result(timeout=_CONNECT_SECONDS)
        except metadata.PackageNotFoundError:
            theirs = "unknown"
        except (KilledWorker, TimeoutError, CancelledError):
            return  # the next roll call will miss it
        except Exception as error:
            worker.misfit = (
                f"{address} cannot run a task ({type(error).__name__}), as when its version of "
                "Python or Dask differs"
            )
        worker.greeting = None
        if not worker.misfit and theirs != version():
            has = "no mms-stress" if theirs == "unknown" else f"version {theirs} of mms-stress"
            worker.misfit = f"{address} has {has}, but this is version {version()}"
        if worker.misfit:
            if self._ever_fit or not all(w.misfit for w in self._workers.values()):
                tell(f"A worker cannot join: {worker.misfit}.")
            return
        worker.fit = self._ever_fit = True
        if self._warm_task:
            worker.warming = self._send(self._signed(self._warm_task), frozenset([address]))

    def _result(self, future: Any) -> Outcome:
        """A result that died with its worker is not waited for: there may be no other."""
        try:
            outcome: Outcome = future.result(timeout=_CONNECT_SECONDS)
        except (KilledWorker, TimeoutError):
            return _VANISHED
        except (CancelledError, asyncio.CancelledError, OSError):
            if self._line.client.status != "running":
                raise self._line.lost() from None
            return "lost its task, which the scheduler cancelled"
        except Exception as error:
            if self._line.client.status != "running":
                raise self._line.lost() from None
            raise WorkersLost(
                f"the Dask cluster at {self._line.address} cannot run a task "
                f"({type(error).__name__}: {' '.join(str(error).split())[:300]}). The scheduler "
                "and the workers need the same versions of Python, Dask and mms-stress as here"
            ) from None
        return outcome

    def _why_idle(self) -> str:
        if not self._fit:
            return f"No worker is left at {self._line.address}."
        return f"The workers at {self._line.address} that hold our tasks have fallen silent."

    def abandon(self) -> None:
        super().abandon()
        self._sent, self._held = {}, []

    def close(self) -> None:
        client = self._line.client
        if self._fit and not self.idle and client.status == "running":
            with contextlib.suppress(Exception):  # the workers' own timers do the same, later
                where = {"workers": sorted(self._fit), "callback_timeout": 2}
                client.run(call, "dismiss", self._session, on_error="ignore", **where)
        self._line.close()


def _is_busy(info: dict[str, Any]) -> bool:
    return bool(info["metrics"].get("task_counts", {}).get("executing"))


def _fresh_key() -> str:
    return f"mms-stress-{uuid.uuid4().hex}"
