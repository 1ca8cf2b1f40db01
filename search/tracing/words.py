"""The five words that a lemma or an algorithm may use, and the record of one call that they fill.

Outside a search there is no record. Then `choose` takes the first option, a failed `assume` raises
`Rejected`, and the other words do nothing.
"""

from __future__ import annotations

import math
import os
import sys
from collections.abc import Callable, Iterable, Sequence, Set
from typing import Any, NamedTuple, TypeVar

T = TypeVar("T")

HELD, REJECTED, FAILED, UNDECIDED = "held", "rejected", "failed", "undecided"
ASSERTION, ASSUMPTION, VERDICT = "assertion", "assumption", "verdict"
OPPOSITE = {"<": ">=", "<=": ">", "==": "!=", "!=": "==", ">=": "<", ">": "<="}


class Stop(BaseException):
    """Ends a call for a reason of ours. It is no `Exception`, so that code does not catch it."""


class Rejected(Exception):
    """An assumption does not hold, so nothing is claimed of this instance."""


class _Rejection(Stop):
    """`Rejected`, in a search."""


class Site(NamedTuple):
    """A comparison as it is written. It is `negated` under an odd number of `not`."""

    place: str
    left: str
    relation: str
    right: str
    negated: bool = False


Leaf = tuple[Site, Any, Any, Any]
"""A comparison that was made: its site, its two operands and its result."""


class Check(NamedTuple):
    """A condition that was evaluated, as an assertion, an assumption or a verdict.

    `start` and `end` are what the call's `mark` gave before and after.
    """

    kind: str
    place: str
    held: bool
    leaves: Sequence[Leaf] = ()
    start: int = 0
    end: int = 0

    @property
    def decisive(self) -> list[Leaf]:
        """The comparisons that came out as the whole did. To turn it, one of them must turn."""
        return [
            leaf
            for leaf in self.leaves
            if is_bool(leaf[3]) and (bool(leaf[3]) != leaf[0].negated) == self.held
        ]

    @property
    def sides(self) -> list[tuple[Any, str, Any]]:
        """The decisive comparisons of numbers, as they held: a false `a >= b` is `(a, "<", b)`."""
        return [
            (left, site.relation if result else OPPOSITE[site.relation], right)
            for site, left, right, result in self.decisive
            if is_number(left) and is_number(right)
        ]

    @property
    def gap(self) -> float:
        """How far the nearest of `sides` is from turning, from 0 to 1. For plain numbers only."""
        return min((_gap(left, right) for left, _, right in self.sides), default=math.inf)


def is_bool(value: Any) -> bool:
    """Python's, or NumPy's."""
    return type(value) is bool or type(value).__name__ in ("bool", "bool_")


def is_number(value: Any) -> bool:
    """Of any type that can be a value, recording numbers included."""
    return hasattr(type(value), "__neg__") and not hasattr(type(value), "__len__")


def _gap(left: Any, right: Any) -> float:
    try:
        left, right = float(left), float(right)
    except (OverflowError, TypeError):
        return 1.0
    size = abs(left) + abs(right)
    return abs(left - right) / size if 0 < size < math.inf else float(size != 0)


