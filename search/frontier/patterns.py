"""What lets a family show in a frontier: small integers, and a formula for the limits."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations
from math import gcd
from typing import Any

from solver import Instance
from solver.basics.scaling import integer_row

_LEAST_ROWS = 5
"""Any three rows fit some formula. Two more that fit are hardly chance."""
_ANCHORS = 15
"""A formula is drawn through three of the first so many rows."""
_LARGEST, _NEAR = 999, Fraction(1, 50_000)
"""A finding lies just beside its limit, so larger values are shown as the least integers that are
this near, or else with three digits."""


def sketch(instance: Instance) -> list[str]:
    """A line for each kind of agent, with the most valued items first, such as `2 x  3 3 2* 1`.

    A star marks a divisible item, and `~` a row that is rounded.
    """
    rows = [_small(row) for row in instance.values]
    shown = [
        list(zip(row, flags, strict=True))
        for (row, _), flags in zip(rows, instance.divisible, strict=True)
    ]

    def worth(j: int) -> tuple[Fraction, list[tuple[int, bool]]]:
        cells = [row[j] for row in shown]
        total = sum(Fraction(row[j], sum(row) or 1) for row, _ in rows)
        return Fraction(total), sorted(cells)

    order = sorted(range(instance.m), key=worth, reverse=True)
    kinds = [tuple(row[j] for j in order) for row in shown]
    rounded = {kind for kind, (_, inexact) in zip(kinds, rows, strict=True) if inexact}
    width = max(len(str(value)) for kind in kinds for value, _ in kind)
    return [
        f"{count:>2} x {'~' if kind in rounded else ' '}"
        + "".join(f"{value:>{width}}{'*' if flag else ' '} " for value, flag in kind).rstrip()
        for kind, count in sorted(Counter(kinds).items(), reverse=True)
    ]


def _small(values: Sequence[Fraction]) -> tuple[list[int], bool]:
    """Integers in about the same proportions, and whether they had to be rounded."""
    exact = integer_row(values)
    if (top := max(exact)) <= _LARGEST:
        return list(exact), False
    parts = [Fraction(value, top) for value in exact]
    scale = next(
        (
            k
            for k in range(1, _LARGEST)
            if all(abs(x * k - round(x * k)) <= _NEAR * k for x in parts)
        ),
        _LARGEST,
    )
    return [round(x * scale) for x in parts], True


def guess(limits: Mapping[int, Fraction]) -> dict[str, Any] | None:
    """The `formula` (an + b)/(cn + d) that fits most of these limits, and the `agents` it fits."""
    best: tuple[tuple[int, ...], list[int]] = (), []
    for three in combinations(list(limits.items())[:_ANCHORS], 3):
        a, b, c, d = terms = _through(three)
        fits = [n for n, x in limits.items() if c * n + d and Fraction(a * n + b, c * n + d) == x]
        if len(fits) > len(best[1]):
            best = terms, fits
    if len(best[1]) < _LEAST_ROWS:
        return None
    a, b, c, d = best[0]
    if a * d == b * c:
        return {"formula": str(limits[best[1][0]]), "agents": best[1]}
    return {"formula": f"{_linear(a, b)}/{_linear(c, d, below=True)}", "agents": best[1]}


def _through(points: Sequence[tuple[int, Fraction]]) -> tuple[int, ...]:
    """(a, b, c, d) in lowest terms. Each point p/q gives the equation q(an + b) = p(cn + d)."""
    if len({x for _, x in points}) == 1:
        return 0, points[0][1].numerator, 0, points[0][1].denominator
    rows = [(x.denominator * n, x.denominator, -x.numerator * n, -x.numerator) for n, x in points]
    terms = [(-1) ** k * _determinant([row[:k] + row[k + 1 :] for row in rows]) for k in range(4)]
    common = (gcd(*terms) or 1) * (-1 if (terms[2] or terms[3]) < 0 else 1)
    return tuple(term // common for term in terms)


def _determinant(rows: Sequence[Sequence[int]]) -> int:
    (a, b, c), (d, e, f), (g, h, i) = rows
    return a * (e * i - f * h) - b * (d * i - f * g) + c * (d * h - e * g)


def _linear(slope: int, constant: int, below: bool = False) -> str:
    if not slope:
        return str(constant)
    term = {1: "n", -1: "-n"}.get(slope, f"{slope}n")
    if constant:
        return f"({term} {'+' if constant > 0 else '-'} {abs(constant)})"
    return f"({term})" if below and slope != 1 else term
