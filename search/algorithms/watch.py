"""Watching the child's time and memory from outside, so that nothing in it need cooperate."""

from __future__ import annotations

import contextlib
import os
import signal
import time

from search.algorithms.hosting import Board
from search.algorithms.messages import HANG, MEMORY
from search.basics.children import Child
from search.basics.usage import GLANCE, Usage
from solver import Budget, Undecided

LOAD_LIMIT = 120.0
"""Seconds for importing the user's file, and for each compilation by Numba."""
_WEIGHING = 0.2
_FLOOD_SECONDS = 5
"""A call that is out of time is watched on if, at its rate, it would fill its memory in these.
Most endless loops keep something, and a slower one is not worth the wait: it is a hang."""


class Watch:
    def __init__(self, child: Child, memory_limit: int) -> None:
        self._child, self._memory_limit = child, memory_limit
        self._weighed = time.monotonic()

    def wait(self, limit: float, budget: Budget, board: Board | None) -> str | None:
        """`None` once a message is there; or else the limit that the child broke first.

        It has `limit` seconds, in a job for each call. Raises `EOFError` if it has died.
        """
        pipe, process = self._child.pipe, self._child.process
        usage, seen, until, held, late = None, None, limit, 0, False
        while not self._has_leaked():
            if pipe.poll(GLANCE):
                return HANG if late else None
            if process.poll() is not None and not pipe.poll():
                with contextlib.suppress(OSError):  # a process that it started holds the pipe open
                    os.killpg(process.pid, signal.SIGKILL)
                raise EOFError
            before, seen = seen, board.look() if board else (0, True)
            if seen != before:  # looking is slow, so it starts only once a call lingers
                if late:
                    return HANG
                usage = None
            elif usage is None:
                usage = Usage(process.pid)
                until, held = limit if seen[1] else LOAD_LIMIT, usage.memory
            else:
                usage.update()
                if usage.exceeds(self._memory_limit):
                    break
                if usage.seconds >= until:
                    if pipe.poll() and not late:
                        return None
                    if (usage.memory - held) * _FLOOD_SECONDS < self._memory_limit * limit:
                        return HANG
                    until, held, late = until + limit, usage.memory, True
            if budget.seconds_left == 0:
                raise Undecided("the time ran out during a call")
        return MEMORY

    def _has_leaked(self) -> bool:
        """Memory may also grow over many quick calls."""
        if time.monotonic() < self._weighed + _WEIGHING:
            return False
        self._weighed = time.monotonic()
        return Usage(self._child.process.pid, alone=True).exceeds(self._memory_limit)
