"""Fresh candidates with a planted partition, so that every share is as large as it can be.

They have few kinds of part, of agent and of divisibility, as worst cases do.
"""

from __future__ import annotations

import math

import numpy as np

from search.tactics.dice import Dice
from search.tracing.shares import Flags, Row
from strategies.candidate import Candidate
from strategies.space import Space

View = tuple[Row, Row]
"""One agent's values, and the part that holds each item."""


def planted(dice: Dice, space: Space, n: int, share: int) -> Candidate:
    """Each agent can cut the items into parts worth `share`, or more where a part is one item."""
    low, high = space.item_range(n)
    if space.goods != "indivisible" and low < high and dice.sometimes():
        return _poured(dice, n, dice.randint(max(low, 2), max(low, 2, min(high, 2 * n + 1))), share)
    m = max(dice.randint(low, high) for _ in range(2))
    kinds = 1 if space.identical else dice.choice((1, 1, 1, 1, 2, 2, n))
    shuffled = kinds > 1 or dice.half()
    views = [_view(dice, n, m, share, shuffled) for _ in range(kinds)]
    of_first_kind = dice.choice((1, 1, dice.randint(1, n)))
    views = [views[i if kinds == n else min(kinds - 1, i >= of_first_kind)] for i in range(n)]
    return _candidate(views, _flags(dice, space, views[0][0], n))


def small_items(dice: Dice, space: Space, n: int, share: int, rho: float) -> Candidate:
    """As `planted`, but no item is worth rho, as far as the items go round. Some are worthless."""
    m = max(dice.randint(*space.item_range(n)) for _ in range(6))
    views = [_small_view(dice, n, m, share, rho) for _ in range(dice.choice((2, 2, 3, n)))]
    flags = _flags(dice, space, views[0][0], n)
    if space.goods == "subjective" and dice.mostly():
        flags[1:] = [(False,) * m] * (n - 1)
    return _candidate([views[min(i, len(views) - 1)] for i in range(n)], flags)


def _candidate(views: list[View], flags: list[Flags]) -> Candidate:
    values, parts = np.array(views, np.int64).swapaxes(0, 1)
    return Candidate(values, np.array(flags, np.bool_), parts)


def _view(dice: Dice, n: int, m: int, share: int, shuffled: bool) -> View:
    """Parts with as many items are often alike."""
    sizes = [len(range(part, m, n)) for part in range(n)]
    for _ in range(dice.choice((0, 0, 1, n))):
        a, b = dice.randrange(n), dice.randrange(n)
        moved = dice.randint(0, max(0, sizes[a] - 1))
        sizes[a] -= moved
        sizes[b] += moved
    cells, cuts = [], dict[int, list[int]]()
    alike, evenness = dice.choice((0, 0.7, 1)), dice.choice((0.1, 0.5, 0.9))
    for part, size in enumerate(sizes):
        if size and (size not in cuts or dice.random() > alike):
            weights = [dice.uniform(evenness, 1) for _ in range(size)]
            cut = [int(share * weight / sum(weights)) for weight in weights[1:]]
            cuts[size] = [share - sum(cut), *cut]
            if size == 1 and dice.sometimes():
                cuts[size] = [share * dice.choice((2, 5, 20))]
        cells += [(value, part) for value in cuts.get(size, ())]
    if shuffled:
        dice.shuffle(cells)
    elif dice.half():
        cells.sort(reverse=dice.half())
    values, parts = zip(*cells, strict=True)
    return values, parts


def _small_view(dice: Dice, n: int, m: int, share: int, rho: float) -> View:
    fewest = min(m, n * (1 + int(1 / max(rho, 0.01))))
    used = dice.choice((fewest, m, dice.randint(fewest, m)))
    sizes = [len(range(part, fewest, n)) for part in range(n)]
    for part in dice.choices(range(n), k=used - fewest):
        sizes[part] += 1
    cells = [(0, dice.randrange(n)) for _ in range(m - used)]
    for part, size in enumerate(sizes):
        weights = [dice.random() for _ in range(size)]
        cut = [weight / sum(weights) for weight in weights]
        if size and max(cut) >= rho > 1 / size:  # towards an even cut, until the largest is small
            kept = (rho - 1 / size) / (max(cut) - 1 / size) * dice.uniform(0.7, 1)
            cut = [kept * x + (1 - kept) / size for x in cut]
        cells += [(int(share * x), part) for x in cut]
    dice.shuffle(cells)
    values, parts = zip(*cells, strict=True)
    return values, parts


def _poured(dice: Dice, n: int, m: int, share: int) -> Candidate:
    """Equal agents. Items of one value are dealt out, and divisible ones top the parts up."""
    solid = dice.choice((dice.randint(1, m - 1), min(n, m - 1)))
    value = int(share * dice.uniform(0.3, 0.8) / math.ceil(solid / n))
    row = (value,) * solid + ((n * share - solid * value) // (m - solid),) * (m - solid)
    view = row, tuple(j % n for j in range(m))
    return _candidate([view] * n, [tuple(j >= solid for j in range(m))] * n)


def _flags(dice: Dice, space: Space, row: Row, n: int) -> list[Flags]:
    """The same for all agents, or a few items for each that only she divides, or any."""
    m, styles = len(row), {"agreed": 4, "own": 3, "any": 2}
    if space.goods == "indivisible":
        return [(False,) * m] * n
    subjective = space.goods == "subjective" and not space.identical
    style = dice.choices(list(styles), list(styles.values()))[0] if subjective else "agreed"
    if style == "agreed":
        density = dice.choice((0, dice.choice((0, 1)), dice.random(), dice.random() ** 2))
        of_value = {value: dice.random() < density for value in row}
        by_value = dice.half()
        return [tuple(of_value[v] if by_value else dice.random() < density for v in row)] * n
    if style == "own":
        largest_first = dice.sometimes()
        order = sorted(range(m), key=lambda j: -row[j] * (largest_first or dice.random()))
        each, having = dice.choice((1, 1, 2, 3)), dice.choice((1, n, n))
        own = [order[i * each : (i + 1) * each] * (i < having) for i in range(n)]
        return [tuple(j in hers for j in range(m)) for hers in own]
    density = min(0.6, 3 / n) * dice.random()
    return [tuple(dice.random() < density for _ in range(m)) for _ in range(n)]
