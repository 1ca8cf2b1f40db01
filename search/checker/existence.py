"""Whether any allocation gives every agent her target.

An item goes whole to one agent, or is pooled among those who divide it. The search tries these
choices item by item. Once all are made, a linear program settles the pool exactly.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from .fields import Instance
from .shares import integers
from .simplex import reaches_one
from .verdict import Meter

_Offer = dict[int, tuple[int, bool]]
"""For one agent and each item still open to her: its value, and whether she may get a fraction."""


def allocation_exists(instance: Instance, targets: Sequence[Fraction], meter: Meter) -> bool:
    rows = [integers([*row, t], meter) for row, t in zip(instance.values, targets, strict=True)]
    needy = [i for i, t in enumerate(targets) if t > 0]
    order = sorted(
        range(instance.m), key=lambda j: -sum(instance.values[i][j] / targets[i] for i in needy)
    )
    seen: set[object] = set()
    pool: tuple[int, ...] = ()
    stack = [(0, tuple(row[-1] for row in rows), pool)]
    while stack:
        node = done, needs, pool = stack.pop()
        if node in seen:
            continue
        if len(seen) > 500_000:  # bounds the memory; forgetting only costs time
            seen.clear()
        seen.add(node)
        needy = [i for i, need in enumerate(needs) if need > 0]
        if not needy:
            return True
        meter.spend(10 + 2 * len(needy) * instance.m)

        undecided = order[done:]
        dividers = {
            j: [i for i in needy if instance.divisible[i][j] and rows[i][j]]
            for j in (*pool, *undecided)
        }
        offers: dict[int, _Offer] = {i: {} for i in needy}
        for j, sharing in dividers.items():
            for i in sharing if j in pool else needy:
                if i in sharing and len(sharing) > 1:
                    offers[i][j] = rows[i][j], True
                elif rows[i][j]:  # she gets all of it or none; value beyond her need is no use
                    offers[i][j] = min(rows[i][j], needs[i]), False
        if not _enough_items(offers, needs) or not _fractional(offers, needs, meter):
            continue
        if not undecided:
            return True

        j = undecided[0]
        shared = len(dividers[j]) > 1
        takers = [i for i in needy if rows[i][j] and not (shared and i in dividers[j])]
        for i in sorted(takers, key=lambda i: Fraction(offers[i][j][0], needs[i])):
            after = (*needs[:i], max(0, needs[i] - rows[i][j]), *needs[i + 1 :])
            stack.append((done + 1, after, pool))
        if shared or not takers:
            stack.append((done + 1, needs, (*pool, j) if shared else pool))
    return False


def _enough_items(offers: dict[int, _Offer], needs: Sequence[int]) -> bool:
    """Count the items that each agent would use up if she alone chose."""
    used = Fraction(0)
    for i, offer in offers.items():
        need = needs[i]
        splits = any(divides for _, divides in offer.values())
        for count, (value, _) in enumerate(sorted(offer.values(), reverse=True)):
            if value >= need:
                used += count + (Fraction(need, value) if splits else 1)
                break
            need -= value
        else:
            return False
    return used <= len({j for offer in offers.values() for j in offer})


def _fractional(offers: dict[int, _Offer], needs: Sequence[int], meter: Meter) -> bool:
    """Could every need be met if every offer could be taken in part?"""
    cells = [(i, j, value) for i, offer in offers.items() for j, (value, _) in offer.items()]
    rows = [[needs[a], *(-value * (i == a) for i, _, value in cells), 0] for a in offers]
    for item in sorted({j for _, j, _ in cells}):
        meter.spend(1 + len(cells) // 8)
        rows.append([0, *(int(j == item) for _, j, _ in cells), 1])
    return reaches_one(rows, meter)
