"""The mathematics: instances, maximin shares, the lone divider algorithm and best allocations.

Everything here is exact. See docs/library.md.
"""

from solver.approx import Approximation, approximate, approximate_two_thirds
from solver.basics.allocation import Allocation
from solver.basics.budget import Budget
from solver.basics.errors import InputError, Undecided
from solver.basics.instance import Instance, as_instance
from solver.basics.moved import forward as _forward
from solver.best import Best, best_allocation
from solver.game import Game, Give, Move, Rules, State
from solver.guarantees import guarantee
from solver.optimal import two_thirds
from solver.oracle import maximin_partition, maximin_share, shares
from solver.policies import Result, solve
from solver.positions import Position, walk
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
    "Position",
    "Result",
    "Rules",
    "State",
    "Undecided",
    "approximate",
    "approximate_two_thirds",
    "as_instance",
    "best_allocation",
    "guarantee",
    "maximin_partition",
    "maximin_share",
    "shares",
    "solve",
    "two_thirds",
    "walk",
]

_BASICS = "allocation budget compiled errors instance limits lp rationals scaling"
_EXHAUSTIVE = "bounds explore promising scarcity symmetry"
_forward(__name__, {name: f"basics.{name}" for name in _BASICS.split()})
_forward(__name__, {name: f"exhaustive.{name}" for name in _EXHAUSTIVE.split()})
