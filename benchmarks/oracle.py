"""`solver.maximin_share` against prtpy, OR-Tools CP-SAT and PuLP with CBC, on one core.

Times and caps are CPU times, after imports and a first small call. A capped peer counts at the cap.
Each peer returns a placement, whose exact level must equal our share, or not exceed it if capped.
The integer programs put the j-th largest item in one of the first j bins, to break symmetry.
"""

from __future__ import annotations

import multiprocessing
import random
import resource
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from fractions import Fraction
from importlib.util import find_spec
from statistics import geometric_mean, median

from solver import maximin_share
from solver.oracle import warm_up

CLASSES = (
    (5, 12, 1, 1000),
    (8, 20, 1, 1000),
    (10, 30, 1, 1000),
    (14, 23, 58, 62),
    (4, 24, 1, 10**6),
)
"""Bins, items, least value and greatest value."""
_CALLS = 5


@dataclass(frozen=True)
class Row:
    values: list[int]
    flags: list[bool]
    n: int

    @property
    def sizes(self) -> list[int]:
        pairs = zip(self.values, self.flags, strict=True)
        return sorted((v for v, flag in pairs if not flag), reverse=True)

    @property
    def pool(self) -> int:
        return sum(self.values) - sum(self.sizes)

    def level(self, loads: Sequence[int]) -> Fraction:
        lowest = sorted(loads)
        return min(Fraction(sum(lowest[:k]) + self.pool, k) for k in range(1, self.n + 1))


Answer = tuple[list[int] | None, bool]
"""The loads of the best placement found, and whether the peer finished."""
Peer = Callable[[Row, float], Answer]


def complete_greedy(row: Row, cap: float) -> Answer:
    import prtpy

    deadline = time.process_time() + cap

    def watch(*_: object) -> None:
        if time.process_time() > deadline:
            signal.signal(signal.SIGALRM, signal.SIG_IGN)
            raise TimeoutError

    signal.signal(signal.SIGALRM, watch)
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.05, 0.05)
        loads = prtpy.partition(
            prtpy.partitioning.complete_greedy,
            row.n,
            row.sizes,
            outputtype=prtpy.out.Sums,
            objective=prtpy.obj.MaximizeSmallestSum,
        )
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
    except TimeoutError:
        return None, False
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
    return [round(load) for load in loads], True


