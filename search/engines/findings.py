"""What the engines can do for a finding that is being shrunk."""

from __future__ import annotations

import random
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from search.algorithms.hosting import Cut
from search.claims import claim_named
from search.corners.findings import smaller_candidates
from search.engines.archive import Archive
from search.engines.guided import guided
from search.engines.tally import Tally
from search.finding import Finding, choices_of, instance_of, is_slow
from search.plan import ENGINES, Search
from search.question import Judge
from solver import Budget, Instance
from strategies.space import Space

_WORK_PER_TRIAL = 200
"""So that a search with little work is not one long unit."""


def smaller_integers(
    judge: Judge, finding: Finding, keep_ratio: bool = False, clock: Budget | None = None
) -> list[Instance]:
    """Instances of its size that seem to fail on its path, the smallest first. None is verified.

    With `keep_ratio`, they fail by as much, or more. Raises `Undecided` if `clock` runs out.
    """
    if not claim_named(judge.question.claim).own_code or is_slow(finding):
        return []
    question = judge.at(Fraction(finding["rho"])).question
    case = question, instance_of(finding), choices_of(finding), keep_ratio
    try:
        return [found.instance() for found in judge.host(smaller_candidates, *case, budget=clock)]
    except Cut:
        return []


def search_anew(
    judge: Judge,
    space: Space,
    rng: np.random.Generator,
    work: int,
    starts: Sequence[Instance] = (),
    clock: Budget | None = None,
) -> Finding | None:
    """The first hit of a guided search in `space`, within about so much `work`, and the seconds
    that `clock` has left."""
    search = Search(judge.question, space, start=tuple(start.to_json() for start in starts))
    archive, dice, clock = Archive(), random.Random(int(rng.integers(2**63))), clock or Budget()
    while work > 0 and clock.seconds_left != 0:
        trials = 1 + work // (1 if judge.steering.faithful else _WORK_PER_TRIAL)
        planned = {"eager": True, "seconds": clock.seconds_left, **archive.briefing(dice)}
        guided(tally := Tally(search, judge, rng, min(trials, ENGINES["guided"][1]), **planned))
        archive.enter(report := tally.report())
        if report["findings"]:
            return report["findings"][0]  # type: ignore[no-any-return]
        work -= max(report["counts"]["work"], _WORK_PER_TRIAL)
    return None
