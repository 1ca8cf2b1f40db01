"""Independent samples from the NumPy generators, each decided exactly."""

from __future__ import annotations

from search.engines.tally import Tally


def blind(tally: Tally) -> None:
    names = tally.search.generators
    while tally.open:
        name = names[tally.rng.integers(len(names))]
        tally.sample(tally.fresh(name).instance(), name)
