"""The linear program against plain sampling, and corners against known limits."""

import math
import random
from fractions import Fraction
from itertools import count, product

import numpy as np
import pytest

import solver
from benchmarks.wrong.classic import pair_fill
from examples.longest_first import longest_first
from search.aims import RHO, aim_named
from search.algorithms.hosting import Hosted
from search.corners.descent import Descent, turned
from search.corners.findings import pins, smaller_candidates
from search.corners.rounding import GAP, Vertex, simplest_between
from search.question import Question
from search.subjects.subject import UNIT, Subject
from solver import Budget, Instance
from strategies.candidate import Candidate


def hosting(algorithm):
    hosted = Hosted(algorithm)
    hosted.code = {"algorithm": algorithm}
    return hosted


def descent_on(algorithm, takes_rho=False):
    question = Question(Fraction(1, 2))
    subject = Subject(hosting(algorithm), question, Budget(), 10**6, random.Random(0))
    return Descent(subject, aim_named(RHO, takes_rho), tied=True)


def alike(row, n):
    return Candidate(np.array([row] * n), np.zeros((n, len(row)), bool)).scaled(UNIT)


def ratio(algorithm, instance, rho):
    row, bundles = instance.values[0], algorithm(instance, rho)
    worths = [sum(row[j] for j in bundles.get(i, ())) for i in range(instance.n)]
    return min(worths) / solver.shares(instance)[0]


def test_the_simplest_fraction_is_the_one_that_counting_finds():
    rng = random.Random(0)
    for _ in range(300):
        low, high = sorted(Fraction(rng.randint(0, 400), rng.randint(100, 300)) for _ in range(2))
        expected = next(x for q in count(1) if (x := Fraction(math.ceil(low * q), q)) <= high)
        assert simplest_between(low, high) == expected


def in_numpy(instance, rho):
    row = np.array(instance.values[0], dtype=float)
    row, loads, bundles = row / row.sum(), np.zeros(instance.n), {}
    for j in np.argsort(-row).tolist():
        bundles.setdefault(poorest := int(loads.argmin()), []).append(j)
        loads[poorest] += float(row[j])
    return bundles


def with_plain_numbers(instance, rho):
    row = instance.values[0]
    assert len({*row}) and math.log(1 + row[0]) >= 0 and f"{row[0]}" and sum(row) // 2 >= 0
    return longest_first(instance, rho)


@pytest.mark.parametrize("algorithm", [longest_first, in_numpy, with_plain_numbers])
def test_the_corner_is_as_low_as_any_small_instance(algorithm):
    rows = (row for row in product(range(1, 6), repeat=5) if list(row) == sorted(row))
    least = min(ratio(longest_first, Instance([row] * 2), 1) for row in rows)
    descent = descent_on(algorithm)
    corner = descent.down(descent.first(alike([57, 52, 38, 36, 35], 2), 1))
    assert Vertex(descent, corner).limit == least == Fraction(5, 6)


def test_a_point_between_the_start_and_the_corner_takes_the_same_path():
    rng, descent = random.Random(1), descent_on(longest_first)
    moved = 0
    for _ in range(15):
        start = alike([rng.randint(20, 99) * 100 + j for j in range(7)], 3)
        corner = descent.look(start, 1)
        region = descent.region(corner)
        end = region.lowest(2)
        assert region.level_at(end) <= corner.level + 1e-7
        moved += region.level_at(end) < corner.level - 1e-3
        for part in (0.3, 0.9):
            between = region.at(region.start + part * (end - region.start), UNIT)
            assert longest_first(between.instance(), 1) == longest_first(start.instance(), 1)
    assert moved > 3


def test_an_open_edge_is_entered_in_exact_numbers():
    descent = descent_on(pair_fill, takes_rho=True)
    corner = descent.down(descent.first(alike([55, 55, 34, 34, 33, 33, 22, 11, 11, 12], 3), 1))
    vertex = Vertex(descent, corner)
    rho = vertex.limit + GAP
    assert vertex.limit.denominator < 100
    assert ratio(pair_fill, next(vertex.failing(rho)).instance(), rho) < rho


def test_a_turned_comparison_goes_the_other_way_after_the_same_path():
    seen = []

    def needle(instance, rho):
        a, b, c = instance.values[0]
        seen.append(a > b and 1000 * (a - b) < c and a + b == c)
        return {}

    subject = descent_on(needle).subject
    run = subject.run(alike([9, 2, 7], 2), subject.target)
    for index in (1, 2):
        run = subject.run(turned(subject, subject.record(run, True), index), subject.target)
    a, b, c = run.instance.values[0]
    assert a > b
    assert 1000 * (a - b) < c
    assert abs(a + b - c) <= 1


def test_a_finding_gets_the_smallest_integers_on_its_path():
    large = Instance([[3001, 2999, 2003, 2002, 1998]] * 2)
    question = Question(Fraction(9, 10))
    smallest, *_ = smaller_candidates(hosting(longest_first), question, large, (), False)
    rows = (row for row in product(range(1, 4), repeat=5) if list(row) == sorted(row)[::-1])
    failing = [row for row in rows if ratio(longest_first, Instance([row] * 2), 1) < question.rho]
    assert failing == [(3, 3, 2, 2, 2)]
    assert ratio(longest_first, smallest.instance(), 1) < question.rho
    assert smallest.values.max() <= 5  # the path breaks the tie between the first two


def test_the_pins_are_true_and_name_their_lines():
    instance = Instance([[30, 29, 21, 20, 19]] * 2)
    found = pins(hosting(longest_first), instance, Fraction(9, 10), ())
    assert found
    for pin in found:
        assert pin.place.startswith("longest_first.py:")
        assert pin.left.value <= pin.right.value
        for side in (pin.left, pin.right):
            assert side.value == sum(x * instance.values[i][j] for (i, j), x in side.terms.items())
