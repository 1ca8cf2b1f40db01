"""Known hard instances, by name. No search starts from these."""

from __future__ import annotations

from fractions import Fraction

from solver import InputError, Instance, guarantee
from solver.basics.rationals import parse_rho
from solver.basics.scaling import integer_row
from solver.guarantees import TWO_THIRDS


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


def frontier_family(t: int) -> Instance:
    """3t + 2 agents and 5t + 3 items. Some run is stuck just above `frontier_limit(3t + 2)`.

    2t agents leave in t two-agent steps, which take the first 2t items and spoil the next t. The
    other t + 2 divide those 2t items and one more each, so they are left with 2t + 3 whole items
    where they need 2t + 4, and with nothing that two of them can divide.
    """
    if t < 1:
        raise InputError(f"the frontier family starts at t = 1, not {t}")
    taken = set(range(2 * t))
    stayers = [taken | {3 * t + i} for i in range(t + 2)]
    return _equal_valued(5 * t + 3, [set(range(t - 1, 3 * t))] * (2 * t) + stayers)


def global_family(n: int, rho: object) -> Instance:
    """`n` >= 5 agents for whom every angelic run is stuck at `rho` under the `global` rule.

    `rho` is above `guarantee(n)`, and at most 2/3. This is `frontier_family` with the harmful steps
    made the cheapest, so that the rule forces them: see docs/theory/exact-guarantee.md.
    """
    rho = parse_rho(rho)
    if n < 5 or not guarantee(n) < rho <= TWO_THIRDS:
        raise InputError("the global family needs n >= 5, and guarantee(n) < rho <= 2/3")
    t, extra = divmod(n - 2, 3)
    m, plain, picks = 5 * t + 3, guarantee(n), range(t, 3 * t)
    eta = (rho - plain) / 10
    values: list[list[Fraction]] = []
    divisible: list[set[int]] = []
    for j in range(t):
        liked = {j: rho - 2 * eta, t + 2 * j: rho - eta, t + 2 * j + 1: rho - eta}
        other = Fraction(3 * t + 2 - sum(liked.values()), m - 3)
        values += 2 * [[liked.get(e, other) for e in range(m)] + [Fraction(1)] * extra]
        divisible += 2 * [{j, *picks}]
    for j in range(t + 2):
        values.append([plain] * m + [Fraction(1)] * extra)
        divisible.append({3 * t + j, *picks})
    for own in range(m, m + extra):
        values.append([Fraction(e == own) for e in range(m + extra)])
        divisible.append({own})
    flags = [[e in items for e in range(m + extra)] for items in divisible]
    return Instance([integer_row(row) for row in values], flags)


def frontier_limit(n: int) -> Fraction:
    """`solver.guarantee(n)` for `n` >= 2: the highest rho up to which no run is stuck."""
    if n < 2:
        raise InputError(f"the frontier starts at 2 agents, not {n}")
    return guarantee(n)
