"""A small exact simplex method."""

from __future__ import annotations

from fractions import Fraction

from .verdict import Meter


def reaches_one(rows: list[list[int]], meter: Meter) -> bool:
    """Is there an x >= 0 with x[0] >= 1 and `row[:-1] . x <= row[-1]` for every row?

    Every `row[-1]` is at least 0, so the origin is a first vertex from which to maximize x[0].
    Entries are integers over the common denominator `scale`. Bland's rule prevents cycling.
    """
    width = len(rows[0]) - 1
    table = [*rows, [-1] + [0] * width]
    outside, basis = list(range(width)), list(range(width, width + len(rows)))
    scale = 1
    while table[-1][-1] < scale:
        meter.spend(10 + len(table) * (2 + width // 5))
        gains = [c for c in range(width) if table[-1][c] < 0]
        if not gains:
            return False
        c = min(gains, key=outside.__getitem__)
        limits = [
            (Fraction(row[-1], row[c]), basis[r], r)
            for r, row in enumerate(table[:-1])
            if row[c] > 0
        ]
        if not limits:
            return True
        r = min(limits)[2]
        lead, pivot = table[r], table[r][c]
        for at, row in enumerate(table):
            factor = row[c]
            table[at] = [(x * pivot - factor * y) // scale for x, y in zip(row, lead, strict=True)]
            table[at][c] = -factor
        table[r] = [*lead[:c], scale, *lead[c + 1 :]]
        basis[r], outside[c], scale = outside[c], basis[r], pivot
    return True
