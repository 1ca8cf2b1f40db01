"""From corner to corner: mutate, descend by a linear program, and grow a failure by more agents."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice

from search.aims import RHO, SPARE, Spare, class_of
from search.corners.descent import Corner, Descent
from search.corners.rounding import Vertex, in_lowest_terms
from search.engines.archive import Entry
from search.subjects.subject import UNIT
from search.tactics.hunt import Hunt
from search.tactics.mutations import choose_again, grow, swap_views
from search.tactics.planting import small_items
from search.tactics.rivals import with_rivals
from strategies.candidate import Candidate

_ODDS_PLANTED = 0.85
_DRAWS = 5, 15, 40
"""Fresh candidates, of which a chain starts from the best."""
_FIRST_RHO = 0.05, 1.1
"""The range of the rho at which those must fail: from this much above the target, to this."""
_PATIENCE = 15, 15, 60
"""Rounds without a gain that end a chain. Most give up early, unless they have gained."""
_PATIENCE_AFTER_GAIN = 30
_CHILDREN = 6
"""In one round. The best of them is taken to its corner; where rho moves, the first that fails."""
_EASING = -2.3, -1
"""A child may fail at a rho that is higher than its parent's by 10 to a power in this range."""
_HEAT = 0.003
"""A chain goes on from a corner that is higher by about this much."""
_GROWTHS, _GROWN = 40, 5
"""Tries at adding agents, and how many of those that fail are taken to their corners."""
_NEIGHBOURS = 40
"""Children of an entry that does not itself suit the aim. They may fail at a rho `_FAR` higher."""
_NEAR, _FAR = 0.02, 0.15
"""Differences in rho. A start must fail `_NEAR` below the best one to replace it."""
_SWELLINGS = 1, 30, 100
"""Mutations of the first agent, in search of a large bundle."""
_RIVALS = 60
_GAIN = 1e-4
_TRACED = 10
"""A descent is not steered by coverage, so only one in so many of its runs is traced."""


def descend(hunt: Hunt) -> None:
    """A chain from each start, and then from fresh candidates."""
    dice, fewest = hunt.dice, hunt.space.agents[0]
    hunt.subject.traces_one_in = _TRACED
    starts = [entry for entry in hunt.orders.starts if entry.is_corner]
    # A step that has done harm with so many agents may do more in another run.
    harmed = [e.agents for e in starts if e.aim == SPARE and e.is_promising and e.agents >= fewest]
    while hunt.open:
        if harmed and (not starts or dice.sometimes()):
            Chain(hunt, SPARE, dice.choice(harmed)).follow(None, only_if_promising=True)
            continue
        start, aims = starts.pop() if starts else None, hunt.aims
        if start and hunt.uses(start.aim) and (start.is_promising or dice.mostly()):
            aims = [start.aim]
        if aims:
            aim = dice.choices(aims, [class_of(aim).odds for aim in aims])[0]
            Chain(hunt, aim, start.agents if start else hunt.agents()).follow(start)
        else:  # the code has not yet reached any assertion
            hunt.subject.run(hunt.draw(hunt.subject.unit, _ODDS_PLANTED), hunt.target)


def lower(hunt: Hunt) -> None:
    """Take each start to its corner, and no further."""
    for start in hunt.orders.starts:
        descent = Descent(hunt.subject, hunt.aim(RHO), tied=True)
        if corner := descent.resumed(start.candidate.scaled(UNIT), hunt.rho + start.distance):
            hunt.keep(descent.aim, corner := descent.down(corner))
            descent.tied = hunt.space.identical  # then let equal agents part
            hunt.keep(descent.aim, corner if descent.tied else descent.down(corner))