class Call:
    """What came of running the user's code once. See `Hosted.run`."""

    status = HELD
    failure: str | None = None
    detail = ""
    error: BaseException | None = None
    place = ""
    """The `file:line` of the failure."""
    returned: Any = None
    allocation: Any = None
    rounded: Sequence[Any] = ()
    dues: Sequence[Any] = ()
    telling = False
    """Whether the text of notes is wanted."""
    last: tuple[Any, list[Leaf], int] | None = None
    """The condition that was evaluated last: its value, its comparisons and its `start`."""

    def __init__(
        self,
        script: Sequence[int] = (),
        more: Callable[[int], int] | None = None,
        mark: Callable[[], int] | None = None,
    ) -> None:
        self.script, self.more, self.mark = script, more, mark or int
        self.choices: list[int] = []
        self.counts: list[int] = []
        self.chosen: list[tuple[str, Any]] = []
        """If `telling`: the place of each choice, and the option taken."""
        self.events: list[str] = []
        self.targets: dict[str, Any] = {}
        self.notes: list[Any] = []
        self.checks: list[Check] = []
        self.leaves: list[Leaf] = []
        """The comparisons of the conditions under way."""

    def check(self, kind: str, place: str, value: Any) -> bool:
        """Record that a condition has this value, with its comparisons if they were seen."""
        last, self.last = self.last, None
        leaves, start = last[1:] if last and last[0] is value else ((), self.mark())
        held = bool(value)
        self.checks.append(Check(kind, place, held, leaves, start, self.mark()))
        return held

    @property
    def distance(self) -> float:
        """At most 0 if it failed, at most 1 if it held, and above 1 otherwise. It only steers."""
        if self.status == HELD:
            gaps = [check.gap for check in self.checks if check.kind != ASSUMPTION]
            return max(min([1.0, *gaps]), sys.float_info.epsilon)
        gap = min(self.checks[-1].gap, 1.0) if self.checks and not self.checks[-1].held else None
        if self.status == FAILED:
            return -(gap or 0.0)
        passed = sum(check.held for check in self.checks if check.kind == ASSUMPTION)
        return 1 + 1 / (passed + 2 - (1.0 if gap is None else gap))


current: Call | None = None
"""The call under way."""


def next_choices(call: Any) -> list[int] | None:
    """The script after that of `call`, depth first; `None` once all have been tried."""
    for k in reversed(range(len(call.choices))):
        if call.choices[k] + 1 < call.counts[k]:
            return [*call.choices[:k], call.choices[k] + 1]
    return None


def caller() -> str:
    """The `file:line` of the user's code that is calling ours."""
    frame = sys._getframe(2)
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("search.", "solver.")):
        frame = frame.f_back
    return f"{os.path.basename(frame.f_code.co_filename)}:{frame.f_lineno}"


def _reject(why: str) -> BaseException:
    if current is None:
        return Rejected(why)
    current.status = REJECTED  # this stands even if the code swallows the exception
    return _Rejection(why)


def assume(condition: object) -> bool:
    """Claim nothing unless `condition` holds. The search steers towards where it does."""
    if not (condition if current is None else current.check(ASSUMPTION, caller(), condition)):
        raise _reject("an assumption does not hold")
    return True


def choose(options: Iterable[T]) -> T:
    """Any of `options` will do: a search tries them as an adversary, and a proof covers all.

    With no options, nothing is claimed.
    """
    listed: Sequence[T] = options if isinstance(options, list | tuple | range) else list(options)
    if isinstance(options, Set) and not hasattr(options, "mapping"):  # a dict's keys have an order
        listed = _in_order(listed)
    if not (count := len(listed)):
        raise _reject("there is nothing to choose from")
    if (call := current) is None:
        return listed[0]
    made = len(call.choices)
    wanted = call.script[made] if made < len(call.script) else call.more(count) if call.more else 0
    call.choices.append(index := wanted % count)
    call.counts.append(count)
    if call.telling:
        call.chosen.append((caller(), listed[index]))
    return listed[index]


def _in_order(options: Sequence[Any]) -> list[Any]:
    """A choice is recorded by its index, which must mean the same under every hash seed."""

    def key(option: Any) -> Any:
        return _in_order(list(option)) if isinstance(option, Set) else option

    try:
        return sorted(options, key=key)
    except TypeError:
        return sorted(options, key=repr)


def event(name: object) -> None:
    """Count the calls that get here. The search is drawn to rare events."""
    if current is not None and (text := str(name)) not in current.events:
        current.events.append(text)


def target(number: T, label: str = "") -> T:
    """The search pushes `number` up. Several targets need a `label` each."""
    if not is_number(number):
        raise TypeError(f"a target is a number, not a {type(number).__name__}")
    if current is not None:
        current.targets[label] = number
    return number


def note(text: object) -> None:
    """Show `text` with the finding, if this call fails."""
    if current is not None:
        current.notes.append(str(text) if current.telling else text)
