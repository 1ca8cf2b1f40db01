"""Where tasks run: on child processes here, or on the workers of a Dask scheduler."""

from __future__ import annotations

import os
from collections.abc import Hashable
from multiprocessing.connection import wait

from search.basics.children import Child
from search.basics.systems import install_command, require_posix
from search.basics.usage import is_suspended
from search.runs.tasks import Outcome, start_worker
from search.runs.tasks import Pool as Pool
from solver import InputError


def cores() -> int:
    """Those that this process may use, which under SLURM are those of the job."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class LocalPool(Pool):
    def __init__(self, jobs: int) -> None:
        super().__init__()
        self._jobs = jobs
        self._idle: list[Child] = []
        self._busy: dict[Hashable, Child] = {}

    @property
    def size(self) -> int:
        return self._jobs

    def _start(self, key: Hashable) -> None:
        child = self._busy[key] = self._idle.pop() if self._idle else start_worker()
        try:
            child.pipe.send(self.running[key])
        except OSError:
            child.process.kill()  # `_finished` will find it dead

    def _finished(self, seconds: float) -> list[tuple[Hashable, Outcome]]:
        busy = self._busy.values()
        ready = wait([child.pipe for child in busy], seconds)
        if not ready and busy and all(is_suspended(child.process.pid) for child in busy):
            self._saw_no_work()
        else:
            self._saw_work()
        done: list[tuple[Hashable, Outcome]] = []
        for key in [key for key, child in self._busy.items() if child.pipe in ready]:
            child = self._busy.pop(key)
            try:
                done.append((key, child.pipe.recv()))
                self._idle.append(child)
            except (EOFError, OSError):
                done.append((key, child.fate()))
                child.kill()
        return done

    def _why_idle(self) -> str:
        return "Every worker is suspended."

    def abandon(self) -> None:
        super().abandon()
        while self._busy:
            self._busy.popitem()[1].kill()

    def close(self) -> None:
        self.abandon()
        while self._idle:
            self._idle.pop().kill()


def open_pool(jobs: int | None, scheduler: str | None) -> Pool:
    """The caller closes it."""
    require_posix()
    if jobs is not None and (type(jobs) is not int or not 1 <= jobs <= 1024):
        raise InputError(f"jobs is a whole number from 1 to 1024, not {jobs!r}")
    if scheduler is None:
        return LocalPool(jobs or cores())
    try:
        from search.runs.cluster import DaskPool
    except ImportError:
        command = install_command("dask[distributed]")
        raise InputError(f"--scheduler needs Dask: {command}") from None
    return DaskPool(scheduler, jobs)
