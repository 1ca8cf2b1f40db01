"""Annealing by the judge's own distance, where there is no score and no code to run beside."""

from __future__ import annotations

import math
from dataclasses import replace

from search.engines.archive import SCORE
from search.engines.tally import Tally
from search.tactics.dice import Dice
from search.tactics.mutations import Mutator
from strategies.candidate import Candidate

_PATIENCE = 12
"""Trials without a new best, for each value, that make a plateau."""
_HEAT = -2.7, -1.5
"""As powers of 10."""


def climb(tally: Tally) -> None:
    dice, space = Dice(int(tally.rng.integers(2**63))), tally.search.space
    kept = [entry.candidate for entry in tally.starts if entry.aim == SCORE]
    while tally.open:
        name = "kept" if kept else dice.choice(tally.search.generators)
        _climb(tally, dice, kept.pop() if kept else tally.fresh(name).within(space), name)


def _climb(tally: Tally, dice: Dice, child: Candidate, origin: str) -> None:
    mutator, tied = Mutator(dice, tally.search.space, for_corners=False), dice.half()
    heat, parent, idle = 10 ** dice.uniform(*_HEAT), child, 0
    here = best = math.inf
    while tally.open and idle < _PATIENCE * parent.values.size:
        distance = tally.sample(replace(child, verbatim=True).instance(), origin)
        if distance <= here + heat * dice.expovariate(1):
            parent, here = child, distance
        idle, best = 0 if distance < best else idle + 1, min(best, distance)
        child = mutator.child(parent, tied)
