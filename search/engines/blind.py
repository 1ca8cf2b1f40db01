"""Independent samples from the generators, each decided exactly."""

from __future__ import annotations

from collections.abc import Sequence

from search.engines.tally import Tally
from search.plan import OWN
from solver import as_instance


def blind(tally: Tally, names: Sequence[str] = (), most: int | None = None) -> None:
    """By default from all the generators of the search, after the user's own instances."""
    search = tally.search
    for given in () if names or not tally.is_early else search.start:
        if tally.trials_left > 0 and not tally.enough:
            tally.sample(as_instance(given), "start")
    names, until = names or search.generators, tally.counts["tried"] + (most or tally.trials)
    while tally.open and tally.counts["tried"] < until:
        name = names[int(tally.rng.integers(len(names)))]
        if instance := tally.own_instance() if name == OWN else tally.fresh(name).instance():
            tally.sample(instance, name)