def cp_sat(row: Row, cap: float) -> Answer:
    from ortools.sat.python import cp_model

    deadline, done = time.process_time() + cap, threading.Event()
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    level = model.new_int_var(0, sum(row.sizes) // row.n, "level")
    loads = [cp_model.LinearExpr.sum([])] * row.n
    for j, size in enumerate(row.sizes):
        placed = [model.new_bool_var(f"x{j}_{b}") for b in range(min(j + 1, row.n))]
        model.add_exactly_one(placed)
        for b, x in enumerate(placed):
            loads[b] = loads[b] + size * x
    for load in loads:
        model.add(load >= level)
    model.maximize(level)
    solver.parameters.num_workers = 1

    def watch() -> None:
        while not done.wait(0.05):
            if time.process_time() > deadline:
                solver.stop_search()

    threading.Thread(target=watch, daemon=True).start()
    status = solver.solve(model)
    done.set()
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, False
    return [solver.value(load) for load in loads], status == cp_model.OPTIMAL


def pulp_cbc(row: Row, cap: float) -> Answer:
    import pulp

    warnings.simplefilter("ignore", DeprecationWarning)
    problem = pulp.LpProblem("share", pulp.LpMaximize)
    level = problem.add_variable("level", 0)
    poured = [problem.add_variable(f"p{b}", 0) for b in range(row.n)]
    loads = [pulp.lpSum([]) for _ in range(row.n)]
    for j, size in enumerate(row.sizes):
        bins = range(min(j + 1, row.n))
        placed = [problem.add_variable(f"x{j}_{b}", 0, 1, pulp.LpInteger) for b in bins]
        problem += pulp.lpSum(placed) == 1
        for b, x in enumerate(placed):
            loads[b] += size * x
    problem += pulp.lpSum(poured) == row.pool
    for load, extra in zip(loads, poured, strict=True):
        problem += load + extra >= level
    problem.setObjective(level)
    problem.solve(pulp.PULP_CBC_CMD(msg=False, timeLimit=cap, timeMode="cpu", gapRel=0))
    if problem.sol_status not in (pulp.LpSolutionOptimal, pulp.LpSolutionIntegerFeasible):
        return None, False
    exact = [sum(size * round(x.value()) for x, size in load.items()) for load in loads]
    return exact, problem.sol_status == pulp.LpSolutionOptimal


def _installed() -> dict[str, Peer]:
    import pulp

    peers = (
        ("prtpy", complete_greedy, find_spec("prtpy")),
        ("CP-SAT", cp_sat, find_spec("ortools")),
        ("PuLP + CBC", pulp_cbc, hasattr(pulp, "PULP_CBC_CMD")),
    )
    if missing := [name for name, _, present in peers if not present]:
        print(
            f"Left out: {', '.join(missing)}. The extra `peers` has prtpy and CP-SAT, "
            "and PuLP below 4 has CBC.\n"
        )
    return {name: peer for name, peer, present in peers if present}


def _cpu() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def _time_peer(peer: Peer, rows: list[Row], cap: float) -> list[tuple[float, Fraction | None]]:
    peer(Row([3, 3, 2, 2, 2], [False] * 5, 2), cap)
    timed = []
    for row in rows:
        start = _cpu()
        loads, finished = peer(row, cap)
        seconds = min(_cpu() - start, cap) if finished else cap
        timed.append((seconds, None if loads is None else row.level(loads)))
    return timed


def _peer_times(peer: Peer, rows: list[Row], cap: float) -> Iterator[float]:
    """In a process of its own, since OR-Tools and PuLP load different builds of HiGHS."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        timed = process.submit(_time_peer, peer, rows, cap).result()
    for row, (seconds, level) in zip(rows, timed, strict=True):
        share = maximin_share(row.values, row.flags, row.n)
        if level != share and (seconds < cap or (level or 0) > share):
            raise AssertionError(f"{peer.__name__} reaches {level}, and we {share}, on {row}")
        yield seconds


def _our_time(row: Row) -> float:
    """The oracle keeps no answer between calls, so each call does all the work."""
    start = time.process_time()
    for _ in range(_CALLS):
        maximin_share(row.values, row.flags, row.n)
    return (time.process_time() - start) / _CALLS


def _rows(count: int, divisible: float) -> Iterator[Row]:
    for n, m, low, high in CLASSES:
        rng = random.Random(f"{n} x {m}")
        for _ in range(count):
            values = [rng.randint(low, high) for _ in range(m)]
            chosen = rng.sample(range(m), round(divisible * m))
            yield Row(values, [j in chosen for j in range(m)], n)


def _cell(times: Sequence[float], cap: float) -> str:
    capped = times.count(cap)
    return f"{median(times) * 1000:,.1f} ms" + (f" ({capped} capped)" if capped else "")


def _table(peers: dict[str, Peer], rows: list[Row], cap: float) -> None:
    count = len(rows) // len(CLASSES)
    ours = [_our_time(row) for row in rows]
    theirs = [list(_peer_times(peer, rows, cap)) for peer in peers.values()]
    print(f"| bins x items, values | mms-stress | {' | '.join(peers)} | ratio | least in a row |")
    print("|---" * (len(peers) + 4) + "|")
    ratios = []
    for k, (n, m, low, high) in enumerate(CLASSES):
        own, *others = (times[k * count : (k + 1) * count] for times in (ours, *theirs))
        fastest = min(map(median, others))
        ratios.append(fastest / median(own))
        least = min(min(rest) / mine for mine, *rest in zip(own, *others, strict=True))
        print(
            f"| {n} x {m}, {low}..{high} | {median(own) * 1000:.3f} ms "
            f"| {' | '.join(_cell(times, cap) for times in others)} "
            f"| {'>' if fastest == cap else ''}{ratios[-1]:,.0f} | {least:,.0f} |"
        )
    print(
        f"\nGeometric mean {geometric_mean(ratios):,.0f}, least {min(ratios):,.0f}.\n", flush=True
    )


def main(quick: bool) -> None:
    count, cap = (1, 0.25) if quick else (3, 4.0)
    warm_up()
    maximin_share([3, 3, 2, 2, 2], None, 2)
    peers = _installed()
    if peers:
        print("All items indivisible:\n")
        _table(peers, list(_rows(count, 0)), cap)
    if pooling := {name: peer for name, peer in peers.items() if peer is pulp_cbc}:
        print("15% of the items divisible:\n")
        _table(pooling, list(_rows(count, 0.15)), cap)
    print(
        f"Median CPU times of {count} rows a class. The ratio is to the fastest peer. "
        f"A peer capped at {cap:g} s counts as {cap:g} s. All that finished agreed."
    )
