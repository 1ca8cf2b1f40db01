"""Delete several agents and items at once, then search the smaller size for the failure again.

A deletion moves every share, so what is left rarely fails as it stands.
"""

from __future__ import annotations

import numpy as np

from search.engines import climber
from search.minimizer.gate import Gate
from search.scores.annealer import Annealer
from strategies.candidate import Candidate
from strategies.resize import resize

_PATIENCE = 30_000
"""Work without a success, for each value in the instance, after which the pass gives up."""
_CLIMB_WORK, _CLIMB_TRIALS = 30_000, 200


def repair(gate: Gate) -> None:
    if gate.repaired == gate.key[:2] or gate.finding.get("failure") == "hang":
        return
    steering = gate.judge.steering
    annealer = Annealer(gate.judge.question, gate.space, steering.score)
    idle = 0
    while idle < _patience(gate) and (size := _smaller_size(gate)):
        key, start = gate.key, _start(gate, size)
        compiled = steering.score and (steering.faithful or gate.rng.random() < 0.7)
        work = _anneal(gate, annealer, start) if compiled else _climb(gate, start)
        gate.budget.spend(work)
        idle = idle + work if gate.key == key else 0
    gate.repaired = gate.instance.n, gate.instance.m


def _patience(gate: Gate) -> int:
    """Calls of a user's algorithm are slow, and a run cannot search while it shrinks."""
    work = _PATIENCE * gate.instance.n * gate.instance.m
    if gate.judge.steering.faithful:
        return work
    return work // (15 if gate.keep_ratio else 3)


def _smaller_size(gate: Gate) -> tuple[int, int] | None:
    """Fewer agents with items roughly in proportion, or the same agents with fewer items."""
    rng, n, m = gate.rng, gate.instance.n, gate.instance.m
    if n > 2 and (m <= n or rng.random() < 0.75):
        fewer = int(rng.integers(2, n))
        density = m / n if rng.random() < 0.5 else 1 / float(gate.judge.question.rho)
        return fewer, int(np.clip(round(fewer * density + rng.normal(0.3, 0.7)), 1, m))
    return (n, max(1, m - int(rng.geometric(0.5)))) if m > 1 else None


def _start(gate: Gate, size: tuple[int, int]) -> Candidate:
    start = resize(gate.rng, Candidate.near(gate.instance), *size)
    if gate.rng.random() < 0.5:  # equal values are the simplest of all
        start = Candidate(np.full(size, 60, np.int64), start.divisible)
    return start


def _anneal(gate: Gate, annealer: Annealer, start: Candidate) -> int:
    before = annealer.work
    climb = annealer.climb(start, gate.rng, 10**6, _CLIMB_WORK)
    if climb.distance > 0:
        return annealer.work - before
    gate.offer(climb.candidate.values.tolist(), climb.candidate.divisible.tolist())
    return annealer.work - before + 2000


def _climb(gate: Gate, start: Candidate) -> int:
    work = 0
    for _, assessment in climber.climb(
        gate.judge, gate.space, start, gate.rng, _CLIMB_TRIALS, 100_000
    ):
        work += 200 + 6 * start.values.size
        if gate.consider(assessment.finding) or gate.budget.exhausted:
            break
    return work
