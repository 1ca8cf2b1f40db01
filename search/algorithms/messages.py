"""What passes between the judge and the child. It is plain data, which needs no imports to read."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction
from typing import Any, NamedTuple

from solver import InputError

RATIO, INFEASIBLE, EXCEPTION, HANG = "ratio", "infeasible", "exception", "hang"
NONDETERMINISTIC, INCOMPLETE, MEMORY = "nondeterministic", "incomplete", "memory"
FALSE = "false"
"""A lemma returned `False`. Its other failure of its own is `words.ASSERTION`."""
ENDS_ALIKE: dict[str | None, str] = {MEMORY: HANG}
"""Which limit an endless loop breaks first depends on the speed of the machine."""
CRASH = "Crash"
"""The type name in the `detail` of an exception that took the whole process down."""

ALIVE, COMPILING = "alive", "compiling"
"""Sent during a call: the first restarts its clock, the second stops it until the next message."""

Rows = tuple[tuple[Any, ...], ...]


class BrokenTest(InputError):
    """The user's code gave no answer that we can judge by, such as a predicate that raised."""


class Reentered(BaseException):
    """The file being imported starts a search of its own, so its definitions are all there."""


def packed(rows: Iterable[Iterable[Fraction]]) -> Rows:
    """Whole numbers as `int`, which is many times faster to pickle, hash and compare."""
    return tuple(tuple([v.numerator if v.denominator == 1 else v for v in row]) for row in rows)


class Answer(NamedTuple):
    """The result of one call, before any share is looked at.

    `rounded` lists (agent, item, possible error) for the fractions that came as floats.
    A variant of the lone divider adds its `steps` as JSON, and how far it was from failing.
    An exception adds its `traceback`, a line for each frame. `tested` is the ratio by the user's
    own notion, and how much higher it may be if it came as a float. `plain` says that the code
    could not take fractions, and answered on plain numbers. The other fields are those of `Call`.
    """

    failure: str | None = None
    detail: str = ""
    matrix: Rows | None = None
    rounded: tuple[tuple[int, int, Fraction], ...] = ()
    steps: tuple[dict[str, Any], ...] = ()
    distance: float | None = None
    traceback: tuple[str, ...] = ()
    rejected: bool = False
    tested: tuple[Fraction, Fraction] | None = None
    plain: bool = False
    place: str = ""
    sides: tuple[str, ...] = ()
    choices: tuple[int, ...] = ()
    counts: tuple[int, ...] = ()
    events: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def fatal(self) -> bool:
        """Whether the call cost the process."""
        return self.failure in (HANG, MEMORY) or self.detail.startswith(f"{CRASH}:")

    @property
    def essence(self) -> tuple[Any, ...]:
        """What two calls must agree on. Messages may hold addresses or times."""
        kind = self.detail.partition(":")[0] if self.failure == EXCEPTION else None
        return ENDS_ALIKE.get(self.failure, self.failure), kind, self.matrix, self.rejected
