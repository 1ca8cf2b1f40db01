"""From an agent's values to integers, and from the best placement back to a partition."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import compress
from math import gcd
from typing import Any

from solver.basics.budget import Budget
from solver.basics.errors import Undecided
from solver.basics.instance import as_instance
from solver.oracle.engine import best_level
from solver.oracle.loading import load_if_cached
from solver.oracle.row import StandIn, read_row

Part = tuple[tuple[int, Fraction], ...]
_WHOLE = Fraction(1)


@dataclass(frozen=True)
class Share:
    """The maximin share lies in [lower, upper], and every part is worth at least `lower`.

    A part lists (item, fraction of it). Each item is given out in full.
    """

    lower: Fraction
    upper: Fraction
    parts: tuple[Part, ...]

    @property
    def exact(self) -> bool:
        return self.lower == self.upper


def maximin_share(values: Any, divisible: Any, n: int, budget: Budget | None = None) -> Fraction:
    """The maximin share of one agent among `n`. `divisible` is a flag for each item, or None.

    Raises `Undecided` if the budget runs out first. This is the function that scripts call in a
    loop, so with no budget to respect it loads the compiled kernel at once, if that is cached.
    """
    if budget is None:
        load_if_cached()
    return _share(values, divisible, n, budget)


def _share(values: Any, divisible: Any, n: int, budget: Budget | None) -> Fraction:
    try:
        row, flags, n, unit = read_row(values, divisible, n)
    except StandIn as found:
        share: Fraction = found.ask("maximin_share_of", divisible, n, budget)
        return share
    pool = sum(compress(row, flags))
    sizes = [v for v, flag in zip(row, flags, strict=True) if v and not flag]
    sizes.sort(reverse=True)
    total, bins, _, upper = _solve(sizes, n, pool, budget)
    lower = Fraction(total, bins * unit)
    if upper is not None and upper / unit != lower:
        raise Undecided("the budget ran out on a maximin share")
    return lower


def maximin_partition(values: Any, divisible: Any, n: int, budget: Budget | None = None) -> Share:
    """The share with a partition that reaches it, or a proved interval if the budget runs out."""
    try:
        row, flags, n, unit = read_row(values, divisible, n)
    except StandIn as found:
        share: Share = found.ask("maximin_partition_of", divisible, n, budget)
        return share
    pooled = [j for j, v in enumerate(row) if v and flags[j]]
    order = [j for j, v in enumerate(row) if v and not flags[j]]
    order.sort(key=row.__getitem__, reverse=True)
    pool = sum(compress(row, flags))
    total, bins, where, upper = _solve([row[j] for j in order], n, pool, budget)

    parts: list[list[tuple[int, Fraction]]] = [[] for _ in range(n)]
    parts[-1] = [(j, _WHOLE) for j, v in enumerate(row) if not v]
    needs = [total] * n  # in units of 1 / bins, as is `poured`
    for j, b in zip(order, where, strict=True):
        parts[b].append((j, _WHOLE))
        needs[b] -= row[j] * bins
    b = 0
    for j in pooled:
        left = whole = row[j] * bins
        while left:
            while needs[b] <= 0:
                b += 1
            poured = min(left, needs[b])
            parts[b].append((j, Fraction(poured, whole)))
            needs[b] -= poured
            left -= poured
    lower = Fraction(total, bins * unit)
    witness = tuple([tuple(sorted(part)) for part in parts])
    return Share(lower, lower if upper is None else upper / unit, witness)


def shares(instance: Any, budget: Budget | None = None) -> tuple[Fraction, ...]:
    """Every agent's maximin share. Raises `Undecided` if the budget runs out first."""
    instance = as_instance(instance)
    known, of_values = vars(instance).get("_shares") or (None, None)
    if known and of_values is instance.values:  # a copy may have been given other values
        return tuple(known)
    rows = list(zip(instance.values, instance.divisible, strict=True))
    found: list[Fraction] = []
    for i, (values, flags) in enumerate(rows):
        twin = i and not hasattr(values[0], "maximin_share_of") and rows[i - 1] == rows[i]
        found.append(found[-1] if twin else _share(values, flags, instance.n, budget))
    return tuple(found)


def best_bins(row: Sequence[int], flags: Sequence[bool], n: int, budget: Budget) -> tuple[int, ...]:
    """Each indivisible item's part, in the best partition that is found. Nothing is checked."""
    order = [j for j, v in enumerate(row) if v and not flags[j]]
    order.sort(key=row.__getitem__, reverse=True)
    where = _solve([row[j] for j in order], n, sum(compress(row, flags)), budget)[2]
    bins = [0] * len(row)
    for j, b in zip(order, where, strict=True):
        bins[j] = b
    return tuple(bins)


def _solve(
    sizes: list[int], n: int, pool: int, budget: Budget | None
) -> tuple[int, int, list[int], Fraction | None]:
    """The best level found as total / bins, each size's bin, and an upper bound if still open."""
    m = len(sizes)
    if budget is not None and budget.work is not None:
        budget.work -= 5 + m // 2
    if n == 1:
        return sum(sizes) + pool, 1, [0] * m, None
    if m <= n:
        return *level_of(sizes + [0] * (n - m), pool), list(range(m)), None

    # Levels are fractions with denominators up to n. Times n * n, no two round to one integer.
    grain = gcd(*sizes)
    common, scale = gcd(grain, pool), n * n if pool else 1
    scaled = sizes if common == scale else [v * scale // common for v in sizes]
    lower, upper, where = best_level(
        scaled, n, pool * scale // common, grain * scale // common, budget
    )
    if not pool:
        return lower * common, 1, where, None if lower == upper else Fraction(upper * common)
    loads = [0] * n
    for size, b in zip(sizes, where, strict=True):
        loads[b] += size
    if lower == upper:
        return *level_of(loads, pool), where, None
    highest = max(Fraction(((upper + 1) * k - 1) // scale, k) for k in range(1, n + 1))
    return *level_of(loads, pool), where, highest * common


def level_of(loads: list[int], pool: int) -> tuple[int, int]:
    """The total in the bins that the pool raises, and their number."""
    total, bins = pool, 0
    for load in sorted(loads):
        if bins and load * bins >= total:
            break
        total += load
        bins += 1
    return total, bins
