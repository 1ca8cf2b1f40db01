"""Sending a tactic to the process that holds the code, and putting what it finds to the judge."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from fractions import Fraction

from search.algorithms.hosting import Cut
from search.engines.archive import Entry
from search.engines.tally import UNIT_WORK, VERDICT_WORK, Tally
from search.question import UNKNOWN, Assessment
from search.tactics.hunt import Hunt, Orders, Suspect, hunt_with
from solver import Instance
from strategies.candidate import Candidate
from strategies.space import Space

_SECOND_OPINIONS = 3
"""Near misses that get an exact verdict, which for a lone divider tries all its runs."""


def send(
    tally: Tally,
    tactic: Callable[[Hunt], None],
    starts: Sequence[Entry],
    work: int,
    space: Space | None = None,
    may_be_eager: bool = True,
) -> None:
    if tally.trials_left <= 0:
        return
    seed, eager = (
        int(tally.rng.integers(2**63)),
        may_be_eager and tally.eager and tally.beat is None,
    )
    limits = tally.trials_left, work, tally.clock.seconds_left
    orders = Orders(
        tally.search, space or tally.search.space, seed, *limits, starts, eager, tally.beat
    )
    try:
        results = tally.judge.host(hunt_with, tactic, orders)
    except Cut as cut:  # a call hung or crashed
        tally.counts["tried"] += 1
        if cut.note:
            tally.decide(Instance(*cut.note), tactic.__name__)
        else:
            tally.counts["undecided"] += 1
        return
    tally.spend(spent := results.counts.pop("work"))
    if not tally.own_code:
        del results.counts["calls"]
    if not tally.search.question.code:
        del results.counts["held"]
    tally.counts.update(results.counts)
    tally.steps.update(results.steps)
    tally.events.update(results.events)
    tally.archive.absorb(results.archive)
    if results.nearest:
        tally.miss(*results.nearest)
    fewest = tally.search.space.agents[0]
    for suspect in results.suspects:
        if suspect.forms[0][0].size[0] >= fewest:
            _confirm(tally, suspect, tactic.__name__)
    if eager and results.suspects and not tally.enough and 2 * spent < work:
        send(tally, tactic, starts, work - spent, space, may_be_eager=False)  # a false alarm
    corners = [entry for entry in results.archive.corners if entry.agents >= fewest]
    corners.sort(key=lambda entry: (not entry.is_promising, entry.distance))
    for place, entry in enumerate(corners[: _SECOND_OPINIONS * (not results.suspects)]):
        if not place or entry.is_promising:
            _decide(tally, entry.candidate, "closest", UNIT_WORK // 10)


def _confirm(tally: Tally, suspect: Suspect, origin: str) -> None:
    unknown = False
    for candidate, rho in suspect.forms:
        assessment = _decide(tally, candidate, origin, VERDICT_WORK, rho)
        if assessment.finding:
            if suspect.limit is not None:
                assessment.finding["limit"] = str(suspect.limit)
            return
        unknown |= assessment.status == UNKNOWN
    tally.counts["unconfirmed"] += unknown


def _decide(
    tally: Tally, candidate: Candidate, origin: str, work: int, rho: Fraction | None = None
) -> Assessment:
    """A lone divider's choices are not those of `choose`: its judge finds its own run."""
    choices = None if tally.judge.steering.score else candidate.choices or None
    instance = replace(candidate, verbatim=True).instance()
    return tally.decide(instance, origin, work, new=False, rho=rho, choices=choices)
