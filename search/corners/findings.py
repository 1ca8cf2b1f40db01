"""The linear program of a finding's own path: to make its values small, and to say what pins them.

These are jobs, which a judge hosts beside the user's code.
"""

from __future__ import annotations

import random
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from search.aims import RATIO, Goal, Ratio
from search.algorithms.hosting import Hosted
from search.corners.region import FLAT_REACH, Region
from search.corners.rounding import small_integers
from search.question import Question
from search.subjects.subject import Subject
from search.tracing.numbers import UNEQUAL, Recorded
from search.tracing.origins import users_place
from solver import Budget, Instance
from strategies.candidate import Candidate

_OFFERED = 4
_FEWEST_PINS, _PINS = 4, 8
_BINDS = 1e-7
_NUMERATORS = 10**6


class Side(NamedTuple):
    """Its value, and how much of each (agent, item) is in it. A constant has no terms."""

    value: Fraction
    terms: dict[tuple[int, int], Fraction]
    rho_shares: bool
    """Whether it moves with rho."""


class Pin(NamedTuple):
    """A comparison as it held, the smaller side first. `place` is a `file:line`."""

    place: str
    left: Side
    sign: str
    right: Side


def _subject(hosted: Hosted, question: Question) -> Subject:
    return Subject(hosted, question, Budget(), 10**9, random.Random(0), takes_any_option=False)


def smaller_candidates(
    hosted: Hosted, question: Question, instance: Instance, choices: Sequence[int], keep_ratio: bool
) -> list[Candidate]:
    """A few that fail in the same way, with smaller values."""
    subject, start = _subject(hosted, question), Candidate.exactly(instance)
    run = subject.run(replace(start, choices=tuple(choices or ())), question.rho)
    if not run or not run.failure or not (recording := subject.record(run, tied=True)):
        return []
    goal = Ratio(RATIO).goal(recording.run) or Goal(0, 1, recording.run.victims)
    level = run.ratio + 1e-9 if keep_ratio else float(question.rho)
    found: list[Candidate] = []
    for candidate in small_integers(Region(recording, goal, subject.charge), level):
        if len(found) < _OFFERED and candidate.values.max() < start.values.max():
            other = subject.run(candidate, question.rho)
            if other and other.failure == run.failure and (not keep_ratio or other.ratio <= level):
                found.append(candidate)
    return sorted(found, key=lambda candidate: candidate.values.max())


def pins(hosted: Hosted, instance: Instance, rho: Fraction, choices: Sequence[int]) -> list[Pin]:
    """The few comparisons that keep this run from failing worse, in the order of the run.

    They are those that bind at the corner of its path, and if those are few, the ones that come
    nearest to turning. Comparisons of two single items, as in sorting, come last.
    """
    subject, start = _subject(hosted, Question(rho)), Candidate.exactly(instance)
    run = subject.run(replace(start, choices=tuple(choices or ())), rho)
    if not run or not (recording := subject.record(run, False, True, users_place)):
        return []
    region = Region(recording, Ratio(RATIO).goal(recording.run) or Goal(0), subject.charge)
    corner, k = region.lowest(FLAT_REACH, 0), len(region.start)
    step = np.zeros(k) if corner is None else corner - region.start
    slack = region.path.room - region.path.slopes[:, :k] @ step
    terms = np.count_nonzero(region.path.slopes[:, :k].round(9), axis=1)
    ordering = (terms <= 2) & (np.abs(region.path.slopes[:, :k].sum(axis=1)) < _BINDS)
    ranked = np.lexsort((region.path.room, np.maximum(slack, _BINDS), ordering))
    binding = [row for row in ranked if slack[row] < _BINDS][:_PINS]
    nearest = [row for row in np.lexsort((region.path.room, ordering)) if row not in binding]
    binding += nearest[: max(0, _FEWEST_PINS - len(binding))]
    scale = Fraction(max(map(max, instance.values))) / max(int(start.values.max()), 1) or 1
    steps = np.repeat(recording.scales, instance.m)

    def side(number: Recorded) -> Side:
        slopes = (number.slopes[1:] / steps).reshape(-1, instance.m)
        cells = [(int(i), int(j)) for i, j in np.argwhere(np.abs(slopes) > 1e-12)]
        # A sum of values grows with them, so it is put back into the instance's own unit.
        is_sum = abs(number.slopes[1:] @ region.start[1:]) > _BINDS or not cells
        value = _simple(number.reading) * (scale if is_sum else 1)
        return Side(value, {cell: _simple(slopes[cell]) for cell in cells}, bool(number.slopes[0]))

    made = [region.comparisons[k] for k in sorted(region.sources[row] for row in binding)]
    return [
        Pin(place[0], side(small), "<" if sign == UNEQUAL else sign, side(large))
        for small, sign, large, place in made
    ]


def _simple(x: float) -> Fraction:
    return Fraction(x).limit_denominator(_NUMERATORS)