class Chain:
    """One walk by one aim, which starts with `n` agents. Each corner on the way is kept."""

    def __init__(self, hunt: Hunt, aim: str, n: int) -> None:
        self.hunt, self.dice, self.aim, self.n = hunt, hunt.dice, hunt.aim(aim), n
        # Each row of its own costs as much again, so large instances seldom get them.
        self.tied = hunt.ties(1 - 2 / n**2)
        self.descent = Descent(hunt.subject, self.aim, self.tied)
        self.has_rivals = hunt.uses("rivals") and not hunt.space.identical

    def follow(self, start: Entry | None, only_if_promising: bool = False) -> None:
        if not (corner := self._resumed(start) if start else self._fresh()):
            return
        self.hunt.keep(self.aim, corner)
        if type(self.aim) is not Spare:  # for that aim, more agents would only share the harm
            if start and (self.dice.mostly() if start.is_promising else self.dice.half()):
                corner = self._grown(corner)
            if (lowest := self._wander(corner, self.dice.choice(_PATIENCE))) is not corner:
                self._grown(lowest)
            if not self.aim.is_ratio:  # a corner is kept just inside, but a claim may fail on a tie
                for tie in islice(Vertex(self.descent, lowest).rounded(self.hunt.target), 2):
                    self.hunt.subject.run(in_lowest_terms(tie), self.hunt.target)
        elif corner.level < self.aim.promising_below:
            self._wander(corner, self.dice.choice(_PATIENCE))
        elif not only_if_promising:
            self._wander(corner, patience=3)

    def _fresh(self) -> Corner | None:
        hunt = self.hunt
        if type(self.aim) is Spare and self.n > 2 and self.has_rivals:
            return self._among_rivals()
        draws, narrowed = range(self.dice.choice(_DRAWS)), hunt.narrows()
        fresh = (hunt.draw(hunt.subject.unit, _ODDS_PLANTED, self.n, narrowed) for _ in draws)
        return self._best_of(fresh, hunt.rho + _FIRST_RHO[0], _FIRST_RHO[1])

    def _resumed(self, start: Entry) -> Corner | None:
        """At the entry itself; or among its neighbours, if it was kept for another aim or has too
        few agents."""
        hunt, too_few = self.hunt, start.agents < self.hunt.space.agents[0]
        candidate = start.candidate.scaled(hunt.subject.unit)
        level = hunt.rho + (start.distance if class_of(start.aim).moves_rho else _NEAR)
        if not too_few and (corner := self.descent.resumed(candidate, level)):
            return corner
        first = grow if too_few else None
        near = (hunt.child(candidate, self.tied, True, first) for _ in range(_NEIGHBOURS))
        fitting = (child for child in near if child.size[0] >= hunt.space.agents[0])
        return self._best_of(fitting, level, level + _FAR)

    def _best_of(self, candidates: Iterator[Candidate], low: float, high: float) -> Corner | None:
        """The corner of the best. If rho moves, they have to fail between `low` and `high`."""
        best = None
        for candidate in candidates:
            level = best.level - _NEAR if best else self.dice.uniform(low, high)
            near = self.descent.first(candidate, level)
            best = near if near and (not best or near.level < best.level) else best
            if not self.hunt.open:
                break
        return best and self._down(best)

    def _among_rivals(self) -> Corner | None:
        """Of small items, only a bundle with many can cost a rival much. So the first agent's
        values are mutated until her step makes such a bundle, and then the others covet it."""
        hunt, rho = self.hunt, float(self.hunt.target)
        trial = best = hunt.admissible(small_items(self.dice, hunt.space, self.n, UNIT, rho))
        bundles: Sequence[Sequence[int]] = ()
        for _ in range(self.dice.choice(_SWELLINGS)):
            run = hunt.subject.run(trial, hunt.target)
            if run and run.play and _bulk(run.play.bundles) >= _bulk(bundles):
                best, bundles = run.candidate, run.play.bundles
            if not bundles or not hunt.open:
                return None
            trial = self._with_first_mutated(best)
        rivals = (
            with_rivals(self.dice, hunt.space, rho, best, bundles, False) for _ in range(_RIVALS)
        )
        return self._best_of(rivals, 0, 1)

    def _with_first_mutated(self, parent: Candidate) -> Candidate:
        n, m = parent.size
        child = self.hunt.child(parent.taken([0] * n, range(m)), True, True)
        if child.size != parent.size:
            return self._with_first_mutated(parent)
        child.values[1:], child.partitions[1:] = parent.values[1:], parent.partitions[1:]
        if self.hunt.space.goods == "subjective":
            child.divisible[1:] = parent.divisible[1:]
        return replace(child, choices=parent.choices)

    def _grown(self, corner: Corner) -> Corner:
        """Worst cases come in families, so add agents for as long as that gains. The last corner
        is returned even if it has lost."""
        while self.hunt.uses("grow") and corner.run.candidate.size[0] < self.hunt.space.agents[1]:
            found, parent = list[Corner](), corner.run.candidate
            for tries in range(_GROWTHS):
                if len(found) == _GROWN or not self.hunt.open:
                    break
                child = self.hunt.child(parent, self.tied, True, grow)
                level = corner.level + _HEAT + _FAR / 3 * tries / _GROWTHS  # ever easier
                if child.size[0] > parent.size[0] and (near := self.descent.look(child, level)):
                    found.append(self._down(near))
            best = min(found, key=lambda other: other.level, default=corner)
            if best.level > corner.level - _GAIN:
                return best
            corner = best
        return corner

    def _wander(self, here: Corner, patience: int) -> Corner:
        """Anneal from corner to corner, until that has long brought nothing. Returns the lowest."""
        lowest, idle = here, 0
        while idle < patience and self.hunt.open:
            idle += 1
            looks = self._children(here)
            near = next(looks, None) if self.aim.moves_rho else min(looks, key=_level, default=None)
            if near is None:
                continue
            corner = self._down(near, here.level)
            if _burdened(corner) <= _burdened(here) + _HEAT * self.dice.expovariate(1):
                here = corner
            if here.level < lowest.level - _GAIN:
                lowest, idle, patience = here, 0, max(patience, _PATIENCE_AFTER_GAIN)
        return lowest

    def _children(self, here: Corner) -> Iterator[Corner]:
        hunt, dice, run = self.hunt, self.dice, here.run
        bundles = run.play.bundles if run.play and self.has_rivals else ()
        goal = self.aim.goal(run) if type(self.aim) is Spare else None
        for _ in range(_CHILDREN):
            if bundles and dice.seldom():
                child = with_rivals(dice, hunt.space, hunt.rho, run.candidate, bundles, True)
            elif goal:  # this corner sits at the target rho, so changes that move no share do best
                first = dice.choices((None, swap_views, choose_again), (6, 3, 1))[0]
                if hunt.space.identical or (first is choose_again and not run.candidate.choices):
                    first = None
                child = hunt.child(run.candidate, self.tied, True, first, goal.victims[0])
            else:
                child = hunt.child(run.candidate, self.tied, True)
            if corner := self.descent.look(child, here.level + 10 ** dice.uniform(*_EASING)):
                yield corner

    def _down(self, near: Corner, bar: float = math.inf) -> Corner:
        corner = self.descent.down(near, bar)
        self.hunt.keep(self.aim, corner)
        return corner


def _level(corner: Corner) -> float:
    return corner.level


def _burdened(corner: Corner) -> float:
    """On a plateau, agents who add nothing would make each step slower."""
    return corner.level + 2 * _HEAT * corner.run.candidate.size[0]


def _bulk(bundles: Sequence[Sequence[int]]) -> tuple[int, int]:
    return len(bundles), max(map(len, bundles), default=0)
