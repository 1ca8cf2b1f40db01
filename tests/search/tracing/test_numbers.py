"""Recording numbers against plain ones, and recorded shares against the oracle."""

import functools
import math
import operator
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest

import solver
from search.tracing.numbers import EQUAL, Recorder, reading
from search.tracing.shares import ShareRecorder, quick_share
from solver import Budget

FORMULAS = [
    lambda a, b: 3 * a - b / 4 + Fraction(1, 3) - 0.5,
    lambda a, b: a * b / (a + b) + 2 / a,
    lambda a, b: abs(a - b) ** 2 + (a + 1) ** 0.5,
    lambda a, b: max(a, b) - min(-a, 7 - b),
    lambda a, b: a % 7 + b // 5 + round(a / 9, 1) + math.ceil(b / 3) + int(a / 4),
]


@pytest.mark.parametrize("formula", FORMULAS)
def test_readings_are_the_plain_values_and_slopes_their_rates(formula):
    dice = random.Random(0)
    for _ in range(30):
        point = np.array([dice.uniform(1, 40), dice.uniform(1, 40)])
        recorded = formula(*Recorder(point, [1, 2]).unknowns)
        assert reading(recorded) == pytest.approx(formula(*point))
        for slope, step in zip(recorded.slopes, np.diag([1e-7, 2e-7]), strict=True):
            rate = (formula(*point + step) - formula(*point)) / 1e-7
            assert slope == pytest.approx(rate, rel=1e-3, abs=1e-4)


@pytest.mark.parametrize("name", ["lt", "le", "eq", "ne", "ge", "gt"])
def test_a_comparison_gives_the_exact_answer_and_is_noted_as_it_held(name):
    compare, recorder = getattr(operator, name), Recorder([1, 2, 3], [1, 1, 1])
    a, b, c = recorder.unknowns
    for other, exact in ((c / 10, 3), (b / 10, 2), (c / 5, 6), (math.inf, 99), (-math.inf, -99)):
        assert compare(a / 10 + b / 10, other) == compare(3, exact)
    for small, sign, large, _ in recorder.comparisons:
        assert small.reading <= large.reading + 1e-12
        assert sign != EQUAL or small.reading == pytest.approx(large.reading)


def test_a_plain_number_is_given_where_one_is_needed_and_the_recording_goes_on():
    recorder = Recorder([1234, 5], [1, 1])
    a, b = recorder.unknowns
    assert (float(a), a.numerator, len(range(a // 2)), str(a)) == (1234, 1234, 617, "1234")
    assert pickle.loads(pickle.dumps(a)) == 1234
    assert recorder.lost.tolist() == [True, False]
    assert recorder.largest_integer == 1234
    assert b < a
    assert recorder.involves(1)


def test_no_cache_hands_a_recording_number_to_another_run():
    double = functools.cache(lambda row: 2 * row[0])
    first, second = Recorder([3], [1]), Recorder([3], [1])
    double(tuple(first.unknowns))
    assert double(tuple(second.unknowns)).recorder is second
    assert type(double((Fraction(3),))) is Fraction


def drawn(dice):
    m = dice.randint(1, 8)
    row = tuple(dice.choice((0, dice.randint(1, 30), dice.randint(1, 30), 10**8)) for _ in range(m))
    return row, tuple(dice.random() < 0.2 for _ in row), dice.randint(1, 4)


def test_the_recorded_share_of_any_list_is_the_oracles():
    dice = random.Random(1)
    for _ in range(150):
        row, flags, n = drawn(dice)
        recorder = ShareRecorder(row, [1] * len(row))
        recorder.hold([], [], [])
        share = solver.maximin_share(recorder.unknowns, flags, n)
        assert share.reading == pytest.approx(float(solver.maximin_share(row, flags, n)))
        assert share.reading == pytest.approx(share.slopes @ row)
        parts = solver.maximin_partition(recorder.unknowns, flags, n).parts
        assert parts == solver.maximin_partition(row, flags, n).parts
        assert all(a.reading <= b.reading + 1e-6 for a, _, b, _ in recorder.comparisons)


def test_a_quick_share_sees_small_items_beside_a_giant():
    row = (10**9, *[3, 3, 2, 2, 2] * 2)
    assert quick_share(row, (False,) * 11, (0,) * 11, 5, Budget())[0] == 6
