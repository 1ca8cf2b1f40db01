"""Known hard instances, by name. No search starts from these."""

from __future__ import annotations

from fractions import Fraction

from solver import InputError, Instance


def _equal_valued(m: int, divisible: list[set[int]]) -> Instance:
    return Instance([[1] * m] * len(divisible), [[j in d for j in range(m)] for d in divisible])


def paper_family(k: int) -> Instance:
    """Feige's 3k + 1 agents and 5k items. Some run is stuck just above `paper_limit(k)`."""
    if k < 1:
        raise InputError(f"the paper's family starts at k = 1, not {k}")
    first, last = set(range(2 * k)), set(range(3 * k, 5 * k))
    return _equal_valued(5 * k, [first] * (2 * k) + [last] * (k + 1))


def paper_limit(k: int) -> Fraction:
    """What one item of `paper_family(k)` is worth, as a fraction of the share."""
    return Fraction(3 * k + 1, 5 * k)


def two_thirds_family(n: int) -> Instance:
    """An instance for `n` agents in which no allocation gives everyone more than 2/3.

    Two agents compete for three items, each able to divide a different one: the two-agent
    example of Bei, Liu and Lu. Every further agent values only an item of her own, which the
    two regard as a full share, and she needs part of it.
    """
    if n < 2:
        raise InputError(f"the 2/3 family starts at 2 agents, not {n}")
    m = n + 1
    values = [[2, 2, 2] + [3] * (n - 2)] * 2
    values += [[3 * n * (j == i + 1) for j in range(m)] for i in range(2, n)]
    return Instance(values, [[j == i + 1 for j in range(m)] for i in range(n)])
