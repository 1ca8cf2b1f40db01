"""Maximin shares for steering: quick lower bounds, and shares of recording numbers."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from itertools import product
from typing import Any

from search.tracing.numbers import AT_MOST, Recorded, Recorder
from solver import Budget, maximin_partition
from solver.oracle import Share
from solver.oracle.share import best_bins, level_of

Row = tuple[int, ...]
Flags = tuple[bool, ...]

_ORACLE_WORK = 400
"""For one partition. The oracle finds a good one early, and spends the rest on proving it best."""
_EXACT_ITEMS = 9
_COARSE = 720
"""Longer rows are rounded to so many steps in a share, since near-ties are slow to tell apart."""
_NEARLY_EVEN = 0.9995
"""In a longer row, a partition that reaches this much of an even split is not worth improving."""
_FINE = 10**12
"""Readings that are not whole become integers with so many steps in their total."""
_RECORDED_WORK = 20_000
"""For a partition that the code asks for, which should be the one that its plain run got."""


def reached(row: Sequence[int], flags: Flags, parts: Sequence[int], n: int) -> Fraction:
    """The level to which her divisible items raise the lowest of the parts.

    `parts[j]` is the part that holds item `j`, if she cannot divide it.
    """
    loads, pool = [0] * n, 0
    for value, divides, part in zip(row, flags, parts, strict=True):
        if divides:
            pool += value
        else:
            loads[part] += value
    return Fraction(*level_of(loads, pool)) if pool else Fraction(min(loads))


def quick_share(row: Row, flags: Flags, parts: Row, n: int, payer: Budget) -> tuple[Fraction, Row]:
    """A lower bound on her share, with its partition: `parts`, or a better one of the oracle."""
    share, total, short = reached(row, flags, parts, n), sum(row), len(row) <= _EXACT_ITEMS
    if share.numerator * n >= total * share.denominator * (1 if short else _NEARLY_EVEN):
        return share, parts
    # An item worth an even split takes a part alone, and must not set the grain for the rest.
    among = n
    for value in sorted(row, reverse=True)[: n - 1]:
        if value * among > total:
            total, among = total - value, among - 1
    grain, own = 1 if short else max(1, total // (among * _COARSE)), Budget(work=_ORACLE_WORK)
    other = best_bins([(value + grain // 2) // grain for value in row], flags, n, own)
    if payer.work is not None:
        payer.work -= 30 + _ORACLE_WORK - max(own.work or 0, 0)
    more = reached(row, flags, other, n)
    return (more, other) if more > share else (share, parts)


class ShareRecorder(Recorder):
    """A recorder that follows `solver.maximin_share` and `solver.maximin_partition`.

    An agent's share of her whole row is her unit of value, so it is a constant, which keeps
    `rho * share` linear. Whoever moves the unknowns must keep the partitions of `asked` as good.
    """

    def hold(self, rows: Sequence[Any], flags: Sequence[Flags], shares: Sequence[Any]) -> None:
        """Learn the agents' rows of unknowns, and their shares."""
        self._n, self._shares = len(rows), shares
        self._agents = {self._key(*view): i for i, view in enumerate(zip(rows, flags, strict=True))}
        self.asked: dict[int, Recorded] = {}
        """The shares that the code has asked for. Of agents who are alike, one stands for all."""
        self.work = 0

    @staticmethod
    def _key(values: Sequence[Any], flags: Sequence[Any]) -> tuple[tuple[int, bool], ...]:
        return tuple(sorted(zip(map(id, values), map(bool, flags), strict=True)))

    def share(self, values: Sequence[Any], divisible: Any, n: int) -> Any:
        flags = [False] * len(values) if divisible is None else list(divisible)
        agent = self._agents.get(self._key(values, flags)) if n == self._n else None
        if agent is None:
            return self.partition(values, flags, n).lower
        return self.asked.setdefault(agent, self.constant(self._shares[agent]))

    def partition(self, values: Sequence[Any], divisible: Any, n: int) -> Share:
        """A best partition at the start, with its level as the share."""
        row = [self.recorded(value) for value in values]
        flags = [False] * len(row) if divisible is None else list(divisible)
        readings = [max(value.reading, 0) for value in row]
        scale = 1 if all(x % 1 == 0 for x in readings) else _FINE / sum(readings)
        budget = Budget(work=_RECORDED_WORK)
        parts = maximin_partition([round(x * scale) for x in readings], flags, n, budget).parts
        self.work += 50 + _RECORDED_WORK - max(budget.work or 0, 0)
        solid = [[row[j] for j, _ in part if not flags[j]] for part in parts]
        pool = sum((value for value, flag in zip(row, flags, strict=True) if flag), start=0)
        level: Any = self._level(solid, self.recorded(pool))
        return Share(level, level, parts)

    def _level(self, parts: list[list[Recorded]], pool: Recorded) -> Recorded:
        """What the poorest parts are worth once `pool` is poured into them.

        That is the share only while no other partition overtakes this one. So the path keeps to
        where no move or swap of items helps the poorest part, which rules out the likeliest.
        """
        zero = self.constant(0)
        loads = sorted(((sum(part, zero), part) for part in parts), key=lambda x: x[0].reading)
        count = 0
        while count < len(loads) and (not count or loads[count][0].reading * count < pool.reading):
            pool, count = pool + loads[count][0], count + 1
        level: Recorded = pool / count
        least, poorest = loads[0]
        for load, _ in loads[:count]:
            self.note(load, AT_MOST, level)
        for load, part in loads[count:]:
            self.note(level, AT_MOST, load)
            for given, taken in product(part, [zero, *poorest]):
                if given.reading <= taken.reading:
                    self.note(given, AT_MOST, taken)
                elif (rest := load - given + taken).reading <= least.reading:
                    self.note(rest, AT_MOST, least)
        return level
