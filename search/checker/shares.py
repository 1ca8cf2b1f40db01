"""Maximin shares, confirmed by two bin-covering questions: this level yes, the next one no."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from heapq import heapreplace
from itertools import accumulate
from math import floor, lcm

from .verdict import Meter

_Node = tuple[tuple[int, ...], int, int]
"""The items still to place (falling), the bins still to fill, and what is left of the pool."""


def integers(numbers: Sequence[Fraction], meter: Meter) -> list[int]:
    """The numbers times their common denominator."""
    scale = 1
    for x in numbers:
        meter.spend(1 + scale.bit_length() // 64)
        scale = lcm(scale, x.denominator)
    return [x.numerator * (scale // x.denominator) for x in numbers]


def compare_share(
    whole: Sequence[Fraction], pool: Fraction, n: int, stated: Fraction, meter: Meter
) -> int:
    """-1, 0 or 1 as the maximin share is below, at or above `stated`."""
    *_, liquid, scale = integers([*whole, pool, Fraction(1)], meter)
    # A share is the level of some q bins, so in these integers it is a multiple of 1/q.
    denominators = range(1, n + 1) if liquid else [1]
    above = min(Fraction(floor(stated * scale * q) + 1, q) for q in denominators) / scale
    if not covers(whole, pool, n, stated, meter):
        return -1
    return int(covers(whole, pool, n, above, meter))


def covers(
    whole: Sequence[Fraction], pool: Fraction, bins: int, level: Fraction, meter: Meter
) -> bool:
    """Can the `whole` items and a freely divisible `pool` raise every bin to `level`?"""
    *sizes, liquid, goal = integers([*whole, pool, level], meter)
    items = tuple(sorted((min(size, goal) for size in sizes if size), reverse=True))
    loads = [0] * bins
    for size in items:
        heapreplace(loads, loads[0] + size)
    if sum(max(0, goal - load) for load in loads) <= liquid:
        return True

    tried: dict[tuple[tuple[int, ...], int], int] = {}
    stack: list[Iterator[_Node]] = [iter([(items, bins, liquid)])]
    while stack:
        node = next(stack[-1], None)
        if node is None:
            stack.pop()
            continue
        items, bins, liquid = node
        meter.spend(5 + len(items) // 2 + bins)
        if tried.get((items, bins), -1) >= liquid:
            continue
        if len(tried) > 500_000:  # bounds the memory; forgetting only costs time
            tried.clear()
        tried[items, bins] = liquid
        if _least_shortfall(items, bins, goal) > liquid:
            continue
        if bins == 1 or len(items) <= bins:  # here that bound is reached
            return True
        stack.append(_fill_one_bin(items, bins, liquid, goal, meter))
    return False


def _least_shortfall(items: tuple[int, ...], bins: int, goal: int) -> int:
    """The j bins with fewest items hold no more of them than in an even split by count."""
    largest = [0, *accumulate(items)]
    each, extra = divmod(len(items), bins)
    return max(j * goal - largest[j * each + max(0, j - bins + extra)] for j in range(bins + 1))


def _fill_one_bin(
    items: tuple[int, ...], bins: int, liquid: int, goal: int, meter: Meter
) -> Iterator[_Node]:
    """What can remain once the bin of the largest item is closed."""
    first, rest = items[0], items[1:]
    if first == goal or len(items) <= 2 * bins:
        # If any bin holds a single item, a swap makes it the largest and evens the two loads.
        # Otherwise all bins hold two, and the evenest pairing is largest with smallest.
        if goal - first <= liquid:
            yield rest, bins - 1, liquid - (goal - first)
        short = max(0, goal - first - rest[-1])
        if first < goal and len(items) == 2 * bins and short <= liquid:
            yield rest[:-1], bins - 1, liquid - short
        return
    spare = sum(items) + liquid - bins * goal
    passed: tuple[int, ...] = ()
    stack = [(goal - first, passed, rest)]  # still needed, items passed over, items to consider
    while stack:
        need, passed, ahead = stack.pop()
        meter.spend(3 + len(ahead))
        if need - sum(ahead) > liquid:
            continue
        enough = sum(size >= need for size in ahead)
        if enough and ahead[enough - 1] - need <= spare:  # the smallest that closes the bin
            yield passed + ahead[: enough - 1] + ahead[enough:], bins - 1, liquid
        if need <= liquid:
            yield passed + ahead, bins - 1, liquid - need
        for at in reversed(range(enough, len(ahead))):
            if at == 0 or ahead[at] != ahead[at - 1]:
                stack.append((need - ahead[at], passed + ahead[:at], ahead[at + 1 :]))
