"""A run as pictures: one strip of the items for each step, showing who takes how much."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from search.show.case import Case
from search.show.document import Line
from solver import Give
from solver.game import Amount

GONE = -1
"""In place of an agent: given away in an earlier step."""


class Slice(NamedTuple):
    agent: int
    percent: float


Strip = list[list[Slice]]
"""For each item, its slices from the bottom up. What they leave uncovered is still there."""


def strip(left: Sequence[Amount], gives: Iterable[Give] = ()) -> Strip:
    """An illegal step may give more than is there; the picture stops at the whole item."""
    room = [min(1, max(0, x)) for x in left]
    items = [[Slice(GONE, float(100 * (1 - x)))] if x < 1 else [] for x in room]
    for agent, item, fraction in gives:
        if (taken := min(fraction, room[item])) > 0:
            room[item] -= taken
            items[item].append(Slice(agent, float(100 * taken)))
    return items


def steps(case: Case) -> list[tuple[Strip, Line]]:
    run = case.run
    pictures = (strip(run.states[t].left, move.gives) for t, move in enumerate(run.moves))
    return list(zip(pictures, run.told(), strict=True))


def returned(case: Case) -> Strip | None:
    """The allocation of a user's algorithm, if it has the right shape and no run shows it."""
    allocation, instance = case.allocation(), case.instance
    if case.run.moves or [len(row) for row in allocation or ()] != [instance.m] * instance.n:
        return None
    gives = (Give(i, j, x) for i, row in enumerate(allocation or ()) for j, x in enumerate(row))
    return strip([1] * instance.m, gives)
