"""NumPy generators. Each takes `(rng, n, m, rho)` and returns an agents x items value matrix."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from strategies.candidate import Candidate
from strategies.crowded import crowded, crowded_size
from strategies.space import Space

Values = NDArray[np.int64]
Generator = Callable[[np.random.Generator, int, int, float], Values]


def uniform(rng: np.random.Generator, n: int, m: int, rho: float) -> Values:
    """Independent values, up to 10 or up to 100."""
    return rng.integers(0, (10, 100)[rng.integers(2)] + 1, (n, m))


def correlated(rng: np.random.Generator, n: int, m: int, rho: float) -> Values:
    """A common value for each item, plus a little private noise."""
    spread = (0, 2, 10)[rng.integers(3)]
    values: Values = rng.integers(1, 61, m) + rng.integers(-spread, spread + 1, (n, m))
    return np.maximum(values, 0)


def equal(rng: np.random.Generator, n: int, m: int, rho: float) -> Values:
    """Every item is worth the same."""
    return np.full((n, m), 60, np.int64)


def types(rng: np.random.Generator, n: int, m: int, rho: float) -> Values:
    """At most three kinds of agent and four kinds of item."""
    table = 12 * rng.integers(0, 8, (rng.integers(1, 4), rng.integers(2, 5)))
    return table[np.ix_(rng.integers(0, table.shape[0], n), rng.integers(0, table.shape[1], m))]


def planted(rng: np.random.Generator, n: int, m: int, rho: float) -> Values:
    """Each agent can split the items into n bundles of equal value, so her share is known."""
    share = max(m, (40, 120)[rng.integers(2)])
    values = np.zeros((n, m), np.int64)
    for row in values:
        for bundle in np.array_split(np.arange(m), min(n, m)):
            cuts = np.sort(rng.choice(share - 1, len(bundle) - 1, replace=False)) + 1
            row[bundle] = np.diff(cuts, prepend=0, append=share)
    return np.sort(values) if rng.random() < 0.5 else rng.permuted(values, axis=1)


def thresholds(rng: np.random.Generator, n: int, m: int, rho: float) -> Values:
    """Values crowded around rho, 1/2 and 1 - rho, scaled so that a row sums to about n shares."""
    levels = np.array([rho, 0.5, max(1 - rho, 0.02)])
    weights = rng.dirichlet(np.ones(3))
    kinds = np.broadcast_to(rng.choice(3, (n if rng.random() < 0.5 else 1, m), p=weights), (n, m))
    values = levels[kinds] + rng.integers(-2, 2, (n, m)) / 200
    # Small items replace the last ones where a row would otherwise be worth too much.
    surplus = np.cumsum(values, axis=1) > n
    room = n - np.where(surplus, 0, values).sum(axis=1, keepdims=True)
    values = np.where(surplus, room / np.maximum(surplus.sum(axis=1, keepdims=True), 1), values)
    return np.asarray(np.maximum(np.rint(200 * values), 0), np.int64)


def magnitudes(rng: np.random.Generator, n: int, m: int, rho: float) -> Values:
    """Values of very different sizes: spread over nine powers of ten, or a few giants among ones.

    Tolerances and rounding hide the small items beside the large.
    """
    if rng.random() < 0.5:
        return (10 ** rng.uniform(0, 9, (n, m))).astype(np.int64)
    giants = rng.random((n, m)) < rng.uniform(0, n / m)
    return rng.integers(1, rng.integers(2, 11), (n, m)) * 10 ** (giants * rng.integers(2, 10))


def sparse(rng: np.random.Generator, n: int, m: int, rho: float) -> Values:
    """Small values, many of them 0."""
    valued = rng.random((n, m)) < rng.uniform(0.3, 0.9)
    return valued * rng.integers(1, rng.integers(2, 11), (n, m))


GENERATORS: dict[str, Generator] = {
    g.__name__: g
    for g in (uniform, correlated, equal, types, planted, thresholds, magnitudes, sparse)
}
_IDENTICAL_ODDS = 0.25
"""How often all agents get the same values. They then compete for the same items."""


def flags(rng: np.random.Generator, n: int, m: int) -> NDArray[np.bool_]:
    """Divisibility at a random density: independent, or shared within a few kinds of agent."""
    drawn = rng.random((n, m)) < rng.uniform(0.1, 0.9)
    return drawn if rng.random() < 0.7 else drawn[np.sort(rng.integers(0, min(n, 3), n))]


def draw_size(rng: np.random.Generator, space: Space, rho: float) -> tuple[int, int]:
    """Most often, just enough items that the average one falls below rho, 1/2 or 1 - rho."""
    n = int(rng.integers(space.agents[0], space.agents[1] + 1))
    low, high = space.item_range(n)
    level = (rho, rho, rho, 0.5, max(1 - rho, 0.02))[rng.integers(5)]
    m = int(n / level + 1e-9) + int(rng.geometric(0.7))
    if rng.random() < 0.35 or not low <= m <= high:
        m = int(rng.integers(low, high + 1))
    return n, m


def tight_size(rng: np.random.Generator, space: Space, rho: float) -> Space:
    """One size in `space`, with barely enough items that equal ones are worth less than rho."""
    n = int(rng.integers(space.agents[0], space.agents[1] + 1, 2).max())
    m = int(np.clip(int(n / rho + 1e-9) + rng.geometric(0.85), *space.item_range(n)))
    return replace(space, agents=(n, n), items=(m, m))


def generate(name: str, rng: np.random.Generator, space: Space, rho: float) -> Candidate:
    """One candidate in `space`, from the generator called `name`."""
    if name == "crowded":  # it draws sizes and flags of its own
        return crowded(rng, *crowded_size(rng, space), rho).within(space)
    n, m = draw_size(rng, space, rho)
    values = GENERATORS[name](rng, n, m, rho)
    if rng.random() < _IDENTICAL_ODDS:
        values = np.tile(values[0], (n, 1))
    return Candidate(values, flags(rng, n, m)).within(space)
