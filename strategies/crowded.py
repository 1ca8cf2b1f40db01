"""Instances that reach the hard cases of the 2/3 proofs in docs/theory/: cuts, crowds and threats.

Ordinary generators almost never do, because one-agent steps or a lone divider settle them. Here no
item is acceptable, each agent has n large items that she cannot divide, and she divides t + 1 or
t + 2 others: some that many agents divide, and some of her own.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from strategies.candidate import Candidate
from strategies.space import Space

_SHARE = 600
"""Every row sums to n times this, and its indivisible items fit in n bins of this size."""


def crowded(rng: np.random.Generator, n: int, m: int, rho: float) -> Candidate:
    """Values just under rho or just over 1 - rho of a share, for a rho in (1/2, 2/3]."""
    top = int(np.ceil(_SHARE * (rho if 0.5 < rho < 2 / 3 else 2 / 3))) - 1
    # With few items, most of those that she divides must be large to make up her share.
    fewest = max(1, 2 * n - m)
    t = int(rng.integers(fewest, max(fewest, (n - 2) // 2) + 1))
    spread = int(rng.choice((0, 5, 20)))
    divisible = _flags(rng, n, m, t)
    values = [_row(rng, n, flags, top, spread) for flags in divisible]
    return Candidate(np.array(values, np.int64), divisible)


def crowded_size(rng: np.random.Generator, space: Space) -> tuple[int, int]:
    """Rather many agents, and about 2n items for cuts or just over 3n/2 for threats."""
    n = int(rng.integers(space.agents[0], space.agents[1] + 1, 2).max())
    m = 2 * n + rng.integers(-1, 3) if rng.random() < 0.75 else 3 * n // 2 + 1
    return n, int(np.clip(m, *space.item_range(n)))


def _flags(rng: np.random.Generator, n: int, m: int, t: int) -> NDArray[np.bool_]:
    """Each agent divides up to t of a few common items, and two or so that are dealt out to her."""
    items = rng.permutation(m)
    common, private = np.split(items, [min(m, t + int(rng.integers(2)))])
    flags, dealt = np.zeros((n, m), np.bool_), 0
    strays = rng.choice((0, 0.1, 0.4))
    for row in flags:
        size = t + 2 - (rng.random() < 0.25)
        row[rng.permutation(common)[: t - (rng.random() < strays)]] = True
        own = rng.permutation(private) if rng.random() < strays else np.roll(private, -dealt)
        own = own[: size - row.sum()]
        row[own], dealt = True, dealt + len(own)
    return flags[rng.permutation(n)]


def _row(
    rng: np.random.Generator, n: int, divides: NDArray[np.bool_], top: int, spread: int
) -> NDArray[np.int64]:
    """`top` is the highest value that is not acceptable."""
    whole = rng.permutation(np.flatnonzero(~divides))
    large, small = whole[:n], whole[n:]
    row = np.zeros(len(divides), np.int64)
    row[large] = top - rng.integers(0, spread + 1, len(large))
    # A divisible item is too much for any bin. Then items are raised in turn until the row is full.
    row[divides] = min(top, _SHARE - top + spread + 1)
    pool = rng.permutation(np.flatnonzero(divides))
    order = np.concatenate([pool, small])
    for j in order if rng.random() < 0.5 else rng.permutation(order):
        cap = top - rng.integers(0, spread + 1) if divides[j] else _SHARE - top - 1
        row[j] += np.clip(n * _SHARE - row.sum(), 0, max(0, cap - row[j]))
    return row
