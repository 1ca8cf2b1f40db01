"""The optimal algorithm against the oracle, its parts against brute force, and its rare cases."""

import json
import random
from fractions import Fraction as F
from itertools import product
from math import lcm

import numpy as np
import pytest

import solver
from benchmarks.approx import SHARE, loose_bounds, thresholds
from search.tracing.numbers import reading
from solver import Budget, Game, Instance, approximate_two_thirds, oracle, shares, two_thirds
from solver.approx import share_upper_bound
from solver.basics.allocation import infeasibility, ratios, worst_ratio
from solver.guarantees import TWO_THIRDS, BrokenLemma
from solver.optimal import picks, run_two_thirds
from solver.optimal.normal import normal_form
from solver.optimal.targets import passes
from solver.variant import allocation_of
from strategies import Space, two_thirds_family
from strategies.crowded import crowded, crowded_size
from tests.conftest import ROOT
from tests.solver.recording import recorded
from tests.solver.test_approx import overestimated
from tests.solver.test_theorem import draw

CORPUS = {
    path.stem: Instance.from_json(json.loads(path.read_bytes())["instance"])
    for path in (ROOT / "results" / "corpus").glob("*.json")
}


def mixed(count, seed):
    rng, generator = random.Random(seed), np.random.default_rng(seed)
    for _ in range(count):
        yield draw(rng, 7)
        yield crowded(generator, *crowded_size(generator, Space((3, 10))), 2 / 3).instance()


def game_of(instance, targets=None):
    return Game(instance, targets or shares(instance), TWO_THIRDS, plain=True)


def assert_reaches(instance, allocation, ratio, mms=None):
    assert infeasibility(instance, allocation) is None
    worst = worst_ratio(ratios(instance, allocation, mms or shares(instance)))
    assert worst is None or worst >= ratio, instance.to_json()


def test_everyone_gets_two_thirds_whichever_picks_are_made():
    rng = random.Random(0)
    for instance in mixed(100, 0):
        assert_reaches(instance, two_thirds(instance, choose=rng.choice), TWO_THIRDS)


@pytest.mark.parametrize("n", [2, 3, 6])
def test_no_more_is_given_where_no_more_is_possible(n):
    instance = two_thirds_family(n)
    assert worst_ratio(ratios(instance, two_thirds(instance, "0.9"), shares(instance))) == F(2, 3)


def test_the_corpus_reaches_every_case_of_the_proof():
    reached = set()
    for instance in CORPUS.values():
        game = game_of(instance)
        run = run_two_thirds(game)
        assert_reaches(instance, allocation_of(game, run.moves), TWO_THIRDS, game.shares)
        reached.update(run.cases, (move.kind for move in run.moves))
    assert reached >= {
        *("one-agent", "two-agent", "divide", "two-matching"),
        *("swap", "cut added", "cut exchanged", "sharers relieved: 1", "sharers relieved: 2"),
        *("crowded cut", "round 2, full watchers: 0", "round 2, full watchers: 1"),
        *(f"round 3, full watchers: {count}" for count in range(3)),
        *("round 3, her own P", "round 3, P used up, full watchers: 1"),
        *("cannot divide", "two pieces each"),
    }


def test_the_generator_reaches_cuts_and_crowded_cuts():
    rng = np.random.default_rng(1)
    drawn = (crowded(rng, *crowded_size(rng, Space()), 2 / 3).instance() for _ in range(150))
    systems = [run_two_thirds(game_of(instance)).system for instance in drawn]
    assert sum(system.t > 0 for system in systems) >= 120
    assert sum(bool(system.crowded) for system in systems) >= 5


def best_total(row, divides, unit, small, n):
    """Each indivisible special piece goes into some bin, or is lowered until it is small."""
    whole = [v for v, d in zip(row, divides, strict=True) if v > small and not d]
    best = 0
    for places in product(range(n + 1), repeat=len(whole)):
        held = [[v for v, p in zip(whole, places, strict=True) if p == b] for b in range(n)]
        if all(len(pieces) <= 2 for pieces in held):
            best = max(best, sum(min(unit, sum(h)) for h in held) + small * places.count(n))
    return sum(row) - sum(whole) + best


