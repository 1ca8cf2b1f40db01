"""Passes that search: for the same failure at a smaller size, or in smaller integers.

A deletion moves every share, so what is left rarely fails as it stands.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from search.engines.findings import search_anew, smaller_integers
from search.finding import Finding, choices_of, instance_of, is_slow, ratio_of
from search.minimizer.gate import Gate
from search.minimizer.passes import delete, round_values
from search.scores.annealer import Annealer
from solver import Instance
from solver.basics.scaling import integer_rows
from strategies.candidate import Candidate
from strategies.resize import resize
from strategies.space import MAX_AGENTS, MAX_ITEMS, Space

_PATIENCE = 30_000
"""Work without a success, for each value in the instance, after which annealing gives up."""
_CLIMB_WORK = 30_000
_LOOKS = (60_000, 0), (300_000, 8), (300_000, 12), (600_000, 12)
"""The work for one search of a user's code at each smaller size, and the fewest values that an
instance must have to be worth it."""
_HITS = 4
"""A search goes on past so many hits that are of no use, as when they fail in another way."""
_SHORT = 999
"""Values up to this are short enough for a paper."""
_PROGRAM_WORK = 20_000
_HAIR = Fraction(1, 10**9)


def along_the_path(gate: Gate) -> None:
    """Take the least integers that the linear program of the failing path allows."""
    if gate.solved != (size := gate.key[:2]):
        gate.solved = size
        _offer_least(gate, gate.finding)


def _offer_least(gate: Gate, found: Finding, *fallback: Instance) -> bool:
    instances = [*smaller_integers(gate.judge, found, gate.keep_ratio, gate.budget), *fallback]
    kept = any(gate.offer(integer_rows(x), x.divisible, choices_of(found)) for x in instances)
    gate.budget.spend(_PROGRAM_WORK * (not gate.judge.steering.faithful))
    return kept


def repair(gate: Gate) -> None:
    if gate.repaired == gate.key[:2] or is_slow(gate.finding):
        return
    steering = gate.judge.steering
    if steering.score:
        _anneal_smaller(gate, _PATIENCE // (1 if steering.faithful else 10))
    if not (steering.score and steering.faithful):
        reserve = (gate.budget.work or 0) // 6  # for the values of whatever is found
        while any(_search(gate, *attempt, reserve) for attempt in _attempts(gate)):
            delete(gate)
            round_values(gate)
            along_the_path(gate)
    gate.repaired = gate.instance.n, gate.instance.m


def _attempts(gate: Gate) -> Iterator[tuple[Space, int]]:
    """The fewest agents, one agent less, fewer items, and for long values this very size."""
    n, m = min(gate.instance.n, MAX_AGENTS), min(gate.instance.m, MAX_ITEMS)
    fewer = sorted({k for k in (gate.fewest_agents, n - 1) if gate.fewest_agents <= k < n})
    sizes = [((k, k), (min(k, m), min(m, 4 * k))) for k in fewer]
    sizes += [((n, n), (max(1, m - 3), m - 1))] * (m > 1)
    if max(map(max, gate.values)) > _SHORT:
        sizes.append(((n, n), (m, m)))
    for work, fewest_values in _LOOKS:
        for agents, items in sizes if n * m >= fewest_values else ():
            yield replace(gate.space, agents=agents, items=items), work


def _search(gate: Gate, space: Space, work: int, reserve: int) -> bool:
    if gate.budget.work is not None and gate.budget.work - work < reserve:
        return False
    judge = gate.judge
    if gate.keep_ratio:  # only a hit at this rho is as bad as the finding
        judge = judge.at(min(judge.question.rho, max(ratio_of(gate.finding), Fraction(0)) + _HAIR))
    near, n = Candidate.near(gate.instance), space.agents[0]
    starts = [resize(gate.rng, near, n, m) for m in space.item_range(n) if (n, m) != near.size]
    given = [start.within(space).instance() for start in starts]
    for _ in range(_HITS):
        found = search_anew(judge, space, gate.rng, work, given, gate.budget)
        if found and _offer_least(gate, found, instance_of(found)):
            return True
        gate.budget.spend(work // _HITS if found else work)
        if not found or is_slow(found):
            break
    return False


def _anneal_smaller(gate: Gate, patience: int) -> None:
    annealer, idle = Annealer(gate.judge.question, gate.space, gate.judge.steering.score), 0
    while idle < patience * gate.instance.n * gate.instance.m and (size := _smaller_size(gate)):
        key, before = gate.key, annealer.work
        climb = annealer.climb(_start(gate, size), gate.rng, 10**6, _CLIMB_WORK)
        work = annealer.work - before
        if climb.distance <= 0:
            gate.offer(climb.candidate.values.tolist(), climb.candidate.divisible.tolist())
            work += 2000
        gate.budget.spend(work)
        idle = idle + work if gate.key == key else 0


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
