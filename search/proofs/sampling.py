"""Instances inside one path, of the kinds on which code is most apt to go another way.

A short random walk starts at the solver's point, which is a corner with many ties and zeros. It
changes one value at a time, and takes back each step that leaves the path.
"""

from __future__ import annotations

import random
from collections.abc import Iterator
from typing import Any

from search.proofs.cases import BELOW, Case, Condition, Literal, holds_at
from search.proofs.unknowns import ONE, Point, is_defined

_FINE_BITS = 50
"""Denominators this long overflow the integers of NumPy as soon as two of them meet."""
_MAGNITUDES = 10**3, 10**12, 10**20


class Walk:
    def __init__(self, corner: Point, case: Case, rng: random.Random) -> None:
        self._corner, self._rng, s = corner, rng, corner.statement
        self._rows = [[s.value(i, j) for j in range(s.m)] for i in s.firsts]
        self._values = [name for row in self._rows for name in row]
        self._case = [literal for literal in case if not literal[0].is_free]
        for i, row in zip(s.firsts, self._rows, strict=True) if s.small_items else ():
            self._case += [
                (Condition.comparing({v: 1, f"s{i}": -s.rho}, BELOW, 0), True) for v in row
            ]
        self._about: dict[str, list[Literal]] = {name: [] for name in corner}
        self._indirect: list[Literal] = []
        """The literals about a share or an unknown, which any step may break."""
        for literal in self._case:
            names = [name for name, _ in literal[0].terms]
            if any(map(is_defined, names)):
                self._indirect.append(literal)
            else:
                for name in names:
                    self._about[name].append(literal)
        self._point = corner

    def points(self) -> Iterator[Point]:
        """Without end: the corner, and then in turn small integers, fine fractions and extremes."""
        self._try({ONE: 1})
        yield (coarse := self._point)
        while True:
            self._point = coarse
            self._scale(self._rng.choice((1, 1, 2, 3)))
            self._try({ONE: 1})
            self._sweep(None)
            yield (stepped := self._point)
            coarse = stepped if self._top() < 100 else self._corner
            yield self.fine(0)
            self._point, factor = (
                self._rng.choice((stepped, self._point)),
                self._rng.choice(_MAGNITUDES),
            )
            larger = {name: self._point[name] * factor for name in self._values}
            if self._try(self._rng.choice((larger, {ONE: self._point[ONE] * factor}))):
                yield self._point

    def near_corner(self) -> Point:
        self._point = self._corner
        return self.fine(6)

    def fine(self, shortest: int) -> Point:
        """In steps of at most the largest value, halved `shortest` times."""
        self._scale(self._rng.getrandbits(_FINE_BITS) | 1 << _FINE_BITS - 1)
        self._sweep(shortest)
        return self._point

    def _top(self) -> int:
        return int(max(self._point[name] for name in self._values))

    def _scale(self, factor: int) -> None:
        """The same instance in a finer unit."""
        self._point = self._point.moved({x: self._point[x] * factor for x in (*self._values, ONE)})

    def _try(self, changes: dict[str, Any]) -> bool:
        moved = self._point.moved(changes)
        if inside := holds_at(self._case, moved):
            self._point = moved
        return inside

    def _sweep(self, shortest: int | None) -> None:
        """A step for each value and flag. Without `shortest`, values stay small and often tie."""
        rng, point = self._rng, self._point.moved({})
        top, ordered = (
            max(self._top(), point[ONE] if shortest is not None else 2),
            point.statement.ordered,
        )
        for row in self._rows:
            for j in range(len(row)) if ordered else rng.sample(range(len(row)), len(row)):
                now = point[row[j]]
                low = point[row[j + 1]] if ordered and j + 1 < len(row) else 0
                high = point[row[j - 1]] if ordered and j else now + top
                if shortest is None:
                    tries = [
                        point[rng.choice(row)],
                        now + rng.choice((-1, 1, 2)),
                        rng.randint(0, top),
                    ]
                    rng.shuffle(tries)
                    del tries[2:]
                else:
                    step = int(rng.uniform(-1, 1) * 2**52) * top >> 52 + shortest + rng.randrange(5)
                    tries = [now + step, now - step // 3]
                self._step(point, row[j], [x for x in tries if low <= x <= high and x != now])
        for name in [name for name in point if name[0] == "d" and rng.random() < 0.5]:
            self._step(point, name, [not point[name]])
        self._point = point

    def _step(self, point: Point, name: str, tries: list[Any]) -> None:
        """To the first of `tries` that stays inside, if any."""
        before = point[name]
        for point[name] in tries:
            if holds_at(self._about[name], point):
                point.forget()
                if holds_at(self._indirect, point):
                    return
        point[name] = before
        point.forget()
