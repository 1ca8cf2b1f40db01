"""Handing out what an algorithm leaves over. It harms nobody, and promises nothing more."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from solver.basics.allocation import Allocation, bundle_value
from solver.basics.instance import Instance


def left_over(allocation: Allocation) -> dict[int, Fraction]:
    """The fraction of each item that nobody receives, where there is one."""
    columns = enumerate(zip(*allocation, strict=True))
    return {j: rest for j, column in columns if (rest := Fraction(1 - sum(filter(None, column))))}


def with_leftovers(
    instance: Instance, allocation: Allocation, shares: Sequence[Fraction]
) -> Allocation:
    """Each piece that is left goes to whoever is worst off among those who gain from it.

    Worst off is by value over share, so agents whose share is 0 come last. The pieces that are
    worth most to anyone go first. A piece of no use to anyone stays where it is.
    """
    bundles, agents = [list(row) for row in allocation], range(instance.n)
    has = [bundle_value(instance, i, bundles[i]) for i in agents]
    rest = left_over(allocation)

    def gain(i: int, j: int) -> Fraction:
        return instance.values[i][j] * rest[j] * (rest[j] == 1 or instance.divisible[i][j])

    def size(j: int) -> Fraction:
        return max((gain(i, j) / shares[i] for i in agents if shares[i]), default=Fraction(0))

    for j in sorted(rest, key=size, reverse=True):
        if takers := [i for i in agents if gain(i, j)]:
            i = min(takers, key=lambda i: (not shares[i], has[i] / (shares[i] or 1)))
            bundles[i][j] += rest[j]
            has[i] += gain(i, j)
    return tuple(map(tuple, bundles))
