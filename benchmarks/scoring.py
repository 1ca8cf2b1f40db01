"""The guided engine's compiled loop against the same source run as plain Python.

The plain side gets lists, dictionaries and Python numbers, on which it is several times faster
than on NumPy records. Both sides make the same mutations, so they must reach the same scores.
"""

from __future__ import annotations

import time
from fractions import Fraction
from types import FunctionType, SimpleNamespace
from typing import Any

import numpy as np

from search.question import Question
from search.scores.anneal import anneal_stuck
from search.scores.annealer import Annealer
from strategies.generators import generate
from strategies.space import Space

# (agents, items, agents who stay). No run is stuck at 3/5, so no anneal ends early.
SIZES = ((5, 8, 3), (14, 23, 6))
RHO, HEAT, FOREVER = Fraction(3, 5), 0.01, 10**15


def plain_function(compiled: Any, made: dict[Any, Any]) -> Any:
    """The source of `compiled`, calling the source of its callees."""
    if compiled not in made:
        source = compiled.py_func
        scope = dict(source.__globals__)
        made[compiled] = FunctionType(source.__code__, scope)
        for name in source.__code__.co_names:
            if hasattr(scope.get(name), "py_func"):
                scope[name] = plain_function(scope[name], made)
    return made[compiled]


def plain_record(record: Any) -> SimpleNamespace:
    def plain(field: Any) -> Any:
        if field.ndim < 2:
            return field.tolist()
        return {(i, j): x for i, row in enumerate(field.tolist()) for j, x in enumerate(row)}

    return SimpleNamespace(**{name: plain(record[name]) for name in record.dtype.names})


def rates(n: int, m: int, stayers: int, generator: str, starts: int) -> tuple[float, float]:
    """Candidates a second of processor time: (compiled, plain)."""
    space, rng, trials = Space((n, n), (m, m)), np.random.default_rng(0), 1000
    annealer, plain_anneal = Annealer(Question(RHO), space), plain_function(anneal_stuck, {})
    annealer.score(generate(generator, rng, space, float(RHO)), rng)
    seconds = [0.0, 0.0]
    for _ in range(starts):
        annealer.prepare(generate(generator, rng, space, float(RHO)), rng, stayers)
        drafts, scratch = (
            [plain_record(r) for r in a] for a in (annealer.drafts, annealer.scratch)
        )
        sides = (anneal_stuck, annealer.drafts, annealer.scratch), (plain_anneal, drafts, scratch)
        for side, (anneal, *state) in enumerate(sides):
            began = time.process_time()
            assert anneal(*state, trials, FOREVER, HEAT, FOREVER) == trials
            seconds[side] += time.process_time() - began
        assert abs(annealer.scratch[0]["best_gap"] - scratch[0].best_gap) < 1e-9
        assert annealer.scratch[0]["steps"].tolist() == scratch[0].steps
    return starts * trials / seconds[0], starts * trials / seconds[1]


def main(quick: bool) -> None:
    print("| size | start | compiled, a second | plain Python | ratio |\n|---|---|---|---|---|")
    for n, m, stayers in SIZES:
        for generator in ("equal", "thresholds"):
            compiled, plain = rates(n, m, stayers, generator, 2 if quick else 12)
            cells = f"{compiled:,.0f} | {plain:,.0f} | {compiled / plain:.0f}"
            print(f"| {n} x {m} | {generator} | {cells} |", flush=True)
