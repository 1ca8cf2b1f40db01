"""The three answers, and the limit on the work spent to reach one."""

from __future__ import annotations

import time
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

    def __init__(self, seconds: float | None = None, work: int | None = None) -> None:
        self.deadline = None if seconds is None else time.monotonic() + seconds
        self.work = work

    def spend(self, work: int) -> None:
        if self.work is not None:
            self.work -= work
            if self.work < 0:
                raise Unknown("the work limit was reached")
        if self.deadline is not None and time.monotonic() >= self.deadline:
            raise Unknown("the time limit was reached")


def shown(number: Fraction) -> str:
    """A number for a message. Python refuses to print very long integers."""
    long = max(number.numerator.bit_length(), number.denominator.bit_length()) > 200
    return "a number too long to show" if long else str(number)
