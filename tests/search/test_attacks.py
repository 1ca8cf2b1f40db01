"""The inequalities of the exact guarantee along real runs, and the other two attacks."""

import random
from collections import Counter
from fractions import Fraction as F

import pytest

from search import attacks
from solver import Instance, guarantee, partitions, solve
from strategies import frontier_family
from tests.solver.optimal.test_two_thirds import CORPUS
from tests.solver.test_theorem import draw


@pytest.fixture
def events(monkeypatch):
    seen = Counter()
    monkeypatch.setattr(attacks, "choose", random.Random(0).choice)
    monkeypatch.setattr(attacks, "event", lambda name: seen.update([name]))
    return seen


def test_the_inequalities_hold_along_random_runs(events):
    rng = random.Random(1)
    for _ in range(60):
        instance = draw(rng, 5)
        attacks.exact_guarantee(instance, rng.choice([F(3, 5), guarantee(instance.n), F(2, 3)]))
    attacks.exact_guarantee(Instance([[11, 11, 11, 5, 4]] * 2), F(3, 5))
    assert events["lemma-3 fails"] and events["a paired piece is above 1/2"]


def test_they_hold_on_the_way_to_being_stuck_just_above_the_guarantee(events, monkeypatch):
    instance, rho = frontier_family(1), guarantee(5) + F(1, 10**6)
    spiteful = iter(solve(instance, rho, "adversarial").steps)
    monkeypatch.setattr(attacks, "choose", lambda _: next(spiteful))
    attacks.exact_guarantee(instance, rho)
    assert events["stuck"] and events["the hypothesis of Lemma 5 holds"]


def test_a_weaker_procedure_is_caught(events, monkeypatch):
    def all_in_one(game, divider, pieces, k):
        return [list(pieces), *([] for _ in range(k - 1))]

    monkeypatch.setitem(partitions.PROCEDURES, "lemma-3", all_in_one)
    with pytest.raises(AssertionError, match=r"\(5\)|Lemma 4"):
        attacks.exact_guarantee(Instance([[1] * 6] * 2), F(3, 5))


def test_the_attacks_on_the_constructions_count_their_cases(events):
    attacks.two_thirds(CORPUS["two-thirds-crowded-cut"])
    attacks.careful(CORPUS["careful-many-sharers"], F(2, 3))
    assert events["crowded cut"] and events["section 5"]
