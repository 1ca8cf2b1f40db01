"""One attempt to improve one row of the frontier, made on a worker."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from search.claims.confirming import certified
from search.corners.descent import EASIEST
from search.engines.archive import COVER, SCORE, Entry, entries_in
from search.engines.guided import guided
from search.engines.tally import VERDICT_WORK, Tally
from search.finding import Finding, choices_of, failure_of, instance_of, is_slow, ratio_of, size_of
from search.frontier.limits import GAP, limit_of, simplest_between, standing
from search.plan import ENGINES, Search
from search.question import UNKNOWN, Judge
from search.tactics.annealing import lower_hits
from solver import Budget, Undecided, shares
from strategies.candidate import Candidate
from strategies.resize import nearby_size, pad, resize

_OPENINGS = 100, 100, 80, 75, 70, 67
"""Percentages at which to look for a row's first failure."""
_LOWER_ODDS, _LOWER_BY = 0.3, (-2.5, -0.7)
"""How often a user's code is searched below the row's limit, and by 10 to which power. Where no
linear program can lower a failure, that is the quick way down."""


def descend(
    search: Search, judge: Judge, rng: np.random.Generator, task: Mapping[str, Any]
) -> dict[str, Any]:
    """A unit's report, with only a finding that improves the row.

    `known` are the findings of this row and of others. `others` are the failures at every rho.
    """
    n, known, budget = search.space.agents[0], task["known"], Budget(task["seconds"])
    own = next((finding for finding in known if size_of(finding)[0] == n), None)
    if task["carry"]:
        report: dict[str, Any] = {"findings": _carried(search, judge, known, budget)}
    else:
        report = _search(search, judge, rng, task, own)
    others = [hit for hit in report["findings"] if _at_any_rho(hit, judge, budget)]
    hits = [_lowered(hit, judge, budget) for hit in report["findings"] if hit not in others]
    found = min(hits, key=standing, default=None)
    better = found and (not own or standing(found) < standing(own)) and certified(found)
    return {**report, "others": others, "findings": [found] if better else []}


def _again(hit: Finding, judge: Judge, rho: Fraction, budget: Budget) -> Finding | None:
    there = judge.at(rho).choosing(choices_of(hit) or None)
    assessment = there.assess(instance_of(hit), budget.limited(VERDICT_WORK))
    if assessment.status == UNKNOWN:
        raise Undecided("the budget ran out")
    found = assessment.finding
    return found if found and failure_of(found) == failure_of(hit) else None


def _at_any_rho(hit: Finding, judge: Judge, budget: Budget) -> bool:
    """Whether it is a crash or the like, which would hide the ratio if it took the row."""
    if failure_of(hit) in ("", "ratio"):
        return False
    try:
        return is_slow(hit) or not judge.takes_rho or bool(_again(hit, judge, EASIEST, budget))
    except Undecided:
        return True


def _lowered(hit: Finding, judge: Judge, budget: Budget) -> Finding:
    """The same instance at a rho as low as can be: just above its ratio, or else by halving.

    A corner is already as low as its path allows.
    """
    low = max(ratio_of(hit), Fraction(0)) if failure_of(hit) == "ratio" else Fraction(0)
    rho = low + GAP
    try:
        while low + 2 * GAP < (high := Fraction(hit["rho"])) and failure_of(hit):
            if lower := _again(hit, judge, rho, budget):
                hit, high = lower, rho
            elif "limit" in hit:
                break
            else:
                low = rho
            third = (high - low) / 3  # a simple fraction in the middle may be the limit itself
            rho = min(simplest_between(low + third, high - third) + GAP, high - third)
    except Undecided:
        pass
    return hit


def _carried(
    search: Search, judge: Judge, known: Sequence[Finding], budget: Budget
) -> list[Finding]:
    """The best finding with fewer agents, filled up with agents who each take an item and go."""
    n = search.space.agents[0]
    best = min((finding for finding in known if size_of(finding)[0] < n), key=standing)
    smaller, work = instance_of(best), budget.limited(VERDICT_WORK)
    if search.space.items and smaller.m + n - smaller.n > search.space.items[1]:
        return []
    try:
        padded = pad(smaller, shares(smaller, work), n - smaller.n, search.space)
    except Undecided:
        return []
    return list(filter(None, [judge.at(Fraction(best["rho"])).assess(padded, work).finding]))


def _rho(rng: np.random.Generator, judge: Judge, own: Finding | None) -> Fraction:
    """Mostly the limit, where any hit is progress. Above it, an anneal may find a better shape."""
    if not own:
        return Fraction(int(rng.choice(_OPENINGS)), 100)
    if judge.steering.faithful:
        step = Fraction(int(rng.integers(-80, 30).clip(0)), 1000)
    else:
        step = -Fraction(round(10 ** (4 + rng.uniform(*_LOWER_BY))), 10**4)
        step *= rng.random() < _LOWER_ODDS
    return min(max(limit_of(own) + step, GAP), Fraction(1))


def _moved(entries: list[Entry], by: Fraction) -> list[dict[str, Any]]:
    """Rho differs from unit to unit, so a row's archive holds a corner's distance from rho = 0."""
    return [replace(e, distance=e.distance + float(by) * e.is_corner).to_json() for e in entries]


def _search(
    search: Search,
    judge: Judge,
    rng: np.random.Generator,
    task: Mapping[str, Any],
    own: Finding | None,
) -> dict[str, Any]:
    judge, known, starts = judge.at(_rho(rng, judge, own)), task["known"], []
    for place in rng.permutation(len(known))[: rng.integers(3)]:
        candidate = Candidate.near(instance_of(known[place]))
        start = resize(rng, candidate, *nearby_size(rng, candidate.size, search.space))
        starts.append(Entry(SCORE if judge.steering.score else COVER, "0", 1, start))
    rho = judge.question.rho
    tally = Tally(
        replace(search, question=judge.question),
        judge,
        rng,
        task.get("trials", ENGINES[search.engine][1]),
        _moved(starts + entries_in(task), -rho),
        eager=True,
        age=task.get("age", 0),
        seconds=task.get("report_within", task["seconds"]),
    )
    tally.beat = limit_of(own) if own else Fraction(1)
    guided(tally)
    lower_hits(tally)
    report = tally.report()
    return {**report, "entries": _moved(entries_in(report), rho)}
