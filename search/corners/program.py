"""Small linear programs, straight on HiGHS: a modelling layer would cost more than solving."""

from __future__ import annotations

import threading
from collections.abc import Callable
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
_ROUNDS = 12
"""Of letting broken rows enter, before the program is given up."""
_FIRST_ROWS = 60
_BROKEN = 1e-8
_NODES = 200
"""Of branch and bound. Unlike a time limit, this gives the same answer on every machine."""
_local = threading.local()


class Rows(NamedTuple):
    """`slopes @ x <= room`, with an equation wherever `equal`."""

    slopes: Array
    room: Array
    equal: Array

    def only(self, chosen: Array) -> Rows:
        return Rows(self.slopes[chosen], self.room[chosen], self.equal[chosen])

    @classmethod
    def joined(cls, blocks: list[Rows]) -> Rows:
        return cls(*map(np.concatenate, zip(*blocks, strict=True)))


class Program(NamedTuple):
    """The cheapest x between `low` and `high` that meets `rows` and `lazy`.

    Of the `lazy` rows, the tightest enter first, and the others only once they are broken.
    """

    cost: Array
    low: Array
    high: Array
    rows: list[Rows]
    lazy: Rows

    def solve(self, charge: Callable[[int], None]) -> Array | None:
        highs, lazy, width = self._loaded(), self.lazy, len(self.cost)
        ranks = np.argsort(np.argsort(lazy.room, kind="stable"))
        entering = lazy.equal | (ranks < _FIRST_ROWS + 2 * width)
        for _ in range(_ROUNDS):
            _add(highs, lazy.only(entering))
            _run(highs)
            pivots = max(0, highs.getInfo().simplex_iteration_count)
            charge(500 + 3 * highs.getNumRow() + 8 * pivots)  # about its microseconds
            if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
                return None
            x = np.array(highs.getSolution().col_value)
            excess = lazy.slopes @ x - lazy.room
            entering = excess > _BROKEN
            if not entering.any():
                return x
            if entering.sum() > 4 * width:
                entering &= excess >= np.sort(excess)[-4 * width]
        return None

    def solve_in_integers(self, whole: Array) -> Array | None:
        """A cheap x whose columns `whole` are integers, if a short search finds one."""
        highs = self._loaded()
        _add(highs, self.lazy)
        kinds = np.full(len(whole), highspy.HighsVarType.kInteger)
        highs.changeColsIntegrality(len(whole), whole.astype(np.int32), kinds)
        _run(highs)
        solution = highs.getSolution()
        return np.array(solution.col_value) if solution.value_valid else None

    def _loaded(self) -> Any:
        if not hasattr(_local, "highs"):
            _local.highs = highspy.Highs()
            options = {"output_flag": False, "presolve": "off", "threads": 1}
            options |= {"primal_feasibility_tolerance": 1e-9, "simplex_iteration_limit": 5000}
            for name, value in {**options, "mip_max_nodes": _NODES}.items():
                _local.highs.setOptionValue(name, value)
        highs, width = _local.highs, len(self.cost)
        highs.clearModel()
        highs.addVars(width, self.low, self.high)
        highs.changeColsCost(width, np.arange(width, dtype=np.int32), self.cost)
        _add(highs, Rows.joined(self.rows))
        return highs


def _run(highs: Any) -> None:
    highs.run()
    if highs.getModelStatus() == highspy.HighsModelStatus.kNotset:
        highs.setOptionValue("threads", 0)  # other code in this process chose another count
        highs.run()


def _add(highs: Any, rows: Rows) -> None:
    row, column = np.nonzero(np.abs(rows.slopes) > 1e-9)
    starts = np.searchsorted(row, np.arange(len(rows.room))).astype(np.int32)
    low, entries = np.where(rows.equal, rows.room, -np.inf), rows.slopes[row, column]
    highs.addRows(len(low), low, rows.room, len(row), starts, column.astype(np.int32), entries)