def test_the_normal_form_lowers_no_more_than_it_must():
    rng, seen = random.Random(2), set()
    for _ in range(150):
        n, bar = rng.randint(2, 3), rng.choice([33, 37, 40])
        row = [rng.randint(25, bar - 1) for _ in range(2 * n - 1)] + [rng.randint(0, 20)]
        divides = [rng.random() < 0.15 for _ in row]
        form = normal_form(dict(enumerate(row)), divides, 60, bar, n)
        best = best_total(row, divides, 60, 60 - bar, n)
        assert (form is None) == (best < 60 * n)
        if form:
            assert sum(form.value.values()) == best and len(form.bins) == n
            assert all(sum(form.value[x] for x in held) <= 60 for held in form.bins)
            assert sorted([*sum(form.bins, ()), *form.loose]) == sorted(form.special)
        seen.add((form is None, best < sum(row)))
    assert len(seen) == 4


def test_a_target_above_the_share_breaks_a_named_lemma():
    with pytest.raises(BrokenLemma, match="Lemmas 1 and 2"):
        run_two_thirds(game_of(Instance([[1] * 9] * 5), [F(9, 5)] * 5))


def test_picks_that_ignore_the_watchers_break_a_named_lemma(monkeypatch):
    monkeypatch.setattr(picks.Picks, "unblocked", picks.Picks.unpicked)
    rng = random.Random(3)
    with pytest.raises(BrokenLemma, match="Lemma 4: no watcher's budget"):
        for _ in range(50):
            two_thirds(CORPUS["two-thirds-two-full-watchers"], choose=rng.choice)


def test_recording_numbers_give_the_same_allocation():
    for instance in [*mixed(5, 4), CORPUS["two-thirds-crowded-cut"]]:
        readings = [reading(x) for row in two_thirds(recorded(instance), 1) for x in row]
        assert readings == pytest.approx(sum(two_thirds(instance), ()))


@pytest.mark.parametrize("eps", [F(3, 4), F(1, 10), F(1, 10**9)], ids=str)
def test_without_the_shares_the_bounds_hold_against_the_oracle(eps):
    rng, lowered = random.Random(5), 0
    for instance in [*mixed(30, eps.denominator), *(overestimated(rng) for _ in range(30))]:
        found, mms = approximate_two_thirds(instance, eps), shares(instance)
        assert found.guarantee == TWO_THIRDS * (1 - eps) and found.result.outcome == "served"
        assert_reaches(instance, found.result.allocation, found.guarantee, mms)
        for share, target, upper in zip(mms, found.targets, found.upper, strict=True):
            assert share <= upper and (1 - eps) * upper <= target <= upper
        lowered += found.targets != found.upper
    assert lowered >= 25


def test_every_target_up_to_the_share_passes_and_any_that_pass_are_served():
    """Targets are pushed as high as they go, on a grid so fine that it holds every share."""
    rng, above = random.Random(6), 0
    for instance in [*mixed(25, 6), *(overestimated(rng) for _ in range(25))]:
        n, grid, targets = instance.n, lcm(*range(1, instance.n + 1)), []
        for values, flags, share in zip(
            instance.values, instance.divisible, shares(instance), strict=True
        ):
            row = list(map(int, values))
            assert not share or passes(row, flags, n, share * F(rng.randint(5, 10), 10))
            low, high = 0, int(3 * grid * share_upper_bound(values, flags, n))
            while low < high:
                middle = (low + high + 1) // 2
                fine = passes(row, flags, n, F(middle, grid))
                low, high = (middle, high) if fine else (low, middle - 1)
            targets.append(F(low, grid))
            assert targets[-1] >= share
            above += targets[-1] > share
        game = game_of(instance, targets)
        allocation = allocation_of(game, run_two_thirds(game, rng.choice).moves)
        assert_reaches(instance, allocation, TWO_THIRDS, targets)
    assert above >= 100


@pytest.mark.parametrize("family", [thresholds, loose_bounds])
def test_planted_shares_are_reached_with_no_oracle(family, monkeypatch):
    monkeypatch.setattr(oracle.share, "_solve", None)
    instance = family(random.Random(7), 25)
    found = approximate_two_thirds(instance, "0.01")
    assert_reaches(instance, found.result.allocation, F(33, 50), [SHARE] * 25)


def test_out_of_budget_is_unknown():
    found = approximate_two_thirds([[1] * 9] * 5, "1e-9", budget=Budget(work=100))
    assert found.result.outcome == "unknown" and min(found.upper) >= 1


def test_the_guarantee_steps_down_every_three_agents():
    listed = [str(solver.guarantee(n)) for n in range(1, 12)]
    assert listed == ["1", *["2/3"] * 3, *["5/8"] * 3, *["8/13"] * 3, "11/18"]
    for n in (0, 2.5, "4", True):
        with pytest.raises(solver.InputError):
            solver.guarantee(n)
