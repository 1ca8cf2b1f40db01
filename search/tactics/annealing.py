"""The tactics that anneal on a compiled score: millions of candidates, for the paper's steps."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from search.aims import OWN, RHO
from search.algorithms.hosting import Hosted
from search.engines.archive import SCORE, Entry
from search.engines.tally import UNIT_WORK, VERDICT_WORK, Tally
from search.finding import Finding, instance_of, is_slow
from search.question import MISS, UNKNOWN, Judge, Score
from search.scores.annealer import Annealer
from search.tactics.descending import descend, lower
from search.tactics.fuzzing import replay, shuffle
from search.tactics.hosted import send
from search.tracing.coverage import Coverage
from solver import Budget, Undecided, shares
from strategies.candidate import Candidate
from strategies.generators import tight_size
from strategies.mutations import scatter as scattered
from strategies.resize import nearby_size, pad, resize
from strategies.space import Space

_EXHAUSTIVE_AGENTS = 7
_WEIGHTS = {"equal": 2, "magnitudes": 0.2, "sparse": 0.2}
"""Of the generators, where not 1. With equal values only the flags are left to search. The paper's
steps are exact, and deal with a giant or a worthless item at once."""
_YOUTH = 200
_TIGHT_WORK = {True: UNIT_WORK // 2, False: UNIT_WORK // 10}
"""A unit's work on equal items worth just below rho, by whether the search is in its youth."""
_SOMETIMES, _HALF, _MOSTLY = 0.4, 0.5, 0.65
_EASED_STARTS = 3
_STRANDED = 16
"""Anneals for a lemma, of which it is shown the closest quarter."""
_EASING, _AROUND_CORNER = (0.01, 0.08), (-0.03, 0.01)
"""By how much rho is raised: for a fresh start, and over the level of a corner."""


class Start(NamedTuple):
    """`stayers` is the number of agents who are to be stuck."""

    candidate: Candidate
    generator: str
    stayers: int | None = None


