"""What the theorems of docs/theory/ promise. It judges results; no pruning relies on it."""

from __future__ import annotations

from fractions import Fraction
from numbers import Integral

from solver.basics.errors import InputError
from solver.basics.limits import quoted

TWO_THIRDS = Fraction(2, 3)
"""Some allocation gives everyone this part of her share, and for some instances none gives more."""


def guarantee(n: int) -> Fraction:
    """The highest rho up to which no run of the lone divider algorithm with `n` agents is stuck.

    It is (3t + 2)/(5t + 3) for t = floor((n - 2)/3), under every policy and all rules: 2/3 up to
    four agents, 5/8 up to seven, and so on down towards 3/5. A single agent gets her whole share.
    """
    if isinstance(n, bool) or not isinstance(n, Integral) or n < 1:
        raise InputError(f"the number of agents is a whole number from 1 up, not {quoted(n)}")
    if n == 1:
        return Fraction(1)
    t = (int(n) - 2) // 3
    return Fraction(3 * t + 2, 5 * t + 3)


def proved_rho(claim: str, n: int, smallest: str = "local") -> Fraction:
    """Up to this rho, the theorems rule out a finding of `claim` with `n` agents.

    It is 0 for a claim of which no theorem speaks.
    """
    if claim == "adversarial" or (claim in ("angelic", "careful") and smallest == "global"):
        return guarantee(n)
    if claim in ("angelic", "careful", "existence"):
        return max(TWO_THIRDS, guarantee(n))
    return Fraction(0)


class BrokenLemma(AssertionError):
    """A step of a proof in docs/theory/ failed in a run. The code or the proof is wrong."""


def require(holds: object, statement: str) -> None:
    """Check a step of a proof. Unlike `assert`, this stays on under `python -O`."""
    if not holds:
        raise BrokenLemma(statement)
