"""Mutations of size: agents and items are dropped, or cloned beside their originals."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from strategies.candidate import Candidate
from strategies.space import Space


def _lineup(rng: np.random.Generator, have: int, want: int) -> NDArray[np.int64]:
    if want <= have:
        return np.sort(rng.choice(have, want, replace=False))
    return np.sort(np.concatenate([np.arange(have), rng.integers(0, have, want - have)]))


def resize(rng: np.random.Generator, candidate: Candidate, n: int, m: int) -> Candidate:
    """`candidate` with `n` agents and `m` items. Order is kept, since it decides the run."""
    cells = np.ix_(_lineup(rng, candidate.size[0], n), _lineup(rng, candidate.size[1], m))
    return Candidate(candidate.values[cells], candidate.divisible[cells])


def nearby_size(rng: np.random.Generator, size: tuple[int, int], space: Space) -> tuple[int, int]:
    """A few agents more or fewer within `space`, with items roughly in proportion."""
    n = int(np.clip(size[0] + rng.integers(-3, 4), *space.agents))
    m = round(size[1] * n / size[0] + rng.normal(0, 0.7))
    return n, int(np.clip(m, *space.item_range(n)))
