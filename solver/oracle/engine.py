"""Run the kernel in slices, compiled or interpreted, within a budget.

Which form runs depends on the size of the values and on what this process has done so far. Nothing
but the speed depends on it: a search that moves to the compiled form starts again there.
"""

from __future__ import annotations

import os
import time
from collections.abc import Callable
from typing import Any

from solver import compiled
from solver.budget import Budget
from solver.oracle import kernel, workspace

Outcome = tuple[int, int, list[int]]
"""The level reached, a level that cannot be beaten, and the bin of each item."""

INT64_TOTAL = 2**60
LOAD_SECONDS = 0.5
"""About what importing Numba and loading the cached kernel take."""
COMPILE_SECONDS = 8.0

_UNLIMITED = 2**62
_COMPILED_SLICE, _INTERPRETED_SLICE = 2_000_000, 10_000
_TICKS_A_UNIT, _BIG_TICKS_A_UNIT = 128, 4
_BIG_SUM_CELLS = 2**19

_enter: Callable[..., None] | None = None
_idle: list[workspace.Record] = []  # one for each thread that has been in the kernel at once
_interpreted_seconds = 0.0


def warm_up() -> None:
    """Compile the kernel, or load it from the cache, now rather than when it would pay."""
    global _enter
    if _enter is None and os.environ.get("NUMBA_DISABLE_JIT", "0") in ("", "0"):
        enter, record = compiled.jit(kernel.enter), workspace.Record()
        enter(record.array, 0, 0, 0, 0, 0, 0)
        _idle.append(record)
        _enter = enter


def _worth_loading(budget: Budget | None) -> bool:
    """Once interpreting has cost as much as loading, if the deadline leaves time for it."""
    if _interpreted_seconds < LOAD_SECONDS:
        return False
    left = budget.seconds_left if budget else None
    if left is None or max(left, _interpreted_seconds) > COMPILE_SECONDS:
        return True
    return left > LOAD_SECONDS and compiled.is_cached(kernel.enter)


def best_level(sizes: list[int], n: int, pool: int, grain: int, budget: Budget | None) -> Outcome:
    """Place `sizes` (falling, multiples of `grain`, more than `n` of them) in `n` >= 2 bins."""
    fits = sum(sizes) + pool < INT64_TOTAL
    rate = _TICKS_A_UNIT if fits else _BIG_TICKS_A_UNIT
    limit = _UNLIMITED
    if budget is not None and budget.work is not None:
        limit = min(limit, (budget.work + 1) * rate)
    result = None
    if _enter is None or not fits:
        result = _interpret(sizes, n, pool, grain, budget, limit, fits)
    lower, upper, work, *where = result or _run(sizes, n, pool, grain, budget, limit)
    if budget is not None and budget.work is not None:
        budget.work -= work // rate
    return lower, upper, where


def _late(budget: Budget | None) -> bool:
    return budget is not None and budget.seconds_left == 0


def _run(
    sizes: list[int], n: int, pool: int, grain: int, budget: Budget | None, limit: int
) -> list[int]:
    assert _enter
    try:
        record = _idle.pop()
    except IndexError:
        record = workspace.Record()
    try:
        m, work = len(sizes), 0
        record.sizes[:m] = sizes
        while True:
            stop = min(limit, work + _COMPILED_SLICE)
            _enter(record.array, n, m, pool, grain, workspace.SUM_CELLS, stop)
            result: list[int] = record.results[: 3 + m].tolist()
            n, work = 0, result[2]
            if result[0] == result[1] or work >= limit or _late(budget):
                return result
    finally:
        _idle.append(record)


def _interpret(
    sizes: list[int], n: int, pool: int, grain: int, budget: Budget | None, limit: int, fits: bool
) -> list[int] | None:
    """As `_run`, or None once the compiled form has been loaded to take over."""
    global _interpreted_seconds
    clock = time.thread_time()
    s: Any = workspace.interpreted(n, len(sizes))
    s.sizes = sizes
    kernel.begin(s, n, len(sizes), pool, grain, workspace.SUM_CELLS if fits else _BIG_SUM_CELLS)
    while True:
        kernel.advance(s, min(limit, s.work + _INTERPRETED_SLICE))
        if fits:
            before, clock = clock, time.thread_time()
            _interpreted_seconds += clock - before
            if _worth_loading(budget):
                warm_up()
        if s.lower == s.upper or s.work >= limit or _late(budget):
            return [s.lower, s.upper, s.work, *s.best]
        if fits and _enter is not None:
            return None
