"""The notions: by hand, against the checker's own code, and on recording numbers."""

import random
from fractions import Fraction as F
from itertools import product
from math import inf

import pytest

from search.checker import fields
from search.checker.notions import Measure, complete_allocation_exists
from search.checker.verdict import Meter
from search.tracing.numbers import Recorder
from solver import Budget, InputError, Instance, maximin_share
from solver.notions import NOTIONS, leftover, notion_named, ratios_of
from solver.notions.existence import best_complete, fairest
from solver.notions.parts import parts

NAMES = [*NOTIONS, "mms-of:n+1", "mms-of:3n/2", "mms-of:2"]


def drawn(rng, divisible=True):
    n, m = rng.randint(1, 3), rng.randint(1, 5)
    values = [
        [F(rng.choice([0, 1, 2, 3, 7]), rng.choice([1, 2])) for _ in range(m)] for _ in range(n)
    ]
    flags = [[divisible and rng.random() < 0.4 for _ in range(m)] for _ in range(n)]
    allocation = [[F(0)] * m for _ in range(n)]
    for j in range(m):
        for x in rng.choice([[1], [1], [F(1, 3), F(2, 3)], [F(1, 2)], []]):
            allocation[rng.randrange(n)][j] += x
    return Instance(values, flags), allocation


def measure(name, instance):
    return Measure(name, fields.instance(instance.to_json(), Meter()), Meter())


@pytest.mark.parametrize(
    ("name", "whole", "mixed"),
    [
        ("mms", 8, 8),
        ("mms-of:n+1", 4, F(16, 3)),
        ("prop", 8, 8),
        ("prop1", 8, 8),
        ("propx", 8, 8),
        ("pmms", 8, 8),
        ("ef", 13, 13),
        ("ef1", 5, 5),
        ("efx", 12, 12),
        ("efx0", 13, 13),
        ("ef1m", 5, 9),
        ("efm", 5, 13),
        ("efxm", 12, 13),
    ],
)
def test_what_is_owed_with_and_without_dividing_the_best_good(name, whole, mixed):
    allocation = [[1, 0, 0, 0, 0], [0, 1, 1, 1, 1]]
    for divides, owed in ((False, whole), (True, mixed)):
        instance = Instance([[3, 8, 4, 1, 0]] * 2, [[False, divides, False, False, True]] * 2)
        due = notion_named(name).dues(instance, allocation)[0]
        assert (due.has, due.owed) == (11 if name == "prop1" else 3, owed)


@pytest.mark.parametrize("name", NAMES)
def test_the_checker_finds_the_same_ratios(name):
    rng = random.Random(name)
    for _ in range(60):
        instance, allocation = drawn(rng)
        ratios = ratios_of(notion_named(name).dues(instance, allocation), instance.n)
        owed = {i: ratio for i, ratio in enumerate(ratios) if ratio is not None}
        assert measure(name, instance).ratios(allocation) == owed


class Sharing(Recorder):
    def share(self, values, divisible, n):
        return self.constant(
            maximin_share([getattr(v, "reading", v) for v in values], divisible, n)
        )


@pytest.mark.parametrize("name", NAMES)
def test_a_notion_runs_on_recording_numbers(name):
    rng = random.Random(name)
    for _ in range(15):
        instance, allocation = drawn(rng)
        values, m = [float(v) for row in instance.values for v in row], instance.m
        unknowns = Sharing(values, [1.0] * len(values)).unknowns
        rows = tuple(tuple(unknowns[i * m : i * m + m]) for i in range(instance.n))
        followed = notion_named(name).dues(Instance.unchecked(rows, instance.divisible), allocation)
        plain = [getattr(x, "reading", x) for due in followed for x in due[:2]]
        exact = [x for due in notion_named(name).dues(instance, allocation) for x in due[:2]]
        assert plain == pytest.approx(exact)


@pytest.mark.parametrize("name", NAMES)
def test_existence_agrees_with_trying_every_allocation(name):
    rng, notion = random.Random(name), notion_named(name)
    for _ in range(8):
        instance = drawn(rng, divisible=False)[0]
        n, rho = instance.n, rng.choice([F(1), F(1), F(3, 4)])

        def meets(rows, instance=instance, rho=rho):
            return all(due.has >= rho * due.owed for due in notion.dues(instance, rows))

        everything = product(range(n), repeat=instance.m)
        exists = any(
            meets([[int(o == i) for o in owners] for i in range(n)]) for owners in everything
        )
        ratio, allocation = fairest(instance, notion, rho, Budget())
        assert (ratio >= rho, meets(allocation), leftover(allocation)) == (exists, exists, [])
        assert complete_allocation_exists(measure(name, instance), rho) == exists


@pytest.mark.parametrize("name", NAMES)
def test_the_best_complete_allocation_is_the_best_of_all(name):
    rng, notion = random.Random(name), notion_named(name)
    for _ in range(6):
        instance = drawn(rng, divisible=False)[0]

        def ratio(rows, instance=instance):
            return min([F(d.has, d.owed) for d in notion.dues(instance, rows) if d.owed] or [inf])

        everything = product(range(instance.n), repeat=instance.m)
        most = max(ratio([[int(o == i) for o in x] for i in range(instance.n)]) for x in everything)
        allocation, proved = best_complete(instance, notion, Budget())
        assert (ratio(allocation), proved, leftover(allocation)) == (most, True, [])


def test_the_words_of_a_notion_say_how_its_parts_are_counted():
    words = [
        notion_named(f"mms-of:{d}").words.partition("among ")[2] for d in ("n+1", "3n/2", "n-1")
    ]
    assert words == ["n+1", "3n/2 (rounded up)", "n-1 (at least 1)"]


def test_formulas_for_the_parts_round_up():
    formulas = ("7", "n+1", "3n/2", "floor(3n/2)", "4ceil(n/3)", "2(n-1)", "n-9")
    assert [parts(formula, 5) for formula in formulas] == [7, 6, 8, 7, 8, 8, 1]
    instance = Instance([[1] * 3] * 5, [[True] * 3] * 5)
    for formula in formulas:
        assert measure(f"mms-of:{formula}", instance).shares[0] == F(3, parts(formula, 5))


@pytest.mark.parametrize(
    "name", ["ef2", "mms-of:", "mms-of:m", "mms-of:n**9", "mms-of:1/0", 3, "mms-of:0", "mms-of:1-n"]
)
def test_other_names_are_refused(name):
    with pytest.raises(InputError):
        notion_named(name)
