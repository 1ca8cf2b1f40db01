"""The comparisons that pin an instance, in terms of its items and shares."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from search.algorithms.hosting import Hosted
from search.algorithms.reasons import PINS, WORDS, Reason, reason
from search.corners.findings import Pin, Side, pins
from solver import Instance, shares

_MIRROR = {"<": ">", "<=": ">=", "==": "=="}
_SIMPLE = 100
"""A number is called a part of a share if the denominator of that part is at most this."""
_CLOSE = Fraction(1, 10**6)
"""Pins come from floats, so a side is taken for an exact number that is relatively so close."""


def pinned(
    hosted: Hosted, instance: Instance, rho: Fraction, choices: Sequence[int]
) -> list[Reason]:
    """A job for `Judge.host`."""
    found, mms = pins(hosted, instance, rho, choices), shares(instance)
    lines = dict.fromkeys((pin.place, _worded(pin, instance, mms, rho)) for pin in found)
    return [reason(hosted, PINS, place, text) for place, text in lines if text]


def _worded(pin: Pin, instance: Instance, mms: Sequence[Fraction], rho: Fraction) -> str:
    """Such as "to agent 1, items 0 + 4 = 74, below 3/4 of her share, 75"."""
    _, left, sign, right = pin
    if left.rho_shares or not left.terms:  # the items come first
        left, sign, right = right, _MIRROR[sign], left
    weights = set(left.terms.values())
    if len(weights) == 1 and min(weights) > 0 and _is_near(left, _total(left, instance)):
        left, right = (
            _over(side, min(weights)) for side in (left, right)
        )  # she divides by a share
    viewers = {i for side in (left, right) for i, _ in side.terms}
    agent = min(viewers) if len(viewers) == 1 else None
    share = Fraction(0) if agent is None else mms[agent]
    (one, x), (other, y) = (_side(side, instance, agent, share, rho) for side in (left, right))
    holds = {"<": x < y, "<=": x <= y, "==": x == y, ">=": x >= y, ">": x > y}[sign]
    opening = "" if agent is None else f"to agent {agent}, "
    return f"{opening}{one}, {WORDS[sign]} {other}" if holds and viewers else ""


def _over(side: Side, divisor: Fraction) -> Side:
    terms = {cell: x / divisor for cell, x in side.terms.items()}
    return Side(side.value / divisor, terms, side.rho_shares)


def _side(
    side: Side, instance: Instance, agent: int | None, share: Fraction, rho: Fraction
) -> tuple[str, Fraction]:
    """Its words and its exact value. `agent` is the only one whose values are compared, if any."""
    if share and side.rho_shares and _is_near(side, rho * share):
        return _of_share(rho, share)
    if side.terms and _is_near(side, total := _total(side, instance)):
        return f"{_sum(side, agent)} = {total}", total
    if share and side.value and not side.terms:
        part = (side.value / share).limit_denominator(_SIMPLE)
        if _is_near(side, part * share):
            return _of_share(part, share)
    return f"{side.value}{_trend(side, agent)}", side.value


def _is_near(side: Side, exact: Fraction) -> bool:
    return abs(exact - side.value) <= _CLOSE * abs(exact)


def _total(side: Side, instance: Instance) -> Fraction:
    return sum((x * instance.values[i][j] for (i, j), x in side.terms.items()), Fraction(0))


def _trend(side: Side, agent: int | None) -> str:
    """For a number that is no sum of values, such as a quotient."""
    ways = []
    for verb, rising in (("rises", True), ("falls", False)):
        if cells := [_name(cell, agent) for cell, x in side.terms.items() if (x > 0) == rising]:
            ways.append(f"{verb} with {', '.join(cells)}")
    return f" (which {' and '.join(ways)})" if ways else ""


def _name(cell: tuple[int, int], agent: int | None) -> str:
    return f"v{cell}" if agent is None else f"item {cell[1]}"


def _of_share(part: Fraction, share: Fraction) -> tuple[str, Fraction]:
    return f"{f'{part} of ' * (part != 1)}her share, {part * share}", part * share


def _sum(side: Side, agent: int | None) -> str:
    if agent is not None and set(side.terms.values()) == {1}:
        items = " + ".join(str(j) for _, j in side.terms)
        return f"item{'s' * (len(side.terms) > 1)} {items}"
    text = " ".join(
        f"{'-' if x < 0 else '+'} {f'{abs(x)} x ' * (abs(x) != 1)}{_name(cell, agent)}"
        for cell, x in side.terms.items()
    )
    return text.removeprefix("+ ")
