"""Time and memory of `--approx`, on instances whose shares are planted and so known exactly.

Times are CPU times. Memory is the peak that `tracemalloc` sees in a second, untimed call, without
the instance itself. Every allocation is checked against the planted shares.
"""

from __future__ import annotations

import random
import time
import tracemalloc
from collections import Counter
from collections.abc import Callable
from fractions import Fraction
from math import log

from solver import Approximation, Instance, approximate
from solver.basics.allocation import infeasibility, ratios
from solver.game import DIVIDE, ONE_AGENT, TWO_AGENT
from solver.matching import maximum_matching

SHARE = 1000
Family = Callable[[random.Random, int], Instance]


def thresholds(rng: random.Random, n: int) -> Instance:
    """5n items. Each agent can make n bundles of exactly 1000, so that is her share.

    A bundle has one item just below 3/5 or around 1/2, one around 2/5, and small change. All agents
    see the same items as large. Half of them divide a few.
    """
    values, divisible = [], []
    for i in range(n):
        row = []
        for _ in range(n):
            large = rng.choice([rng.randint(580, 599), rng.randint(490, 510)])
            middle = rng.randint(385, min(410, SHARE - large - 3))
            change = SHARE - large - middle
            a, b = sorted(rng.sample(range(1, change), 2))
            row += [large, middle, a, b - a, change - b]
        values.append(row)
        divisible.append([i % 2 == 0 and j % 5 < 2 and rng.random() < 0.2 for j in range(5 * n)])
    return Instance(values, divisible)


def loose_bounds(rng: random.Random, n: int) -> Instance:
    """5n items, with first targets that are too high, so that they have to be lowered.

    Each agent has 2n - 1 large indivisible items, so one bundle holds at most one of them. Her
    share, 1000, is the largest with all the small items; any two large ones are worth more.
    """
    values, divisible = [], []
    for _ in range(n):
        small = [Fraction(rng.randint(1, 99), 5 * n) for _ in range(3 * n + 1)]
        top, spread = SHARE - sum(small), rng.randint(1, 60)
        values.append([top, *(top - rng.randint(0, spread) for _ in range(2 * n - 2)), *small])
        divisible.append([j >= 2 * n - 1 and rng.random() < 0.2 for j in range(5 * n)])
    return Instance(values, divisible)


def checked(instance: Instance, found: Approximation) -> Fraction:
    """The worst true ratio."""
    allocation = found.result.allocation
    worst = min(r or 0 for r in ratios(instance, allocation, [Fraction(SHARE)] * instance.n))
    if infeasibility(instance, allocation) or worst < found.guarantee or min(found.upper) < SHARE:
        raise AssertionError(f"the guarantee fails at {instance.n} x {instance.m}")
    return Fraction(worst)


def measured(
    method: Callable[[Instance, Fraction], Approximation],
    instance: Instance,
    eps: Fraction,
    memory: bool,
) -> tuple[Approximation, float, str]:
    """The result, the time, and the peak of memory if that is asked for."""
    start = time.process_time()
    found = method(instance, eps)
    seconds, peak = time.process_time() - start, ""
    if memory:
        tracemalloc.start()
        method(instance, eps)
        peak = f"{tracemalloc.get_traced_memory()[1] / 1e6:.1f} MB"
        tracemalloc.stop()
    return found, seconds, peak


def _row(family: Family, n: int, eps: Fraction, memory: bool) -> float:
    """Print one row, and return its time."""
    instance = family(random.Random(n), n)
    found, seconds, peak = measured(approximate, instance, eps, memory)
    kinds = Counter(move.kind for move in found.result.steps)
    print(
        f"| {family.__name__} | {n} x {instance.m} | {eps} | {seconds:.3f} s | {peak} "
        f"| {found.rounds} | {kinds[ONE_AGENT]} | {kinds[TWO_AGENT]} | {kinds[DIVIDE]} "
        f"| {float(checked(instance, found)):.3f} |",
        flush=True,
    )
    return seconds


def main(quick: bool) -> None:
    sizes, eps = (10, 20, 40) if quick else (20, 50, 100, 200), Fraction(1, 100)
    maximum_matching({0: [0]})  # imports NetworkX outside the timings
    print(
        "| values | size | eps | time | memory | runs | one-agent | two-agent | divider "
        "| worst ratio |"
    )
    print("|---" * 10 + "|")
    growth = []
    for family in (thresholds, loose_bounds):
        times = [_row(family, n, eps, family is thresholds or n == sizes[0]) for n in sizes]
        power = log(times[-1] / times[0], sizes[-1] / sizes[0])
        growth.append(f"n^{power:.1f} for {family.__name__}")
    for other in (10 * eps, eps / 10):
        _row(loose_bounds, sizes[0], other, memory=False)
    print(f"\nWith m = 5n, from {sizes[0]} to {sizes[-1]} agents, time grows as", end=" ")
    print(" and ".join(growth) + ".")
