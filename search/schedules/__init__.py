"""Which unit of work comes next, for each kind of run: a hunt, a sweep or a frontier.

A schedule sees only the reports, in a fixed order, and no clock. So a run repeats from its seed.
"""

from __future__ import annotations

from collections.abc import Sequence

from search.plan import SWEEP, Search
from search.schedules.account import Account
from search.schedules.frontier import FrontierSchedule
from search.schedules.hunt import Schedule
from search.schedules.sweep import SweepSchedule

HUNT, FRONTIER = "hunt", "frontier"
_SCHEDULES = {HUNT: Schedule, SWEEP: SweepSchedule, FRONTIER: FrontierSchedule}


def schedule_for(kind: str, searches: Sequence[Search], accounts: Sequence[Account]) -> Schedule:
    return _SCHEDULES[kind](searches, accounts)
