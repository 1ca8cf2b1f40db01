"""What an algorithm may return, and the rule for floats."""

import random
from decimal import Decimal
from fractions import Fraction as F

import numpy as np
import pytest

from search.algorithms.messages import packed
from search.algorithms.returns import Reader, read_allocation
from search.algorithms.trial import Trial
from search.question import Question
from solver import InputError, Instance, Undecided, shares, solve
from solver.basics.allocation import ratios

NAMED = Instance([[3, 2, 1], [1, 2, 3]], agents=["Ann", "Bo"], items=["x", "y", "z"])
CAKE = Instance([[1]] * 3, [[True]] * 3)


def trial(instance, returned, rho):
    answer = read_allocation(returned, instance)
    return Trial(Question(F(rho)), instance, packed(instance.values), shares(instance), answer)


@pytest.mark.parametrize(
    "returned",
    [
        [[1, 1, 0], [0, 0, 1]],
        [[1.0, "1", F(0)], (Decimal(0), False, True)],
        np.array([[1, 1, 0], [0, 0, 1]]),
        np.array([[1, 1, 0], [0, 0, 1]], dtype=bool),
        np.array([[1, 1, 0], [0, 0, 1]], dtype=np.float32),
        {0: [0, 1], 1: [2]},
        {1: {2}, 0: range(2)},
        {np.int64(0): np.array([0, 1]), 1: (2,)},
        {"Ann": ["x", "y"], "Bo": ["z"]},
        {0: {0: 1, 1: 1.0}, 1: {2: F(1)}},
    ],
)
def test_every_way_to_write_an_allocation_reads_the_same(returned):
    answer = read_allocation(returned, NAMED)
    assert (answer.failure, answer.matrix) == (None, ((1, 1, 0), (0, 0, 1)))


def test_the_result_of_solve_is_an_allocation():
    result = solve(NAMED)
    assert read_allocation(result, NAMED).matrix == result.allocation


def test_agents_and_items_may_be_left_out():
    assert read_allocation({1: [0]}, NAMED).matrix == ((0, 0, 0), (1, 0, 0))


@pytest.mark.parametrize(
    ("returned", "cause"),
    [
        (None, "it returned None"),
        ("110001", "type str"),
        ([[0, 1], [1]], "item 1 is given out 2 times"),
        ([[0.5, 1], [2]], "nor a list of items for each agent"),
        ([[1, 0, 0]], "2 agents x 3 items"),
        ([iter(int, 1), [0, 0, 0]], "2 agents x 3 items"),
        ({0: [0], 1: [0]}, "item 0 is given out 2 times"),
        ({0: [1, 1]}, "item 1 is given out 2 times"),
        ({2: [0]}, "there is no agent"),
        ({0: [-1]}, "there is no item"),
        ({0: [True]}, "there is no item"),
        ({0: 1}, "not a list of items"),
        ([[F(-1, 2), 0, 0], [1, 0, 0]], "negative fraction"),
        ([[0.5, 0, 0], [0.5001, 0, 0]], "item 0 is given out"),
        ([[F(1, 2), 0, 0], [F(1, 2) + F(1, 10**30), 0, 0]], "item 0 is given out"),
        ([[float("nan"), 0, 0], [0, 0, 0]], "item 0 for agent 0"),
        ([[0, 0, 0], [0, float("inf"), 0]], "item 1 for agent 1"),
        ([[0, 0, None], [0, 0, 0]], "item 2 for agent 0"),
    ],
)
def test_what_is_no_allocation_is_infeasible_and_says_why(returned, cause):
    answer = read_allocation(returned, NAMED)
    assert answer.failure == "infeasible"
    assert cause in answer.detail


@pytest.mark.parametrize(
    ("returned", "meant"),
    [
        (1 / 3, F(1, 3)),
        (0.1 + 0.2, F(3, 10)),
        (1 - 1e-12, 1),
        (1 + 1e-12, 1),
        (-1e-12, 0),
        (np.float32(1 / 3), F(1, 3)),
        (0.50000001, F(50000001, 10**8)),
    ],
)
def test_a_float_stands_for_a_simple_fraction_only_if_one_is_very_near(returned, meant):
    assert read_allocation([[returned], [0], [0]], CAKE).matrix[0] == (meant,)


def test_floats_that_split_an_item_are_never_infeasible():
    rng = random.Random(0)
    for _ in range(300):
        weights = [rng.random() for _ in range(3)]
        answer = read_allocation([[w / sum(weights)] for w in weights], CAKE)
        assert answer.failure is None
        assert 1 - F(1, 10**8) < sum(row[0] for row in answer.matrix) <= 1


def test_a_shortfall_within_the_rounding_of_floats_is_undecided():
    assert trial(CAKE, [[1 / 3]] * 3, 1).verdict() == (None, "")
    with pytest.raises(Undecided):
        trial(CAKE, [[1 / 3 - 2e-9]] * 3, 1).verdict()
    assert trial(CAKE, [[0.333]] * 3, 1).verdict()[0] == "ratio"
    assert trial(CAKE, [[F(1, 3) - F(1, 10**30)]] * 3, 1).verdict()[0] == "ratio"


def test_ratios_agree_with_the_solver():
    rng = random.Random(1)
    for _ in range(100):
        n, m = rng.randint(1, 3), rng.randint(1, 5)
        values = [[F(rng.randint(0, 6), rng.randint(1, 3)) for _ in range(m)] for _ in range(n)]
        instance = Instance(values, [[rng.random() < 0.5 for _ in range(m)] for _ in range(n)])
        matrix = [[F(0)] * m for _ in range(n)]
        for j in range(m):
            for _ in range(2):
                matrix[rng.randrange(n)][j] += F(1, 2)
        assert tuple(trial(instance, matrix, 1).ratios) == ratios(
            instance, matrix, shares(instance)
        )


@pytest.mark.parametrize(
    "returned", [[[0, 2], [1]], ({2, 0}, {1}), [range(0, 3, 2), (1,)], [{0: 1, 2: 1}, {1: 1}]]
)
def test_a_list_of_bundles_is_read(returned):
    assert read_allocation(returned, NAMED).matrix == ((1, 0, 1), (0, 1, 0))


def test_what_could_be_a_matrix_or_bundles_is_asked_about_unless_earlier_answers_tell():
    alone = Instance([[1, 2]])
    with pytest.raises(InputError, match="a matrix or a list of bundles"):
        read_allocation([[0, 1]], alone)
    for earlier, row in (([[0, 2], [1]], (1, 1)), ([[1, 0, 1], [0, 1, 0]], (0, 1))):
        reader = Reader()
        reader.read(earlier, NAMED)
        assert reader.read([[0, 1]], alone).matrix == (row,)
