"""The three answers, and the limit on the work spent to reach one."""

from __future__ import annotations

import time
from collections.abc import Callable
from fractions import Fraction
from typing import Literal, NamedTuple


class Verdict(NamedTuple):
    status: Literal["ok", "failed", "unknown"]
    reason: str


class Failed(Exception):
    """The finding is malformed, or says something false."""


class Unknown(Exception):
    """The finding is neither confirmed nor refuted."""


class Meter:
    """Limits on time and on counted work, of which one unit is about a microsecond."""

    def __init__(
        self,
        seconds: float | None = None,
        work: int | None = None,
        stopped: Callable[[], bool] | None = None,
    ) -> None:
        self.deadline = None if seconds is None else time.monotonic() + seconds
        self.work, self._stopped = work, stopped

    @property
    def seconds_left(self) -> float | None:
        return None if self.deadline is None else max(0.0, self.deadline - time.monotonic())

    def spend(self, work: int) -> None:
        if self.work is not None:
            self.work -= work
            if self.work < 0:
                raise Unknown("the work limit was reached")
        if self.deadline is not None and time.monotonic() >= self.deadline:
            raise Unknown("the time limit was reached")
        if self._stopped and self._stopped():
            raise Unknown("the check was stopped")


def shown(number: Fraction) -> str:
    """A number for a message. Python refuses to print very long integers."""
    long = max(number.numerator.bit_length(), number.denominator.bit_length()) > 200
    return "a number too long to show" if long else str(number)
