"""`approximate` against the oracle on small instances, and against planted shares on large ones."""

import random
from collections import Counter
from fractions import Fraction
from math import log

import pytest

from benchmarks.approx import SHARE, loose_bounds, thresholds
from solver import Budget, InputError, Instance, Rules, approximate, guarantee, oracle, shares
from solver.approx import share_upper_bound
from solver.basics.allocation import infeasibility, ratios
from tests.lone_divider_twin import small_instance
from tests.solver.test_theorem import draw

THREE_FIFTHS = Fraction(3, 5)


def assert_guarantee(instance, found, mms, eps, rho=THREE_FIFTHS):
    assert found.result.outcome == "served" and found.result.mms is None
    assert infeasibility(instance, found.result.allocation) is None
    assert found.guarantee == rho * (1 - eps)
    assert found.rounds <= 1 + instance.n * (1 + log(2) / eps)
    true_ratios = ratios(instance, found.result.allocation, mms)
    for i, share in enumerate(mms):
        assert found.upper[i] >= share and found.targets[i] >= (1 - eps) * found.upper[i]
        if share:
            assert true_ratios[i] >= found.result.ratios[i] >= found.guarantee
        else:
            assert found.upper[i] == 0


def overestimated(rng):
    """Nearly 2n large items, which make the first bound nearly twice the share."""
    n = rng.randint(4, 7)
    large, m = 2 * n - rng.choice([1, 1, 1, 2]), 2 * n + rng.randint(0, 2)
    values = [[rng.randint(96, 99) if j < large else rng.randint(0, 2) for j in range(m)]] * n
    values = [rng.sample(row, m) if rng.random() < 0.1 else row for row in values]
    return Instance(values, [[rng.random() < 0.02 for _ in range(m)] for _ in range(n)])


@pytest.mark.parametrize("smallest", ["local", "global"])
@pytest.mark.parametrize("eps", [Fraction(1, 2), Fraction(1, 10), Fraction(1, 100)], ids=str)
def test_the_guarantee_and_the_bounds_hold_against_the_oracle(eps, smallest):
    rng, lowered = random.Random(f"{eps}{smallest}"), 0
    for trial in range(80):
        instance = overestimated(rng) if trial % 2 else small_instance(rng, (1, 6), most_items=14)
        found = approximate(instance, eps, rules=Rules(smallest))
        assert_guarantee(instance, found, shares(instance), eps)
        lowered += found.rounds > 1
    assert lowered >= 10


def test_it_is_sound_up_to_the_exact_guarantee():
    rng, eps, lowered = random.Random(4), Fraction(1, 50), 0
    for trial in range(80):
        instance = overestimated(rng) if trial % 2 else draw(rng, 7)
        rho = guarantee(instance.n)
        found = approximate(instance, eps, rho, rules=Rules(rng.choice(["local", "global"])))
        assert_guarantee(instance, found, shares(instance), eps, rho)
        lowered += found.rounds > 1
    assert lowered >= 10


def test_the_first_bound_is_between_the_share_and_twice_it():
    rng = random.Random(1)
    for trial in range(150):
        instance = overestimated(rng) if trial % 2 else small_instance(rng, (1, 6), most_items=9)
        for i, share in enumerate(shares(instance)):
            bound = share_upper_bound(instance.values[i], instance.divisible[i], instance.n)
            assert share <= bound <= 2 * share


@pytest.mark.parametrize("family", [thresholds, loose_bounds])
@pytest.mark.parametrize("n", [2, 3, 4])
def test_the_planted_shares_are_the_oracles(family, n):
    assert set(shares(family(random.Random(n), n))) == {SHARE}


def test_planted_shares_are_reached_by_two_agent_and_divider_steps_with_no_oracle(monkeypatch):
    monkeypatch.setattr(oracle.share, "_solve", None)
    instance, eps = thresholds(random.Random(2), 60), Fraction(1, 100)
    found = approximate(instance, eps)
    assert_guarantee(instance, found, [SHARE] * 60, eps)
    kinds = Counter(move.kind for move in found.result.steps)
    assert kinds["two-agent"] >= 10 and kinds["divide"] >= 1


def test_targets_that_are_too_high_are_lowered_on_a_large_instance():
    instance, eps = loose_bounds(random.Random(3), 20), Fraction(1, 100)
    found = approximate(instance, eps)
    assert_guarantee(instance, found, [SHARE] * 20, eps)
    assert found.rounds > 5


def test_many_rounds_do_not_pile_up_digits():
    instance, eps = Instance([[1] * 9] * 5), Fraction(1, 997)
    found = approximate(instance, eps)
    assert_guarantee(instance, found, [1] * 5, eps)
    assert found.rounds > 50 and found.targets[0].denominator < 10**10


def test_out_of_budget_is_unknown_and_the_bounds_still_hold():
    found = approximate([[1] * 9] * 5, "1/1000000", budget=Budget(work=20_000))
    assert found.result.outcome == "unknown"
    assert all(1 <= bound < Fraction(9, 5) for bound in found.upper)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"eps": 0}, "strictly between 0 and 1"),
        ({"eps": 1}, "strictly between 0 and 1"),
        ({"eps": "0.1", "rho": "0.67"}, "with 2 agents the approximation needs rho <= 2/3"),
        ({"eps": "0.1", "rules": Rules(divider="exact")}, "exact divider"),
    ],
)
def test_what_has_no_guarantee_is_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        approximate([[1, 1]] * 2, **arguments)
