"""A finding's limit: the simple fraction just below its rho."""

from __future__ import annotations

from fractions import Fraction

from search.corners.rounding import GAP, simplest_between
from search.finding import Finding, size_of

__all__ = ["GAP", "limit_of", "simplest_between", "standing"]


def limit_of(finding: Finding) -> Fraction:
    """The simplest fraction that lies at most 10^-6 below the finding's rho."""
    rho = Fraction(finding["rho"])
    return simplest_between(max(rho - 2 * GAP, Fraction(0)), rho)


def standing(finding: Finding) -> tuple[Fraction, int]:
    """Lower is better: the limit, then the number of items."""
    return limit_of(finding), size_of(finding)[1]
