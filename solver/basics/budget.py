"""A limit on exact work."""

from __future__ import annotations

import threading
import time

from solver.basics.errors import Undecided


class Budget:
    """Seconds from now, units of work, both, or (by default) no limit.

    One unit is roughly a microsecond of effort, but it is counted and not timed: a budget with no
    `seconds` runs out at the same point on every machine, which keeps seeded searches repeatable.
    Once `stop` is set, as by Ctrl-C, the time is over.
    """

    def __init__(
        self,
        seconds: float | None = None,
        work: int | None = None,
        stop: threading.Event | None = None,
    ) -> None:
        self.deadline = None if seconds is None else time.monotonic() + seconds
        self.work, self.stop = work, stop

    @property
    def exhausted(self) -> bool:
        if self.work is not None and self.work < 0:
            return True
        if self.stop is not None and self.stop.is_set():
            return True
        return self.deadline is not None and time.monotonic() >= self.deadline

    @property
    def seconds_left(self) -> float | None:
        if self.stop is not None and self.stop.is_set():
            return 0.0
        return None if self.deadline is None else max(0.0, self.deadline - time.monotonic())

    def spend(self, work: int = 1) -> None:
        """Count `work`, and raise `Undecided` if nothing is left."""
        if self.work is not None:
            self.work -= work
        if self.exhausted:
            raise Undecided("the budget ran out")

    def limited(self, work: int) -> Budget:
        """A budget of its own with `work` units and the same deadline."""
        return Budget(self.seconds_left, work, self.stop)

    def within(self, seconds: float | None) -> Budget:
        """A budget of time alone, that ends with this one or after `seconds`."""
        limits = [limit for limit in (seconds, self.seconds_left) if limit is not None]
        return Budget(min(limits, default=None), None, self.stop)
