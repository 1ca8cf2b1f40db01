"""From an agent's values to integers, and from the best placement back to a partition."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from solver.budget import Budget
from solver.errors import InputError, Undecided
from solver.instance import Instance
from solver.rationals import rational


@dataclass(frozen=True)
class Share:
    lower: Fraction
    upper: Fraction
    parts: tuple[tuple[tuple[int, Fraction], ...], ...]

    @property
    def exact(self) -> bool:
        return self.lower == self.upper


def warm_up() -> None:
    """Load the compiled kernel now."""


def _level(loads: list[int], pool: int) -> Fraction:
    best, total = None, pool
    for k, load in enumerate(sorted(loads), 1):
        total += load
        if best is None or total * best[1] < best[0] * k:
            best = total, k
    assert best
    return Fraction(*best)


def maximin_partition(values: Any, divisible: Any, n: int, budget: Budget | None = None) -> Share:
    row = [rational(v) for v in values]
    flags = [False] * len(row) if divisible is None else [bool(d) for d in divisible]
    if n < 1 or len(flags) != len(row) or any(v < 0 for v in row):
        raise InputError("bad valuation")
    scale = math.lcm(*(v.denominator for v in row))
    ints = [int(v * scale) for v in row]
    pool = sum(v for v, d in zip(ints, flags) if d)
    order = sorted((j for j in range(len(row)) if not flags[j] or not ints[j]), key=lambda j: -ints[j])
    loads, where, seen = [0] * n, [0] * len(order), set()
    for p, j in enumerate(order):
        where[p] = loads.index(min(loads))
        loads[where[p]] += ints[j]
    best, placed, loads = _level(loads, pool), where[:], [0] * n

    def go(p: int, rest: int) -> None:
        nonlocal best, placed
        key = (p, *sorted(loads))
        if key in seen:
            return
        seen.add(key)
        if budget:
            budget.spend()
        bound = _level(loads, pool + rest)
        if bound <= best:
            return
        if p == len(order):
            best, placed = bound, where[:]
            return
        v = ints[order[p]]
        for b in sorted(range(n), key=loads.__getitem__):
            loads[b] += v
            where[p] = b
            go(p + 1, rest - v)
            loads[b] -= v

    try:
        go(0, sum(ints) - pool)
        upper = best
    except Undecided:
        upper = Fraction(sum(ints), n)
    parts: list[list[tuple[int, Fraction]]] = [[] for _ in range(n)]
    for j, b in zip(order, placed):
        parts[b].append((j, Fraction(1)))
    jugs = [[j, Fraction(ints[j])] for j in range(len(row)) if flags[j] and ints[j]]
    for part in parts:
        need = best - sum(ints[j] for j, _ in part)
        while need > 0:
            j, left = jugs[-1]
            take = min(need, left)
            part.append((j, take / ints[j]))
            need -= take
            jugs[-1][1] -= take
            if take == left:
                jugs.pop()
    return Share(best / scale, upper / scale, tuple(tuple(sorted(p)) for p in parts))


def maximin_share(values: Any, divisible: Any, n: int, budget: Budget | None = None) -> Fraction:
    share = maximin_partition(values, divisible, n, budget)
    if not share.exact:
        raise Undecided("the budget ran out")
    return share.lower


def shares(instance: Instance, budget: Budget | None = None) -> tuple[Fraction, ...]:
    return tuple(maximin_share(v, d, instance.n, budget) for v, d in zip(instance.values, instance.divisible))
