"""From a corner in floats to small integers, and to its limit as a simple fraction."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from math import floor, lcm

import numpy as np

from search.corners.descent import Corner, Descent
from search.corners.program import Array, Program, Rows
from search.corners.region import FLAT_REACH, Region
from search.tracing.numbers import AT_MOST
from strategies.candidate import Candidate

GAP = Fraction(1, 2_000_000)
"""How far above its limit a finding is placed, when the lowest rho is wanted."""
_GRIDS = (6, 10, 12, 20, 30, 60, 120, 360, 2520, 10**5, 10**9)
"""Worths of a share to round to. The small ones have many divisors."""
_LARGEST_DENOMINATOR = 3000
_ERROR = Fraction(1, 10**7)
"""Of the linear program's solution."""
_NEAR = 0.002
"""How far above its limit a ratio may lie, for the sake of smaller integers."""
_CURVED_REACH = 0.02
_STRICT = 1e-3
"""By how much a strict comparison must hold, where the values are integers."""
_LARGEST_SHARE = 10**4


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator from `low` to `high`, by continued fractions."""
    whole = floor(low)
    if whole == low or whole + 1 <= high:
        return Fraction(whole + (whole != low))
    return whole + 1 / simplest_between(1 / (high - whole), 1 / (low - whole))


class Vertex:
    """The very corner, on the edge of its region. `limit` is its level, as far as the linear
    program can tell. If that is a rho, the path fails for every rho above it."""

    def __init__(self, descent: Descent, corner: Corner) -> None:
        self.descent, self.region = descent, descent.region(corner)
        self._reach = _CURVED_REACH if self.region and self.region.curved else FLAT_REACH
        self._unknowns = self.region.lowest(self._reach / 2, 0) if self.region else None
        level = corner.level
        if self.region and self._unknowns is not None:
            level = self.region.level_at(self._unknowns)
        near = Fraction(max(level, 0))
        self.limit = simplest_between(max(near - _ERROR, Fraction(0)), near + _ERROR)

    def failing(self, rho: Fraction) -> Iterator[Candidate]:
        """Those that seem to fail at `rho`: the closest to the limit, in small integers, first."""
        for candidate in self.rounded(rho):
            run = self.descent.subject.run(in_lowest_terms(candidate), rho)
            near = self.descent.aim.moves_rho or (run and run.ratio <= self._near(rho, 1))
            if run and run.failure and (near or run.due is None):
                yield run.candidate

    def rounded(self, rho: Fraction) -> Iterator[Candidate]:
        """The optimum is often on an open edge. Then a point a little inside will do."""
        region, vertex = self.region, self._unknowns
        if region is None or vertex is None:
            return
        # Where no share fixes her scale, only the proportions of her values are simple.
        rows = vertex[1:].reshape(len(region.recording.scales), -1)
        tops = rows.max(axis=1).clip(float(_ERROR))
        if unit := _common_denominator(rows / tops[:, None]):
            yield region.at(vertex, (unit / tops).tolist())
        unit = _common_denominator(vertex[1:]) or self.limit.denominator
        for grid in (unit, 2 * unit, 60 * unit):
            yield region.at(vertex, grid)
        level = float(rho) if region.moves_rho else self._near(rho, 0.8)
        if (inside := region.innermost(self._reach, level)) is not None:
            grids = sorted({*_GRIDS, *(unit * k for k in (2, 5, 10, 100))})
            yield from (region.at(inside, grid) for grid in grids)
            yield from (region.at(inside, region.units(grid)) for grid in grids)

    def _near(self, rho: Fraction, part: float) -> float:
        return self.limit + part * min(float(rho - self.limit), _NEAR)


def in_lowest_terms(candidate: Candidate) -> Candidate:
    """By one factor for all, in case the code compares the values of different agents."""
    common = max(int(np.gcd.reduce(candidate.values, axis=None)), 1)
    return replace(candidate, values=candidate.values // common)


def _common_denominator(numbers: Array) -> int | None:
    unit = 1
    for x in np.unique(numbers).tolist():
        simple = Fraction(x).limit_denominator(_LARGEST_DENOMINATOR)
        unit = lcm(unit, simple.denominator)
        if abs(simple - x) > _ERROR or unit > _GRIDS[-1]:
            return None
    return unit


def small_integers(region: Region, level: float) -> Iterator[Candidate]:
    """Candidates that are likely to take the region's path below `level`, the smallest first.

    The first comes from an integer program. With a share worth `s`, a row `a . step <= room` reads
    `a . values <= s * (room + a . start)`, which is linear in the values and `s`.
    """
    program, k = region.program(FLAT_REACH, 0), len(region.start)
    start = np.concatenate([[0], region.start[1:]])
    strict = np.array([region.comparisons[c][1] != AT_MOST for c in region.sources], np.bool_)

    def scaled(rows: Rows, slack: Array | float) -> Rows:
        slopes = rows.slopes.copy()  # `s` takes the place of rho, which does not move
        slopes[:, 0] = -(rows.room + rows.slopes[:, :k] @ start)
        return Rows(slopes, np.zeros(len(slopes)) - slack, rows.equal)

    path = scaled(program.lazy, _STRICT * (strict & ~program.lazy.equal))
    rows = Rows.joined(program.rows)
    cost, low, high = np.zeros_like(program.cost), np.zeros_like(program.low), program.high
    cost[:k], low[0], high[:k] = 1, 1, _LARGEST_SHARE
    exact = Program(
        cost, low, high, [scaled(rows, 0), scaled(region.at_most(level), _STRICT)], path
    )
    if (values := exact.solve_in_integers(np.arange(1, k))) is not None:
        yield region.at(values[:k], 1)
    inside = region.innermost(_CURVED_REACH if region.curved else FLAT_REACH, level)
    for grid in sorted({*range(2, 30), *_GRIDS[:-1], 100, 1000}):
        for unknowns in [region.start] if inside is None else [region.start, inside]:
            yield in_lowest_terms(region.at(unknowns, grid))
