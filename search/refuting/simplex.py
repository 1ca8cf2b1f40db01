"""Whether some inequalities have a solution: a simplex method in integers, for Numba and Python.

Variables that occur together form a block, with one small dense table. An inequality
`a . x + c <= 0` is a row over the block's variables and two more coordinates: one for the number 1,
and one for an infinitely small positive number, which a strict inequality adds.

A block of d variables has d slots, each for an inequality that is tight at the current point, and
d + 2 columns. Column k is the direction that changes slot k and no other slot. The last two are the
finite and the infinitely small part of the point. Only signs and ratios matter, so each column has
a scale of its own, and no fractions arise. A slot whose literal is no longer true may move either
way, so nothing has to be undone when the search takes literals back.
"""

from __future__ import annotations

from math import gcd
from typing import Any, NamedTuple

OVERFLOW = -1
MOST = 2**62
"""Compiled code keeps every sum and product below this, or else reports `OVERFLOW`."""
_MOST_LOGGED = 2**31
_FREE_PIVOTS = 30
"""After so many pivots in one check, Bland's rule takes over, which cannot cycle."""


class Tableau(NamedTuple):
    """Flat arrays of integers: NumPy's in compiled code, and lists or views otherwise."""

    limit: Any  # one number: cells below it can be multiplied by any row; 0 in Python's integers
    # For each literal:
    block: Any  # -1 if it says nothing about numbers
    wide: Any  # whether its row is too large for 64 bits
    row: Any  # where its terms begin, in the next two
    coordinates: Any
    factors: Any
    # For each block:
    size: Any
    cells_at: Any
    slots_at: Any
    true_at: Any
    true_count: Any
    satisfied: Any  # the point is known to satisfy so many of its true literals
    satisfied_exactly: Any  # the same, for the twin of this tableau in Python's integers
    # What those point into:
    cells: Any
    slots: Any
    true: Any
    # Results:
    products: Any
    conflict: Any  # literals that cannot all be true
    ratios: Any  # the numerator and the denominator of the Farkas weight of each


def times(t: Tableau, literal: int, column: int) -> Any:
    """The literal's row, times the column that begins at this cell."""
    result = 0
    for k in range(t.row[literal], t.row[literal + 1]):
        result += t.factors[k] * t.cells[column + t.coordinates[k]]
    return result


def violated(t: Tableau, literal: int) -> bool:
    size = t.size[t.block[literal]]
    point = t.cells_at[t.block[literal]] + size * (size + 2)
    excess = times(t, literal, point)
    return bool(excess > 0 or (excess == 0 and times(t, literal, point + size + 2) > 0))


def reset(t: Tableau, block: int) -> None:
    width = t.size[block] + 2
    for k in range(width * width):
        t.cells[t.cells_at[block] + k] = 0 if k % (width + 1) else 1
    for k in range(width - 2):
        t.slots[t.slots_at[block] + k] = 0  # no literal
    t.satisfied[block] = 0


def check(t: Tableau, block: int, truth: Any) -> int:
    """0 if the block's true literals have a solution; else a conflict's size, or `OVERFLOW`."""
    size, cells, slots = t.size[block], t.cells_at[block], t.slots_at[block]
    pivots = 0
    while True:
        bland, entering = pivots > _FREE_PIVOTS, 0
        for k in range(t.true_count[block] - 1, t.satisfied[block] - 1, -1):
            literal = t.true[t.true_at[block] + k]
            if t.wide[literal] and t.limit[0]:
                return OVERFLOW
            if (not entering or literal < entering) and violated(t, literal):
                entering = literal
                if not bland:
                    break
        if not entering:
            t.satisfied[block] = t.true_count[block]
            return 0
        leaving, best = -1, 0
        for k in range(size + 2):
            t.products[k] = product = times(t, entering, cells + k * (size + 2))
            if k < size and product:
                held = t.slots[slots + k] if truth[t.slots[slots + k]] > 0 else 0
                if (product > 0 or not held) and (leaving < 0 or held < best):
                    leaving, best = k, held
        if leaving < 0:
            return _explain(t, block, entering)
        t.slots[slots + leaving], t.satisfied[block] = entering, 0
        pivots += 1
        if not _pivot(t, cells, size + 2, leaving):
            return OVERFLOW


def _pivot(t: Tableau, cells: int, width: int, leaving: int) -> bool:
    """Make the row whose `products` are there vanish on all other columns. False on overflow."""
    lead, pivot = cells + leaving * width, t.products[leaving]
    if pivot < 0:
        pivot = -pivot
        for x in range(width):
            t.cells[lead + x] = -t.cells[lead + x]
    for k in range(width):
        if k == leaving or not t.products[k]:
            continue
        column, unit = cells + k * width, gcd(pivot, t.products[k])
        keep, take = pivot // unit, t.products[k] // unit
        common, largest = 0 if keep > 1 else 1, 0
        is_risky = t.limit[0] != 0 and keep + abs(take) > MOST // t.limit[0]
        for x in range(width if is_risky else 0):
            old, other = abs(t.cells[column + x]), abs(t.cells[lead + x])
            if float(keep) * old + float(abs(take)) * other >= MOST:
                return False
        for x in range(width):
            t.cells[column + x] = cell = keep * t.cells[column + x] - take * t.cells[lead + x]
            largest = max(largest, abs(cell))
            if common != 1:
                common = gcd(common, cell)
        for x in range(width if common > 1 else 0):
            t.cells[column + x] //= common
        if t.limit[0] and largest >= t.limit[0] and largest // common >= t.limit[0]:
            return False
    return True


def _explain(t: Tableau, block: int, entering: int) -> int:
    """Every direction that would mend `entering` is barred by the inequality in its slot."""
    t.conflict[0], t.ratios[0], t.ratios[1] = entering, 1, 1
    count, size = 1, t.size[block]
    for k in range(size):
        if t.products[k]:
            t.conflict[count] = literal = t.slots[t.slots_at[block] + k]
            scale = times(t, literal, t.cells_at[block] + k * (size + 2))
            unit = gcd(scale, t.products[k])
            t.ratios[2 * count], t.ratios[2 * count + 1] = -t.products[k] // unit, scale // unit
            if t.limit[0] and max(-t.products[k], scale) // unit >= _MOST_LOGGED:
                return OVERFLOW
            count += 1
    return count
