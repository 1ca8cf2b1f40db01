"""The minimizer: fewest agents, then items, then divisible flags, integers and choices."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from search.algorithms.messages import BrokenTest
from search.claims import claim_named
from search.finding import Finding
from search.minimizer.gate import Gate
from search.minimizer.passes import (
    clear_flags,
    copy_rows,
    delete,
    lower_values,
    round_values,
    shrink_choices,
    sort_values,
)
from search.minimizer.repair import along_the_path, repair
from search.question import Judge
from solver import Budget, Undecided
from strategies.space import Space

Pass = Callable[[Gate], None]
SAME_SIZE: tuple[Pass, ...] = (
    *(along_the_path, copy_rows, round_values, clear_flags),
    *(lower_values, sort_values, shrink_choices),
)
_PASSES = delete, along_the_path, round_values, repair, *SAME_SIZE
"""The size comes first, but values are made small early too, should the time end in `repair`."""


def minimize(
    finding: Finding,
    judge: Judge,
    space: Space,
    budget: Budget,
    rng: np.random.Generator,
    *,
    keep_ratio: bool = False,
    passes: Sequence[Pass] = _PASSES,
    on_progress: Callable[[Finding], None] | None = None,
    fewest_agents: int | None = None,
) -> Finding:
    """The simplest finding with the same claim that was reached, however the search ends.

    Only the restrictions of `space` are kept, not its sizes. With `keep_ratio`, an algorithm's
    ratio may not rise. `on_progress` sees each improvement. Without `fewest_agents`, the claim says
    how many agents to keep.
    """
    if fewest_agents is None:
        fewest_agents = min(claim_named(judge.question.claim).fewest_agents, space.agents[0])
    gate = Gate(finding, judge, space, budget, rng, keep_ratio, on_progress, fewest_agents)
    try:
        before = None
        while before is not gate.finding:
            before = gate.finding
            for attempt in passes:
                with suppress(BrokenTest):
                    attempt(gate)
    except Undecided:
        pass
    return gate.finding
