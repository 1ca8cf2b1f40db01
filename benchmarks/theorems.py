"""The optimal algorithm, the careful policy, and how often generators reach their hard cases.

Times are CPU times. Memory is the peak that `tracemalloc` sees in a second, untimed call, without
the instance itself. Shares are planted, and every allocation is checked against them.
"""

from __future__ import annotations

import random
import time
from collections import Counter
from fractions import Fraction
from itertools import cycle, islice
from math import log
from unittest.mock import patch

import numpy as np

from benchmarks.approx import SHARE, Family, checked, loose_bounds, measured, thresholds
from solver import Game, Instance, approximate_two_thirds, shares, solve
from solver.approx import share_upper_bound
from solver.basics import limits
from solver.game import DIVIDE, ONE_AGENT, TWO_AGENT
from solver.guarantees import TWO_THIRDS
from solver.optimal import run_two_thirds
from strategies import Space, frontier_family, generate, paper_family
from strategies.crowded import crowded, crowded_size

EPS = Fraction(1, 100)


def many_cuts(rng: random.Random, n: int) -> Instance:
    """5n items. No item is acceptable, and many pieces are cut.

    Each agent has n indivisible items just under 2/3. What tops them up to 1000 is divisible: n/3
    items just under 2/3, most of which the others divide too, and dust.
    """
    values, divisible = [], []
    for _ in range(n):
        row: list[int | Fraction] = [rng.randint(655, 666) for _ in range(n)]
        row += [0] * n
        for j in rng.sample(range(n, n + n // 2), n // 3):
            row[j] = rng.randint(655, 666)
        row += [Fraction(n * SHARE - sum(row), 3 * n)] * (3 * n)
        values.append(row)
        divisible.append([j >= n for j in range(5 * n)])
    return Instance(values, divisible)


def unrelated(rng: random.Random, n: int) -> Instance:
    """5n indivisible items, none acceptable. Each agent has her own n bundles of exactly 1000."""
    values = []
    for _ in range(n):
        row = []
        for _ in range(n):
            a, b, c, d = sorted(rng.sample(range(1, SHARE), 4))
            parts = [a, b - a, c - b, d - c, SHARE - d]
            row += parts if 3 * max(parts) < 2 * SHARE else [SHARE // 5] * 5
        values.append(rng.sample(row, 5 * n))
    return Instance(values)


def _optimal(family: Family, n: int, eps: Fraction, memory: bool) -> float:
    """Print one row, and return its time."""
    instance = family(random.Random(n), n)
    found, seconds, peak = measured(approximate_two_thirds, instance, eps, memory)
    rows = zip(instance.values, instance.divisible, strict=True)
    bounds = (share_upper_bound(values, flags, n) for values, flags in rows)
    lowered = sum(target < bound for target, bound in zip(found.targets, bounds, strict=True))
    kinds = Counter(move.kind for move in found.result.steps)
    print(
        f"| {family.__name__} | {n} x {instance.m} | {eps} | {seconds:.3f} s | {peak} | {lowered} "
        f"| {kinds[ONE_AGENT]} | {kinds[TWO_AGENT]} | {kinds[DIVIDE]} "
        f"| {float(checked(instance, found)):.3f} |",
        flush=True,
    )
    return seconds


def optimal(quick: bool) -> None:
    """The middle size has ten times the agents of the first, and a tenth of the last's values."""
    sizes = (5, 15, 30) if quick else (20, 200, 632)
    print("| values | size | eps | time | memory | lowered | one-agent | cuts | divider | worst |")
    print("|---" * 10 + "|")
    growth = []
    for family in (thresholds, loose_bounds, many_cuts, unrelated):
        with patch.object(limits, "MAX_CELLS", 5 * sizes[-1] ** 2):  # twice what a file may hold
            times = [_optimal(family, n, EPS, memory=n == sizes[1]) for n in sizes]
        power = log(times[-1] / times[0], sizes[-1] / sizes[0])
        growth.append(f"n^{power:.1f} for {family.__name__}")
    _optimal(loose_bounds, sizes[1], Fraction(1, 10**9), memory=False)
    print(f"\nWith m = 5n, time grows as {', '.join(growth)}.\n")


def careful(quick: bool) -> None:
    print("| family | sizes | served | all together | the largest |")
    print("|---" * 5 + "|")
    for family in (paper_family, frontier_family):
        instances, times, served = [family(k) for k in range(1, 5 if quick else 21)], [], 0
        for instance in instances:
            start = time.process_time()
            served += solve(instance, TWO_THIRDS, "careful").outcome == "served"
            times.append(time.process_time() - start)
        print(
            f"| {family.__name__} | {instances[0].n} to {instances[-1].n} agents "
            f"| {served} of {len(instances)} | {sum(times):.1f} s | {times[-1]:.2f} s |",
            flush=True,
        )
    print()


def reach(quick: bool) -> None:
    draws, space = 100 if quick else 2000, Space((2, 8))
    print(f"| generator, {draws} draws of 2 to 8 agents | with a cut | with a crowded cut |")
    print("|---" * 3 + "|")
    ordinary = ("uniform", "correlated", "equal", "types", "planted", "thresholds")
    rng = np.random.default_rng(0)
    usual = [generate(name, rng, space, 2 / 3) for name in islice(cycle(ordinary), draws)]
    aimed = [crowded(rng, *crowded_size(rng, space), 2 / 3) for _ in range(draws)]
    for label, candidates in ((", ".join(ordinary), usual), ("crowded", aimed)):
        cut = crowds = 0
        for instance in (candidate.instance() for candidate in candidates):
            game = Game(instance, shares(instance), TWO_THIRDS, plain=True)
            system = run_two_thirds(game).system
            cut, crowds = cut + (system.t > 0), crowds + bool(system.crowded)
        print(f"| {label} | {cut / draws:.1%} | {crowds / draws:.1%} |", flush=True)


def main(quick: bool) -> None:
    approximate_two_thirds(thresholds(random.Random(0), 5), EPS)  # imports, outside the timings
    optimal(quick)
    careful(quick)
    reach(quick)
