"""From a candidate down to the lowest corner nearby, by one aim."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from search.aims import Aim, Goal, OwnRho
from search.corners.region import FLAT_REACH, MARGIN, Region, turning
from search.subjects.subject import UNIT, Recording, Run, Subject
from search.tracing.numbers import UNEQUAL, reading
from strategies.candidate import Candidate

EASIEST = Fraction(1, 100)
"""Code that raises at this rho is taken to raise whatever it is asked for."""
GAIN = 1e-5
"""Levels closer than this count as equal."""
_ROUNDS = 5
"""Regions in one descent. A corner often lies on the edge of another region."""
_CURVED_REACH = 0.3
"""How far a value may move at first, in shares, where first order is all that is known."""
_TRIES = ((1, 0), (1, 0.2), (0.5, 0.1), (0.15, 0.03))
"""Parts of the way to a corner, each with the part of the promised gain that is waived. The
program is only a model of the code, so a shorter step may succeed where the whole one fails."""
_HOPELESS = 0.02
"""A corner that promises a level this far above the one to beat is not visited."""
_COARSE_RHO, _FINE_RHO = 0.03, 0.001
"""Where halving stops: if a linear program will go on from there, and if none can."""
_EASIER = 0.05
_HIGHEST_RATIO = 3
_LEAST_PAST = 0.01
"""A turn goes at least this part of the way from the tie to the far corner."""


class Corner(NamedTuple):
    level: float
    run: Run


def on_grid(rho: float) -> Fraction:
    return Fraction(math.ceil(min(rho, 1) * UNIT), UNIT)


class Descent:
    """With `tied`, agents who have the same values keep them the same."""

    def __init__(self, subject: Subject, aim: Aim, tied: bool) -> None:
        self.subject, self.aim, self.tied = subject, aim, tied
        self.offset = float(subject.target) * aim.is_ratio
        """A level less this is a distance."""

    def look(self, candidate: Candidate, level: float) -> Corner | None:
        """`candidate` with its level. If the aim moves rho, it has to fail at this `level`."""
        subject, aim = self.subject, self.aim
        run = subject.run(candidate, on_grid(level) if aim.moves_rho else subject.target)
        if not run or (aim.moves_rho and not run.failure) or not (goal := aim.goal(run)):
            return None
        if aim.moves_rho and not run.victims:
            # Staying among exceptions at every rho would hide the other failures beside them.
            there = subject.run(run.candidate, EASIEST)
            if there and there.failure == run.failure:
                subject.run(run.candidate, subject.target)  # so that it is reported
                return None
        elif type(aim) is OwnRho and subject.paper_fails(run):
            return None
        return None if aim.is_ratio and goal.level > _HIGHEST_RATIO else Corner(goal.level, run)

    def first(self, candidate: Candidate, level: float) -> Corner | None:
        """As `look`, but at a low rho."""
        corner = self.look(candidate, level)
        return corner and self._halved(corner, self.offset, _COARSE_RHO)

    def resumed(self, candidate: Candidate, level: float) -> Corner | None:
        """From a candidate that once had this level."""
        corner = self.look(candidate, level + MARGIN)
        return corner or (self.first(candidate, level + _EASIER) if self.aim.moves_rho else None)

    def _halved(self, corner: Corner, low: float, precision: float) -> Corner:
        """Failing need not be monotone in rho, so nothing is concluded from the halvings."""
        while self.aim.moves_rho and corner.level - low > precision:
            middle = (low + corner.level) / 2
            if lower := self.look(corner.run.candidate, middle):
                corner = lower
            else:
                low = middle
        return corner

    def region(self, corner: Corner) -> Region | None:
        """`None` if the recorded run does not end as the plain one did."""
        recording = self.subject.record(corner.run, self.tied, self.aim.moves_rho)
        goal = recording and self.aim.goal(recording.run)
        if not recording or not goal or (self.aim.moves_rho and recording.recorder.lost[0]):
            return None
        return Region(recording, goal, self.subject.charge)

    def down(self, corner: Corner, bar: float = math.inf) -> Corner:
        """The lowest point of the region, and of the next ones while the gain may pass `bar`."""
        subject, reach = self.subject, _CURVED_REACH
        for _ in range(_ROUNDS):
            if not (region := self.region(corner)):
                return self._halved(corner, min(corner.level, bar) - _COARSE_RHO, _FINE_RHO)
            tilt = np.array([subject.dice.random() for _ in region.start[1:]])
            end = region.lowest(reach if region.curved else FLAT_REACH, _margin(subject), tilt)
            level = math.inf if end is None else region.level_at(end)
            if end is None or level > min(corner.level - GAIN, bar + _HOPELESS):
                break
            gain, units = corner.level - level, _units(subject, region)
            for part, waived in _TRIES:
                candidate = region.at(region.start + part * (end - region.start), units)
                lower = self.look(candidate, corner.level - (part - waived) * gain)
                if lower and lower.level < corner.level:
                    break
            else:
                break
            exact = not region.curved and region.bottom.slopes is region.recording.recorder.flat
            settled = exact and abs(lower.level - level) < GAIN and _same_shares(region, lower.run)
            corner, reach = lower, reach * max(part, _CURVED_REACH)
            if settled or corner.level > bar + 2 * gain:
                break
        return corner


def _margin(subject: Subject) -> float:
    return max(MARGIN, 2 / subject.unit)


def _units(subject: Subject, region: Region) -> list[float]:
    largest = max(region.recording.scales)
    return region.units(largest if 2 * largest > subject.unit else subject.unit)


def _same_shares(region: Region, run: Run) -> bool:
    """If a share has risen, the next region may hold more."""
    before, after = region.recording.shares, run.shares
    return all(reading(b) <= reading(a) * (1 + GAIN) for a, b in zip(before, after, strict=False))


def turned(subject: Subject, recording: Recording, index: int) -> Candidate | None:
    """A candidate that takes the same path up to one comparison, and goes the other way there."""
    goal: Goal = turning(recording, index, subject.dice.random() < 0.5)
    region = Region(recording, goal, subject.charge)
    end = region.lowest(_CURVED_REACH if region.curved else FLAT_REACH, _margin(subject))
    if end is None or (level := region.level_at(end)) > GAIN:
        return None
    # Most often it stops soon after the turn, since the far corner has little left of the start.
    crossing = min(1, goal.level / max(goal.level - level, 1e-12))
    to_a_tie = recording.recorder.comparisons[index][1] == UNEQUAL
    part = crossing + (1 - crossing) * max(subject.dice.random() ** 3, _LEAST_PAST) * (not to_a_tie)
    return region.at(region.start + part * (end - region.start), _units(subject, region))
