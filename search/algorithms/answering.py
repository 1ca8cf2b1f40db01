"""In the child: one call on exact numbers, as an `Answer` for the judge."""

from __future__ import annotations

import copy
import math
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

from search.algorithms.errors import explain
from search.algorithms.hosting import Hosted
from search.algorithms.messages import EXCEPTION, FALSE, INFEASIBLE, Answer
from search.algorithms.returns import exact_number
from search.tracing.words import (
    ASSERTION,
    ASSUMPTION,
    FAILED,
    HELD,
    OPPOSITE,
    REJECTED,
    UNDECIDED,
    Call,
    Leaf,
    is_number,
    next_choices,
)
from solver import Instance, Undecided
from solver.basics.limits import printable
from solver.basics.whole import Whole

_MOST_NOTES, _LONGEST_NOTE, _LONGEST_VALUE = 200, 1000, 200
"""A finding stays a small file, whatever the code notes."""


def answer(
    hosted: Hosted,
    instance: Instance,
    rho: Fraction,
    choices: Sequence[int],
    folder: str,
    body: Any,
) -> Answer:
    """`body` runs a variant of the lone divider, and returns an `Answer` itself."""
    call, plain = told(hosted, instance, rho, choices, body)
    if call.status == UNDECIDED:
        raise Undecided("the budget ran out")
    found = call.returned if body and call.returned else Answer()
    if call.status == REJECTED:
        found = Answer(rejected=True)
    elif call.error is not None:
        detail, trace = explain(call.error, folder)
        found = Answer(call.failure, detail, traceback=trace, place=call.place)
    elif call.failure == FALSE:
        found = Answer(FALSE, f"it returns {shown(call.returned)}")
    elif call.failure == INFEASIBLE:
        found = Answer(INFEASIBLE, call.detail, call.allocation, tuple(call.rounded))
    elif call.allocation:
        found = Answer(matrix=call.allocation, rounded=tuple(call.rounded))
        if hosted.test:
            ratio, error = exact_number(call.dues[0].has)
            found = found._replace(tested=(Fraction(ratio), Fraction(error or 0)))
    if found.failure in (ASSERTION, FALSE) and (leaves := deciding(call)):
        found = _with_sides(found, leaves)
    return found._replace(
        plain=plain,
        distance=call.distance if hosted.is_lemma else found.distance,
        choices=tuple(call.choices),
        counts=tuple(call.counts),
        events=tuple(map(printable, call.events)),
        notes=tuple(map(as_note, call.notes[-_MOST_NOTES:])),
    )


def told(
    hosted: Hosted, instance: Instance, rho: Fraction, choices: Sequence[int], body: Any = None
) -> tuple[Call, bool]:
    """The call with its notes, and whether it had to be made on plain numbers.

    NumPy and others refuse a `Fraction` where they take an `int` or a `float`. That is our choice
    of type and not a fault in her code, so then the call on plain numbers counts.
    """

    def run(values: Any, rho: Any) -> Call:
        given = Instance.unchecked(values, instance.divisible)
        vars(given).update(agents=instance.agents, items=instance.items)
        return hosted.run(given, rho, choices, body=body, measure=False)

    hosted.telling = True
    try:
        call = run(instance.values, rho)
        if body or not _may_be_about_types(call):
            return call, False
        whole = all(v.denominator == 1 for row in instance.values for v in row)
        number: Any = (lambda v: Whole(v.numerator)) if whole else float
        values = tuple(tuple(map(number, row)) for row in instance.values)
        for plain_rho in rho, float(rho):
            if not _may_be_about_types(again := run(values, plain_rho)):
                rounded = not whole or plain_rho is not rho
                if rounded and hosted.is_lemma and again.status == FAILED:
                    again.status = UNDECIDED  # our rounding may be what broke it
                return again, True
        return call, False
    finally:
        hosted.telling = False


class Skimmed(NamedTuple):
    """Of so many `calls`, none failed. `nearest` held with least to spare; `rest` comes next."""

    calls: int
    events: tuple[str, ...]
    nearest: Sequence[int] | None
    rest: Sequence[int] | None


def skim(
    hosted: Hosted, instance: Instance, rho: Fraction, script: Sequence[int] | None, most: int
) -> Skimmed:
    """A job that passes over the choices, from `script` on, under which nothing goes wrong.

    There may be thousands, and to ask for each from the judge's process takes many times as long.
    """
    calls, events, nearest, least = 0, dict[str, None](), None, math.inf
    while script is not None and calls < most:
        call = hosted.run(copy.copy(instance), rho, script, note=script)
        if call.status not in (HELD, REJECTED):
            break
        if call.status == HELD and call.distance < least:
            nearest, least = script, call.distance
        calls, script = calls + 1, next_choices(call)
        events |= dict.fromkeys(map(printable, call.events))
    return Skimmed(calls, tuple(events), nearest, script)


def _may_be_about_types(call: Call) -> bool:
    return call.failure == EXCEPTION and isinstance(call.error, TypeError | AttributeError)


def deciding(call: Call) -> list[Leaf]:
    """The comparisons that made the call's last assertion or verdict fail, if that ended it."""
    check = call.checks[-1] if call.checks else None
    if check is None or check.held or check.kind == ASSUMPTION:
        return []
    return check.decisive if check.kind != ASSERTION or check.place == call.place else []


def as_note(text: str) -> str:
    """A list of values prints as `[Fraction(1, 2), Fraction(3, 1)]`, and reads as `[1/2, 3]`."""
    short = re.sub(
        r"Fraction\((-?\d+)(?:, 1|, (\d+))\)", lambda x: "/".join(filter(None, x.groups())), text
    )
    return printable(" ".join(short.split())[:_LONGEST_NOTE])


def shown(value: Any) -> str:
    """A value as a mathematician would write it."""
    if isinstance(value, list | tuple) and type(value) in (list, tuple):
        text = ", ".join(map(shown, value[:_LONGEST_VALUE]))
        text = f"[{text}]" if type(value) is list else f"({text})"
    else:
        try:
            text = str(value) if is_number(value) else repr(value)
        except Exception:
            text = f"a {type(value).__name__}"
    return printable(text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}...")


def relation_of(leaf: Leaf) -> str:
    """As it held."""
    site, _, _, result = leaf
    return site.relation if result else OPPOSITE[site.relation]


def _with_sides(found: Answer, leaves: list[Leaf]) -> Answer:
    site, left, right, result = leaf = leaves[-1]
    sides = shown(left), relation_of(leaf), shown(right)
    written = printable(f"{site.left} {site.relation} {site.right}")
    because = f"{written} is {str(bool(result)).lower()}, as {' '.join(sides)}"
    detail = f"{found.detail.replace('AssertionError: (', 'AssertionError (')}: {because}"
    rational = all(isinstance(x, int | Fraction) and type(x) is not bool for x in (left, right))
    whole = rational and not any(side.endswith("...") for side in sides)
    return found._replace(
        detail=detail, sides=sides if whole else (), place=found.place or site.place
    )
