"""The mathematics: instances, maximin shares, the lone divider algorithm and best allocations.

Everything here is exact. See docs/library.md.
"""

from solver.allocation import Allocation
from solver.approx import Approximation, approximate
from solver.best import Best, best_allocation
from solver.budget import Budget
from solver.errors import InputError, Undecided
from solver.game import Game, Give, Move, Rules, State
from solver.instance import Instance, as_instance
from solver.oracle import maximin_partition, maximin_share, shares
from solver.policies import Result, solve
from solver.variant import LoneDivider

__all__ = [
    "Allocation",
    "Approximation",
    "Best",
    "Budget",
    "Game",
    "Give",
    "InputError",
    "Instance",
    "LoneDivider",
    "Move",
    "Result",
    "Rules",
    "State",
    "Undecided",
    "approximate",
    "as_instance",
    "best_allocation",
    "maximin_partition",
    "maximin_share",
    "shares",
    "solve",
]
