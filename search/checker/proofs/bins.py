"""Maximin shares as clauses: some filling of the bins reaches the level, and none exceeds it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import combinations

from .clauses import ZERO, Form, Formula, Literal, total

Labels = Sequence[int]
"""The bin of each item."""

_MOST_LISTED = 10
"""Up to so many items, each bundle has its own inequality. That makes refutations short."""


class Bins:
    """Each item lies whole in one bin, unless its flag is set. No value is negative.

    The bins are numbered by their first items, and `places[j][k]` puts item j into bin k.
    """

    def __init__(
        self, formula: Formula, values: Sequence[Form], flags: Sequence[Literal], count: int
    ) -> None:
        self.formula, self.values, self.count = formula, values, count
        self.places = [
            [formula.boolean() for _ in range(min(count, j + 1))] for j in range(len(values))
        ]
        for j, (flag, places) in enumerate(zip(flags, self.places, strict=True)):
            formula.state(flag, *places)
            for a, b in combinations([flag, *places], 2):
                formula.state(-a, -b)
            for k in range(1, len(places)):
                formula.state(-places[k], *(before[k - 1] for before in self.places[k - 1 : j]))
        self._loads: dict[int, Form] = {}

    def hold(self, levels: Sequence[Form], *, at_least: bool) -> None:
        """State that each bin is worth at least its level, or at most."""
        formula = self.formula

        def compared(worth: Form, level: Form) -> Literal:
            return formula.at_most(level, worth) if at_least else formula.at_most(worth, level)

        @cache
        def suits(bundle: tuple[int, ...], k: int) -> Literal:
            return compared(total(self.values[j] for j in bundle), levels[k])

        for k, level in enumerate(levels):
            if len(self.values) > _MOST_LISTED:
                formula.state(compared(self._load(k), level))
                continue
            items, first_alike = range(k, len(self.values)), levels.index(level)
            for size in range(len(items) + 1):
                for bundle in combinations(items, size):
                    if at_least:  # unless it holds some other item
                        unless = [self.places[j][k] for j in items if j not in bundle]
                    else:  # unless it lacks one of these
                        unless = [-self.places[j][k] for j in bundle]
                    formula.state(*unless, suits(bundle, first_alike))

    def _load(self, k: int) -> Form:
        if k not in self._loads:
            cells = zip(self.values[k:], self.places[k:], strict=True)
            self._loads[k] = total([self.formula.masked(v, places[k]) for v, places in cells])
        return self._loads[k]

    def reach(self, level: Form, liquid: Sequence[Form], pool: Form) -> None:
        """With the `pool` poured in, each bin is worth `level`.

        `liquid[j]` is what item j adds to the pool.
        """
        formula = self.formula
        poured = [formula.real() if pool else ZERO for _ in range(self.count)]
        formula.state(formula.at_most(total(poured), pool))
        self.hold([level - more for more in poured], at_least=True)
        for k in range(self.count):  # a hint: all but k bins hold none of the first k items whole
            rest = pool + total(self.values[k:]) - total(liquid[k:])
            formula.state(formula.at_most(level * (self.count - k), rest))


def cap(
    formula: Formula,
    level: Form,
    solid: Sequence[Form],
    pool: Form,
    bins: int,
    ways: Iterable[Labels],
) -> None:
    """In each of these `ways` to place the `solid` items, some bins cannot all exceed `level`."""

    @cache
    def too_little(items: frozenset[int], size: int) -> Literal:
        return formula.at_most(pool + total(solid[j] for j in items), level * size)

    for labels in ways:
        held: list[list[int]] = [[] for _ in range(bins)]
        for j, label in enumerate(labels):
            held[label].append(j)
        ceilings = []
        for size in range(1, bins + 1 if pool else 2):
            for group in combinations(held, size):
                formula.meter.spend(1)
                ceilings.append(too_little(frozenset().union(*group), size))
        formula.state(*ceilings)


def labellings(length: int, labels: int) -> Iterator[tuple[int, ...]]:
    """One for each way to group `length` things into at most `labels` groups."""
    stack: list[tuple[int, ...]] = [()]
    while stack:
        if len(start := stack.pop()) == length:
            yield start
        else:
            stack += [(*start, k) for k in range(min(labels, max(start, default=-1) + 2))]
