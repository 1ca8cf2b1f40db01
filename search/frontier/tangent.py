"""Quantities to first order in the unknowns of a linear program."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Tangent:
    """`value` now, plus `slopes[k]` for each unit by which unknown `k` changes."""

    value: float
    slopes: dict[int, float] = field(default_factory=dict)

    def __add__(self, other: Tangent) -> Tangent:
        return self._mixed(self.value + other.value, 1, other, 1)

    def __sub__(self, other: Tangent) -> Tangent:
        return self._mixed(self.value - other.value, 1, other, -1)

    def __mul__(self, other: Tangent) -> Tangent:
        return self._mixed(self.value * other.value, other.value, other, self.value)

    def __truediv__(self, other: Tangent) -> Tangent:
        ratio = self.value / other.value
        return self._mixed(ratio, 1 / other.value, other, -ratio / other.value)

    def _mixed(self, value: float, mine: float, other: Tangent, theirs: float) -> Tangent:
        slopes = {k: mine * slope for k, slope in self.slopes.items()}
        for k, slope in other.slopes.items():
            slopes[k] = slopes.get(k, 0) + theirs * slope
        return Tangent(value, slopes)


ZERO, ONE = Tangent(0), Tangent(1)


def added(terms: Iterable[Tangent]) -> Tangent:
    return sum(terms, ZERO)