def anneal(tally: Tally) -> None:
    """From the kept candidates, and then from fresh ones of one generator."""
    for start in _starts(tally, smaller=tally.judge.steering.faithful):
        _anneal(tally, start)
    # The score follows only a few runs, so the closest miss is also given an exact verdict.
    closest = min(tally.archive.of(SCORE), key=lambda entry: entry.distance, default=None)
    if closest and closest.agents <= _EXHAUSTIVE_AGENTS and not tally.enough:
        tally.decide(closest.candidate.instance(), "closest", UNIT_WORK // 2)


def scatter(tally: Tally) -> None:
    """Agents with little in common, for whom the later steps may be the only ones that apply."""
    space, rng, rho = tally.search.space, tally.rng, float(tally.search.question.rho)
    while tally.open:
        tight = "equal" in tally.search.generators and rng.random() < _HALF
        name = "equal" if tight else _generator(tally)
        fresh = tally.fresh(name, tight_size(rng, space, rho) if tight else space)
        _anneal(tally, Start(scattered(rng, fresh, space), name, fresh.size[0]))


def _generator(tally: Tally) -> str:
    names = tally.search.generators
    weights = np.array([_WEIGHTS.get(name, 1) for name in names])
    return names[tally.rng.choice(len(names), p=weights / weights.sum())]


def _starts(tally: Tally, smaller: bool) -> Iterator[Start]:
    """If `smaller`, some have fewer agents than were asked for: a failure may need no more."""
    rng, space, name = tally.rng, tally.search.space, _generator(tally)
    for entry in tally.starts:
        if entry.aim == SCORE and tally.open:
            candidate, stayers = entry.candidate, int(entry.kind) or None
            if rng.random() < _SOMETIMES:
                size = nearby_size(rng, candidate.size, space)
                candidate, stayers = resize(rng, candidate, *size), None
            yield Start(candidate, "kept", stayers)
    tight = smaller and "equal" in tally.search.generators
    tight_until = tally.annealer.work + _TIGHT_WORK[tally.age < _YOUTH] * tight
    while tally.open:
        fewer = _smaller(space, int(rng.integers(1, 4))) if smaller and not space.values else None
        sizes = fewer if fewer and rng.random() < _SOMETIMES else space
        if tally.annealer.work < tight_until:
            rho = float(tally.search.question.rho)
            yield Start(tally.fresh("equal", tight_size(rng, sizes, rho)), "equal")
        else:
            yield Start(tally.fresh(name, sizes), name)


def _smaller(space: Space, missing: int) -> Space | None:
    """Sizes that `pad` brings up to the smallest in `space`."""
    n = space.agents[0] - missing
    low, high = (bound - missing for bound in space.item_range(space.agents[0]))
    return replace(space, agents=(n, n), items=(max(low, 1), high)) if min(n, high) >= 3 else None


def _anneal(tally: Tally, start: Start) -> None:
    space, (n, m) = tally.search.space, start.candidate.size
    work = min(max(UNIT_WORK // 4, (n * m) ** 2), 30 * UNIT_WORK)
    climb = tally.annealer.climb(start.candidate, tally.rng, tally.trials_left, work, start.stayers)
    tally.counts["tried"] += climb.trials
    missing = space.agents[0] - n
    if climb.distance > 0:
        if missing <= 0:
            tally.near(climb.candidate, climb.distance, climb.stayers)
        return
    instance = climb.candidate.instance()
    if missing > 0:
        try:
            instance = pad(instance, shares(instance, Budget(work=VERDICT_WORK)), missing, space)
        except Undecided:
            tally.counts.update(undecided=1, unconfirmed=1)
            return
    # Where a variant has a step of its own, most hits are false, and refuting one is slow.
    work = VERDICT_WORK if tally.judge.steering.faithful else UNIT_WORK // 5
    assessment = tally.decide(instance, start.generator, work)
    tally.counts["unconfirmed"] += assessment.status == UNKNOWN
    needs_own_step = set(assessment.steps).intersection(tally.judge.replaced)
    if assessment.status == MISS and needs_own_step and "shuffle" not in tally.search.without:
        send(tally, shuffle, [Entry(SCORE, "0", 0, climb.candidate)], UNIT_WORK // 6)


def ease(tally: Tally) -> None:
    """Anneal to a failure at an easier rho, and let a linear program lower it from there.

    For the paper's algorithm, corners of fewer agents than were asked for are cheap, and make good
    starts when resized. They do not count as tried.
    """
    space, tried = tally.search.space, tally.counts["tried"]
    may_scout = not (tally.own_code or tally.beat or space.items) and space.agents[0] > 2
    if may_scout and tally.rng.random() < _SOMETIMES:
        _ease(tally, replace(space, agents=(2, space.agents[0] - 1)))
        tally.counts["tried"] = tried
    else:
        _ease(tally, space)


def _ease(tally: Tally, space: Space) -> None:
    rng, question, failures = tally.rng, tally.search.question, list[Entry]()
    # For a variant, half of the time: where even the paper's steps have nothing to spare.
    score = Score() if rng.random() < _HALF else tally.judge.steering.score
    corners = [entry for entry in tally.starts if entry.is_corner]
    until = tally.annealer.work + tally.descent_work
    while tally.open and tally.annealer.work < until and len(failures) < _EASED_STARTS:
        if corners and rng.random() < _MOSTLY:
            corner = corners[int(rng.integers(len(corners)))]
            candidate = _rounded(rng, corner.candidate, space)
            easing = max(0, min(corner.distance, _EASING[1]) + rng.uniform(*_AROUND_CORNER))
        else:
            easing = rng.uniform(*_EASING)
            sizes = tight_size(rng, space, float(question.rho) + easing * rng.random())
            candidate = tally.fresh(_generator(tally), sizes)
        rho = min(Fraction(1), question.rho + Fraction(easing))
        annealer = Annealer(replace(question, rho=rho), space, score)
        climb = annealer.climb(candidate, rng, tally.trials_left, UNIT_WORK // 4)
        tally.counts["tried"] += climb.trials
        tally.annealer.absorb(annealer)
        if climb.distance == 0:
            failing = replace(climb.candidate, choices=(int(question.policy != "first"),))
            aim = OWN if tally.own_code and rng.random() < _MOSTLY else RHO
            failures.append(Entry(aim, "", float(rho - question.rho), failing))
    if failures:
        send(tally, lower if tally.judge.steering.faithful else descend, failures, UNIT_WORK)


def _rounded(rng: np.random.Generator, corner: Candidate, space: Space) -> Candidate:
    """The corner on a grid that makes its near-ties exact, often with another size."""
    values, grid = corner.values.astype(float), int(rng.choice((12, 60, 600)))
    if (
        rng.random() < _MOSTLY
    ):  # the last agent is often stuck; all take her values, and flags remain
        values[:] = values[-1]
    values = np.rint(values * grid / values.max(axis=1, keepdims=True).clip(1)) * (600 // grid)
    used = values.any(axis=0) | (not values.any())
    candidate = Candidate(values[:, used].astype(np.int64), corner.divisible[:, used])
    if rng.random() < _MOSTLY or not space.holds_size(*candidate.size):
        candidate = resize(rng, candidate, *nearby_size(rng, candidate.size, space))
    return candidate


def walks(judge: Judge) -> bool:
    """Whether it is about a lemma that walks through runs of the lone divider."""
    return bool(judge.question.lemma) and judge.host(_mentions_walk)


def _mentions_walk(hosted: Hosted) -> bool:
    return Coverage(hosted.code.values(), hosted.files).mentions("walk")


def strand(tally: Tally) -> None:
    """Fuzz a lemma about the lone divider from instances where a run is stuck, or nearly so.

    Such lemmas speak of the hard states, which the compiled score reaches far sooner than they do.
    """
    space, rng, question = tally.search.space, tally.rng, tally.search.question
    annealer = Annealer(replace(question, policy="first"), space)
    starts: list[Entry] = []
    while annealer.work < UNIT_WORK // 4 and len(starts) < _STRANDED:
        n = int(rng.integers(space.agents[0], space.agents[1] + 1, 2).min())
        sizes = replace(space, agents=(n, n))
        tight = "equal" in tally.search.generators and rng.random() < _MOSTLY
        sizes = tight_size(rng, sizes, float(question.rho)) if tight else sizes
        fresh = tally.fresh("equal" if tight else _generator(tally), sizes)
        climb = annealer.climb(fresh, rng, 10**6, UNIT_WORK // 20)
        starts.append(Entry(SCORE, "0", climb.distance, climb.candidate))
    tally.annealer.absorb(annealer)
    starts.sort(key=lambda entry: (entry.distance, entry.candidate.size))
    send(tally, replay, starts[: _STRANDED // 4], UNIT_WORK)


def lower_hits(tally: Tally) -> None:
    """Take the hits that no linear program has seen to their corners."""
    hits = [hit for hit in tally.best_hits() if "limit" not in hit and not is_slow(hit)]
    starts = [Entry(RHO, "", 0, candidate) for hit in hits for candidate in _arrangements(hit)]
    if starts and tally.judge.steering.score and not tally.search.space.values:
        send(tally, lower, starts, UNIT_WORK)


def _arrangements(hit: Finding) -> Iterator[Candidate]:
    """Its instance; and the same in the order of its run, so that each first move is the run's."""
    yield (candidate := replace(Candidate.near(instance_of(hit)), choices=(1,)))
    agents, items = [], []
    for step in hit.get("steps", ()):
        given = [give["item"] for give in step["gives"]]
        agents += [step["divider"]] if "divider" in step else []
        agents += [give["agent"] for give in step["gives"]]
        items += sorted(given, key=lambda j: -given.count(j))  # a shared item is chosen first
    if items:
        n, m = candidate.size
        yield candidate.taken(
            [*dict.fromkeys([*agents, *range(n)])], [*dict.fromkeys([*items, *range(m)])]
        )
