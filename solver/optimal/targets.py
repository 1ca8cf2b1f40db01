"""Without the shares: targets that the algorithm reaches, by the remark at the end of section 6.

The proof uses an agent's share only to pass the test T >= N of Lemma 2. The test is made here for
each agent alone, before the run. A target that fails it is above her share, and one that passes it
is served whatever the others do, so the run never has to start again.
"""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction

from solver.basics.budget import Budget
from solver.game import whole_numbers
from solver.optimal.normal import normal_form


def passes(row: Sequence[int], divides: Sequence[bool], n: int, target: Fraction) -> bool:
    """Lemma 2's test, once each acceptable item that she cannot divide has left with one agent."""
    p, q = target.as_integer_ratio()
    unit, bar = 3 * p, 2 * p
    worths = {j: 3 * q * v for j, v in enumerate(row) if divides[j] or 3 * q * v < bar}
    others = n - (len(row) - len(worths))
    return others <= 0 or normal_form(worths, divides, unit, bar, others) is not None


def lower_target(
    values: Sequence[Fraction],
    divides: Sequence[bool],
    n: int,
    bound: Fraction,
    eps: Fraction,
    budget: Budget,
) -> tuple[Fraction, Fraction]:
    """A target that passes, and a bound on her share that it reaches to within a factor 1 - eps.

    `bound` is between her share and twice it, so half of it passes. Halving the gap needs no
    monotonicity: the lower end has always passed, and the upper end is always at least her share.
    """
    row, scale = whole_numbers(values)
    low, high = bound / 2, bound
    trial = bound
    while low < (1 - eps) * high:
        budget.spend(len(row))
        if passes(row, divides, n, trial * scale):
            low = trial
        else:
            high = trial
        trial = (low + high) / 2
    return low, high
