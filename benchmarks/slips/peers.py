"""The two testers to beat: python -m benchmarks.slips.peers METHOD FILE RHO GOODS SEED

Each runs until the file's `allocate` fails, and then prints the number of calls.
"""

from __future__ import annotations

import os
import random
import runpy
import signal
import sys
from collections.abc import Callable
from fractions import Fraction

from search import check_allocation
from solver import Instance

AGENTS = 2, 5
CALL_LIMIT = 2
"""Seconds of processor time after which a call counts as a hang."""
Test = Callable[[Instance], None]


def naive(test: Test, divides: bool, seed: int) -> None:
    """Independent values on one of three scales, and half of the time identical agents."""
    rng = random.Random(seed)
    scales = (
        lambda: rng.randint(0, 10),
        lambda: rng.randint(1, 100),
        lambda: int(10 ** rng.uniform(0, 9)),
    )
    while True:
        n = rng.randint(*AGENTS)
        m, draw = rng.randint(n, 4 * n), rng.choice(scales)
        rows = [[draw() for _ in range(m)] for _ in range(n)]
        rows = [rows[0]] * n if rng.random() < 0.5 else rows
        test(Instance(rows, [[divides and rng.random() < 0.5 for _ in row] for row in rows]))


def hypothesis(test: Test, divides: bool, seed: int) -> None:
    """Lists of integers and booleans, as its documentation would have one write them."""
    import hypothesis as h
    from hypothesis import strategies as st

    @h.seed(seed)
    @h.settings(
        max_examples=10**9, database=None, deadline=None, suppress_health_check=list(h.HealthCheck)
    )
    @h.given(st.data())
    def check(data: st.DataObject) -> None:
        n = data.draw(st.integers(*AGENTS))
        m = data.draw(st.integers(n, 4 * n))

        def table(cells: st.SearchStrategy) -> list:
            row = st.lists(cells, min_size=m, max_size=m)
            return data.draw(st.lists(row, min_size=n, max_size=n))

        test(Instance(table(st.integers(0, 10**9)), table(st.booleans()) if divides else None))

    check()


def main(method: str, file: str, rho: str, goods: str, seed: str) -> None:
    allocate, calls = runpy.run_path(file)["allocate"], 0

    def caught(*_: object) -> None:
        print(calls, flush=True)
        os._exit(0)

    def test(instance: Instance) -> None:
        nonlocal calls
        calls += 1
        try:
            signal.setitimer(signal.ITIMER_PROF, CALL_LIMIT)
            allocation = allocate(instance, Fraction(rho))
            signal.setitimer(signal.ITIMER_PROF, 0)
            if check_allocation(instance, allocation).ratio < Fraction(rho):
                caught()
        except Exception:
            caught()

    from solver.oracle import warm_up

    warm_up()  # or loading the compiled oracle might pass for a hang
    signal.signal(signal.SIGPROF, caught)
    {"naive": naive, "hypothesis": hypothesis}[method](test, goods != "indivisible", int(seed))


if __name__ == "__main__":
    main(*sys.argv[1:])
