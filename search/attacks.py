"""Lemmas that attack the three proofs in docs/theory/. A finding here breaks a proved guarantee.

stress run --lemma search.attacks:exact_guarantee --rho 2/3 --generator crowded
stress run --lemma search.attacks:two_thirds --generator crowded --agents 5-12
stress run --lemma search.attacks:careful --rho 2/3 --generator crowded --agents 5-24
"""

from __future__ import annotations

import sys
from fractions import Fraction
from typing import Any

from search.tracing.words import assume, choose, event, target
from solver import Budget, Game, Instance, Position, guarantee, shares, walk
from solver.careful import run_carefully
from solver.game import ONE_AGENT
from solver.guarantees import TWO_THIRDS
from solver.optimal import run_two_thirds
from solver.partitions import LEMMA_2, LEMMA_3

_HALF = Fraction(1, 2)


def exact_guarantee(instance: Instance, rho: Any) -> None:
    """The inequalities of the exact guarantee hold for every active agent along every run."""
    assume(rho <= TWO_THIRDS)
    taken: set[int] = set()
    shared: set[int] = set()
    for now in walk(instance, rho, choose):
        e = now.move.item if now.move else None
        if now.move and now.before and e is not None and now.before.left[e] == 1:
            (taken if now.move.kind == ONE_AGENT else shared).add(e)
        quiet = now.quiet
        for i in now.active:
            r_set, s_set = ({e for e in gone if not now.divides(i, e)} for gone in (taken, shared))
            _what_is_left(now, i, r_set, s_set)
            if quiet:
                _failed_procedures(now, i, len(r_set), len(s_set))
    if now.active:
        event("stuck")
        assert rho > guarantee(now.n)


def _what_is_left(now: Position, i: int, r_set: set[int], s_set: set[int]) -> None:
    """Sections 0 to 2, with the sets R and S of agent `i`."""
    n, k, rho, w = now.n, now.k, now.rho, now.total(i)
    s, d = len(s_set), n - k - len(r_set)
    assert d >= 2 * s, "(0)"
    assert all(now.value(i, e) < rho for e in s_set), "Lemma 1"
    others = (e for e in range(now.instance.m) if e not in r_set | s_set)
    assert sum(now.value(i, e) for e in others) <= w + d * rho, "(1)"
    assert w >= k + d * (1 - rho) - s * rho >= k, "(3)"


def _failed_procedures(now: Position, i: int, r: int, s: int) -> None:
    """Sections 3 to 5, in a quiet state."""
    n, k, rho, w, pieces = now.n, now.k, now.rho, now.total(i), now.pieces(i)
    d = n - k - r
    if not now.partition(i, LEMMA_3).succeeded:
        event("lemma-3 fails")
        assert w < (2 * k - 1) * rho, "(5)"
        assert sum(worth > _HALF for worth in pieces.values()) >= 3, "Lemma 4"

    large = [j for j, worth in pieces.items() if worth > 1 - rho]
    v = [pieces[j] for j in large if not now.divides(i, j)]
    p = max(0, len(v) - k)
    paired = v[len(v) - 2 * p :] if p < k else []
    u = w - sum(paired)
    if paired and (x := paired[0]) > _HALF:
        event("a paired piece is above 1/2")
        assert n + (s + p - d) * (2 * x - 1) <= r + (s + d) * rho + u + 2 * p * x, "(7)"
    if len(large) - len(v) <= 1 and not now.partition(i, LEMMA_2).succeeded:
        event("the hypothesis of Lemma 5 holds")
        assert u < k - p - (2 - 3 * rho), "(6)"
        assert (d + 1) * (2 - 3 * rho) < s * (1 - rho), "(A)"
        assert s * (2 - 3 * rho) + rho < k * (2 * rho - 1), "(B)"
        assert rho > guarantee(n), "Lemma 6"


def two_thirds(instance: Instance) -> None:
    """The optimal algorithm serves everyone and its lemmas hold, whichever picks are made."""
    run = run_two_thirds(Game(instance, shares(instance), TWO_THIRDS, plain=True), choose)
    for case in run.cases:
        event(case)
    target(len(run.system.crowded))


def careful(instance: Instance, rho: Any) -> None:
    """The careful run serves everyone, and the lemmas of the angelic proof hold along it.

    The search is drawn to runs that take much work for their size.
    """
    assume(rho <= TWO_THIRDS)
    meter = Budget(work=sys.maxsize)
    game = Game(instance, shares(instance), rho, budget=meter, plain=True)
    run = run_carefully(game)
    for case in run.cases:
        event(case)
    target(Fraction(sys.maxsize - (meter.work or 0), instance.n**2 * instance.m))
    assert not run.broken, run.broken[0]
    assert sum(len(move.leavers) for move in run.moves) == len(game.start.active)
