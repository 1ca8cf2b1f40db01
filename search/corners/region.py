"""The instances on which the code takes one path, as a linear program.

Its variables are the steps from the recorded run: in rho, and in each value, measured in shares.
After those come what is poured into each part of each partition, and last a margin. Its rows:

path        Each comparison comes out as it did. Most never bind, so they enter only once broken.
partitions  Each part of her partition stays worth her share, so that her share does not fall.
totals      Her total does not rise, since her share might. A victim's may: that only harms her.
            If her share plays no part, her total stays as it is, which fixes her scale.
shortfall   Where rho moves and there is an allocation: the victim has less than rho of her due.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from search.aims import Goal
from search.corners.program import Array, Program, Rows
from search.subjects.subject import Recording
from search.tracing.numbers import EQUAL, UNEQUAL, Comparison, reading
from strategies.candidate import MAX_VALUE, Candidate

MARGIN = 1e-6
"""How far inside its region a point is kept, in shares, so that rounding does not push it out."""
FLAT_REACH = 2.0
"""How far a value may move in one step, in shares, if nothing was taken to first order."""
_WIDEST_MARGIN = 0.05
_TILT = 1e-5
"""A slight cost on every value, so that those which do not matter go to 0."""
_ZERO = 1e-9
_NOISE = 1e-5
"""A slope this small is what rounding has left of terms that cancel, and makes no row."""


class Region:
    def __init__(self, recording: Recording, goal: Goal, charge: Callable[[int], None]) -> None:
        self.recording, self.goal, self._charge = recording, goal, charge
        recorder, self._m = recording.recorder, recording.run.candidate.size[1]
        self.curved = recorder.curved
        scales = np.array([1, *np.repeat(recording.scales, self._m)])
        self.start: Array = np.array([x.reading for x in recorder.unknowns]) / scales
        self.top, self.bottom = recorder.recorded(goal.top), recorder.recorded(goal.bottom)
        self.moves_rho = self.top is recorder.unknowns[0]
        flags = recording.run.candidate.divisible
        agents = [*recording.asked, *(goal.victims if recorder.asked else ())]
        self._backed = list({(recording.types[i], flags[i].tobytes()): i for i in agents}.values())
        self._pouring = [i for i in self._backed if flags[i].any()]
        self._width = len(self.start) + len(flags) * len(self._pouring) + 1
        self.comparisons = recorder.comparisons[: self._kept()]
        self.path, self.sources = self._path()

    def _kept(self) -> int | None:
        """How many comparisons come before the one that is to turn."""
        if self.goal.turn is None:
            return self.goal.keep
        check, (left, sign, right) = self.goal.turn
        wanted, made = sorted(map(reading, (left, right))), self.recording.recorder.comparisons
        for index in reversed(range(check.start, min(check.end, len(made)))):
            if sorted([made[index][0].reading, made[index][2].reading]) == wanted:
                return index + (sign == UNEQUAL)  # to make two sides equal, one must stop at 0
        return check.end

    def _path(self) -> tuple[Rows, list[int]]:
        """Each distinct row once, with the index of a comparison that it stands for."""
        distinct = {(id(a), id(b)): k for k, (a, _, b, _) in enumerate(self.comparisons)}
        indices, zero = list(distinct.values()), self.recording.recorder.constant(0)
        listed: list[Comparison] = [*(self.comparisons[k] for k in indices), (zero, "", zero, None)]
        with np.errstate(all="ignore"):
            slopes = np.array([a.slopes for a, _, _, _ in listed])
            slopes -= np.array([b.slopes for _, _, b, _ in listed])
            sizes = np.array([abs(a.reading) for a, _, _, _ in listed])
            norms = np.abs(slopes).max(axis=1)
            room = np.array([b.reading - a.reading for a, _, b, _ in listed]) / norms
        real = np.flatnonzero((norms > _NOISE + _ZERO * sizes) & np.isfinite(room + norms))
        equal = np.array([sign is EQUAL for _, sign, _, _ in listed])[real]
        slopes, room = slopes[real] / norms[real, None], np.maximum(room[real], 0)
        # Rows are told apart by one number each: their product with a vector that has no pattern.
        patternless = np.sin(np.arange(1.0, len(self.start) + 1) ** 2)
        kept = np.unique(np.round(slopes @ patternless + 7 * room + equal, 11), True)[1]
        rows = Rows(self._padded(slopes[kept]), room[kept], equal[kept])
        rows.slopes[:, -1] = ~rows.equal & (rows.room > _ZERO)  # a tie may have to stay one
        return rows, [indices[k] for k in real[kept]]

    def _padded(self, slopes: Any) -> Array:
        rows = np.zeros((len(slopes), self._width))
        rows[:, : len(self.start)] = slopes
        return rows

    def _columns(self, agent_type: int) -> Array:
        return 1 + agent_type * self._m + np.arange(self._m)

    def _partitions(self) -> list[Rows]:
        """For each part, and then for her divisible items, which must cover what is poured."""
        (run, _, types, scales, shares, _), found = self.recording, []
        n, first = run.candidate.size[0], len(self.start)
        for i in self._backed:
            rows, flags = np.zeros((n + 1, self._width)), run.candidate.divisible[i]
            rows[np.where(flags, n, run.candidate.partitions[i]), self._columns(types[i])] = -1
            room = 1e-12 - rows[:, :first] @ self.start
            room[:n] -= float(shares[i]) / scales[types[i]]
            if i in self._pouring:
                poured = first + n * self._pouring.index(i) + np.arange(n)
                rows[np.arange(n), poured], rows[n, poured] = -1, 1
            found.append(Rows(rows, room, np.zeros(n + 1, np.bool_)))
        return found

    def _totals(self) -> Rows:
        types = self.recording.types
        backed = {types[i] for i in self._backed if self.recording.shares[i]}
        held = sorted(set(types) - (backed & {types[i] for i in self.goal.victims}))
        rows = np.zeros((len(held), self._width))
        for row, agent_type in zip(rows, held, strict=True):
            row[self._columns(agent_type)] = 1
        return Rows(rows, np.zeros(len(held)), np.array([t not in backed for t in held], np.bool_))

    def _shortfall(self, margin: float) -> list[Rows]:
        """A product of rho and her due would not be linear, so her due may not fall instead."""
        run, recorder = self.recording.run, self.recording.recorder
        if not self.moves_rho or run.due is None:
            return []
        has, owed = recorder.recorded(run.due.has), recorder.recorded(run.due.owed)
        rows = self._padded(np.array([has.slopes, -owed.slopes]) / owed.reading)
        rows[0, 0] -= 1
        rows[0, -1], room = 1, self.start[0] - run.ratio
        return [Rows(rows, np.array([room - min(margin, room), 0]), np.zeros(2, np.bool_))]

    def program(self, reach: float, margin: float) -> Program:
        """With no cost yet. No unknown moves by more than `reach`, or goes below 0."""
        k = len(self.start)
        low, high = np.zeros(self._width), np.full(self._width, np.inf)
        low[1:k], high[1:k], high[-1] = -np.minimum(self.start[1:], reach), reach, 0
        low[0], high[0] = -min(self.start[0], reach) * self.moves_rho, 0
        rows = [*self._partitions(), self._totals(), *self._shortfall(margin)]
        path = self.path._replace(room=self.path.room - np.minimum(margin, self.path.room))
        return Program(np.zeros(self._width), low, high, rows, path)

    def _excess(self, level: float) -> Array:
        """The slopes of `top - level * bottom`, which is below 0 where the level is lower."""
        slopes: Array = self.top.slopes - level * self.bottom.slopes
        return slopes / (abs(self.bottom.reading) or 1)

    def level_at(self, unknowns: Array) -> float:
        step = unknowns - self.start
        bottom = self.bottom.reading + self.bottom.slopes @ step
        top = self.top.reading + self.top.slopes @ step
        return float(top / bottom) if bottom > _ZERO * self.bottom.reading else self.goal.level

    def lowest(self, reach: float, margin: float = MARGIN, tilt: Any = 1) -> Array | None:
        """The unknowns at a corner with a lower level, if the level can move at all.

        The level is a quotient. Lowering its `_excess` again and again is Dinkelbach's method.
        """
        program, slopes = self.program(reach, margin), self._excess(self.goal.level)
        if not 0 < (steepest := np.abs(slopes).max()) < np.inf:
            return None
        program.cost[1 : len(slopes)] = _TILT * tilt
        program.cost[: len(slopes)] += slopes / steepest
        return self._moved(program.solve(self._charge))

    def innermost(self, reach: float, level: float) -> Array | None:
        """The unknowns with the widest margin, among those with at most this level."""
        program = self.program(reach, 0)
        program.high[-1], program.cost[-1] = _WIDEST_MARGIN, -1
        program.cost[1 : len(self.start)] = _TILT
        if self.moves_rho:
            program.low[0] = program.high[0] = level - self.start[0]
        else:
            program.rows.append(self.at_most(level))
        return self._moved(program.solve(self._charge))

    def at_most(self, level: float) -> Rows:
        """The row that keeps to this level, by the margin. There is none if the level is fixed."""
        row = self._padded(self._excess(level)[None])
        moves, row[0, -1] = np.array([row.any()]), 1
        return Rows(row, np.array([level - self.goal.level]), np.array([False])).only(moves)

    def _moved(self, solution: Array | None) -> Array | None:
        return None if solution is None else self.start + solution[: len(self.start)]

    def at(self, unknowns: Array, units: Sequence[float] | float) -> Candidate:
        """The candidate with these unknowns, where a share is worth `units`, for each type."""
        rows = np.maximum(unknowns[1:], 0).reshape(-1, self._m) * np.reshape(units, (-1, 1))
        values = np.rint(rows.clip(max=MAX_VALUE)).astype(np.int64)[self.recording.types]
        return replace(self.recording.run.candidate, values=values)

    def units(self, largest: float) -> list[float]:
        """For `at`: those that keep the agents' scales in proportion."""
        return [scale * largest / max(self.recording.scales) for scale in self.recording.scales]


def turning(recording: Recording, index: int, upwards: bool) -> Goal:
    """The goal of turning one comparison. Two equal sides part `upwards`, or the other way."""
    small, sign, large, _ = recording.recorder.comparisons[index]
    gap = small - large if sign == EQUAL and upwards else large - small
    return Goal(gap, float(np.abs(gap.slopes).max()), keep=index)
