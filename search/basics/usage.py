"""The time and memory that other processes use, seen from outside."""

from __future__ import annotations

import contextlib
import math
import time

import psutil

GLANCE = 0.02
"""Seconds between two updates. A much longer gap means that the watcher was held up itself."""
_WANTING = psutil.STATUS_RUNNING, psutil.STATUS_DISK_SLEEP
_FAIR_SHARE, _LATELY = 0.1, 0.25
"""A process that wants a processor gets at least this part of one, over about so many seconds."""


class Usage:
    """Of a process and, unless `alone`, its descendants.

    `seconds` are those spent computing or blocked, but not waiting for a processor, so a crowded
    machine makes nothing late. `memory` is what is resident: a limit on addresses would stop NumPy
    and Numba, which reserve far more than they use.

    On macOS, psutil calls a sleeping process "running". So its word is taken only once it has
    called some process sleeping. Until then, one that has hardly computed of late is blocked.
    """

    def __init__(self, pid: int, alone: bool = False) -> None:
        self._pid, self._alone, self.seconds = pid, alone, 0.0
        self._tells_apart, self._share = False, 1.0
        self._wall, self._cpu = time.monotonic(), self._look()[0]

    def update(self) -> None:
        wall, (cpu, wanting) = time.monotonic(), self._look()
        passed = max(wall - self._wall, 1e-6)
        computed = max(0.0, min(cpu - self._cpu, passed))
        self._share += (computed / passed - self._share) * -math.expm1(-passed / _LATELY)
        if wanting and (self._tells_apart or self._share > _FAIR_SHARE):
            self.seconds += computed
        else:
            self.seconds += max(computed, min(passed, 2 * GLANCE))
        self._wall, self._cpu = wall, cpu

    def exceeds(self, limit: int) -> bool:
        """Forked processes share pages, so a sum that is too high is taken again without those."""
        if self.memory <= limit or len(self._members) == 1:
            return self.memory > limit
        try:
            first, *others = self._members
            return bool(
                first.memory_info().rss + sum(p.memory_full_info().uss for p in others) > limit
            )
        except psutil.Error as error:
            return isinstance(error, psutil.AccessDenied)

    def _look(self) -> tuple[float, bool]:
        """The processor time so far, and whether any of the processes is said to want more now."""
        cpu, wanting, self.memory = 0.0, [], 0
        with contextlib.suppress(psutil.Error):
            process = psutil.Process(self._pid)
            self._members = [process, *(() if self._alone else process.children(recursive=True))]
            for member in self._members:
                cpu += sum(member.cpu_times()[:4])
                status = member.status()
                wanting.append(status in _WANTING)
                self._tells_apart |= status == psutil.STATUS_SLEEPING
                self.memory += member.memory_info().rss
        return cpu, any(wanting)


def is_suspended(pid: int) -> bool:
    with contextlib.suppress(psutil.Error):
        return psutil.Process(pid).status() == psutil.STATUS_STOPPED
    return False
