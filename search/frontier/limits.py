"""A finding's limit: the simple fraction just below its rho."""

from __future__ import annotations

from fractions import Fraction
from math import floor

from search.finding import Finding, size_of

GAP = Fraction(1, 2_000_000)
"""How far above its limit a finding is placed."""


def limit_of(finding: Finding) -> Fraction:
    """The simplest fraction that lies at most 10^-6 below the finding's rho."""
    rho = Fraction(finding["rho"])
    return simplest_between(rho - 2 * GAP, rho)


def standing(finding: Finding) -> tuple[Fraction, int]:
    """Lower is better: the limit, then the number of items."""
    return limit_of(finding), size_of(finding)[1]


def simplest_between(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the least denominator from `low` to `high`, by continued fractions."""
    whole = floor(low)
    if whole == low or whole + 1 <= high:
        return Fraction(whole + (whole != low))
    return whole + 1 / simplest_between(1 / (high - whole), 1 / (low - whole))
