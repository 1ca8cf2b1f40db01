"""The working memory of the compiled scores: one record, so that nothing is allocated."""

from __future__ import annotations

import numpy as np

from strategies.space import MAX_AGENTS as N
from strategies.space import MAX_ITEMS as M

EPS = 1e-11
FAR = 1e9
ORDERS = 24
TABLEAU = (48, 400)
ONE_AGENT, TWO_AGENT, DIVIDE, TWO_MATCHING = range(4)

SCRATCH = np.dtype(
    [
        # What to score.
        ("rho", "f8"),
        ("angelic", "i8"),
        ("smallest_global", "i8"),
        (
            "free_first",
            "i8",
        ),  # whether a run prefers free items to partial ones, and so spoils most
        ("uses", "i8", (4,)),  # 0 for a kind of step that a variant has removed or replaced
        ("stayers", "i8"),  # the state to judge is the last with this many active agents
        ("effort", "i8"),  # branch-and-bound nodes for one share
        ("softness", "f8"),
        ("agent_order", "i8", (ORDERS, N)),
        ("item_order", "i8", (ORDERS, M)),
        # What was seen.
        ("steps", "i8", (4,)),
        ("work", "i8"),
        ("gap", "f8"),  # the last score without its smoothing; 0 is a hit
        ("best_gap", "f8"),
        # The state of a run. Active agents and available items are listed in the run's order.
        ("k", "i8"),
        ("active", "i8", (N,)),
        ("count", "i8"),
        ("available", "i8", (M,)),
        ("left", "f8", (M,)),
        ("piece", "f8", (N, M)),
        ("top", "f8", (N,)),
        # A two-agent step.
        ("sharer_count", "i8"),
        ("sharers", "i8", (N,)),
        ("needs", "f8", (M, 2)),
        ("needy", "i8", (M, 2)),
        ("pair", "i8", (4,)),
        # Partitions and matchings.
        ("sorted", "i8", (M,)),
        ("part_of", "i8", (M,)),
        ("load", "f8", (N,)),
        ("mate", "i8", (2 * N,)),
        ("holder", "i8", (M,)),
        ("came_from", "i8", (M,)),
        ("queue", "i8", (2 * N,)),
        # Shares and best allocations.
        ("sizes", "f8", (M,)),
        ("choice", "i8", (M + 1,)),
        ("favourite", "i8", (M,)),
        ("hope", "f8", (N,)),
        ("supply", "f8"),  # the most that the undecided and pooled items can add, over all agents
        ("pool_worth", "f8", (M,)),
        ("poolable", "i8", (M,)),
        ("tableau", "f8", TABLEAU),
        ("wants", "i1", (2 * N, M)),
    ],
    align=True,
)
