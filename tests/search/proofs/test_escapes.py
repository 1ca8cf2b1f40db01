"""Whatever a function does with a value is followed exactly, or the answer is unknown."""

import runpy
import sys
from contextlib import closing
from fractions import Fraction
from itertools import count, product

import pytest

from search.algorithms.loading import load
from search.proofs.cases import hidden_in, holds_at
from search.proofs.paths import Paths
from search.proofs.plan import make_plan
from search.proofs.unknowns import Point
from solver import Budget, Instance

HEAD = """\
import bisect, copy, dataclasses, decimal, enum, fractions, functools, heapq, itertools, logging
import math, numbers, os, pickle, random, statistics, numpy as np, solver
from fractions import Fraction, Fraction as F
{top}
def f(instance, rho):
    (a, b), (c, d) = v = instance.values
    {body}
    return {{0: [0], 1: [1]}} if x else {{0: [1], 1: [0]}}
"""
"""With one item each, both agents have their share of indivisible goods, whatever `x` is."""
NUMBERS = count()
GRID = [Instance([v[:2], v[2:]]) for v in product((0, 1, Fraction(5, 2)), repeat=4)]


def switch(hosted, file):
    """A job that swaps the function under test, so that many tests share one child process."""
    sys.modules.pop(vars(hosted).pop("module", ""), None)
    vars(hosted).pop("follower", None)
    hosted.function = load(f"{file}:f")
    hosted.module, hosted.code = hosted.function.__module__, {"algorithm": hosted.function}


def following(folder, **options):
    (folder / "first.py").write_text("def f(instance, rho): pass")
    plan = make_plan(1, 2, 2, goods="indivisible", algorithm=f"{folder}/first.py:f", **options)

    def run(body, top="", name=None):
        file = folder / f"{name or f'user{next(NUMBERS)}'}.py"
        file.write_text(HEAD.format(top=top, body=body.replace("\n", "\n    ")))
        paths.judge.host(switch, str(file))
        paths.followed = 5
        return file, paths.work((), [], Budget(60))

    with closing(Paths(plan.statements[0], Budget())) as paths:
        run.statement = paths.statement
        yield run


@pytest.fixture(scope="module")
def follow(tmp_path_factory):
    yield from following(tmp_path_factory.mktemp("escapes"))


@pytest.fixture(scope="module")
def follow_reals(tmp_path_factory):
    yield from following(tmp_path_factory.mktemp("reals"), floats_as_reals=True)


def assert_foretold(follow, body, top="", like=None):
    """The paths cover the grid, and give what the function does; or one that is `like` it."""
    file, gain = follow(body, top)
    assert (gain.obstacle, gain.counterexample, gain.open) == (None, None, [])
    if like:
        file.write_text(HEAD.format(top=top, body=like))
    function = runpy.run_path(file)["f"]
    for instance in GRID:
        point = Point.of(follow.statement, instance)
        paths = zip(gain.closed, gain.allocations, strict=True)
        taken = [(case, result) for case, result in paths if holds_at(case, point)]
        foretold = {result[0].index(1) for _, result in taken if result != "excluded"}
        assert set(function(instance, Fraction(1))[0]) <= foretold
        assert len(taken) == 1 or any(hidden_in(case) for case, _ in taken)
    return gain


@pytest.mark.parametrize(
    "body",
    [
        "x = a + 2 * b - c / 3 >= rho * d - Fraction(1, 2)",
        "x = bool(a) and not b",
        "x = a == b or c != 1",
        "x = a < 0.5 or b > float('inf') or c == math.nan or d <= np.float64(2)",
        "x = abs(a - b) < abs(-c)",
        "x = Fraction(a) < F(b, 2) + fractions.Fraction(c, Fraction(3, 2))",
        "x = a**1 + b**0 / 3 > c * (d - d + 2)",
        "x = a.real + a.imag < b.conjugate()",
        "x = (a, b) < (c, d) and a in [c, d]",
        "x = heapq.nsmallest(2, [a, b, c])[1] > 1 or bisect.bisect([1, 2], d) == 1",
        "x = statistics.median([a, b, c]) > d",
        "x = np.argmax(np.array(v).sum(axis=0) * np.int64(2))",
        "x = [a < b, b < a][isinstance(a, Fraction)]",
        "x = [a < b, b < a][isinstance(a, numbers.Rational) and not isinstance(a, (int, float))]",
        "x = copy.deepcopy(v)[0][0] < copy.copy(b)",
        "x = dataclasses.replace(instance, values=v[::-1]).values[0][0] < b",
        "try:\n    x = a / 0\nexcept ZeroDivisionError:\n    x = a < b",
        "@functools.cache\ndef worth(j): return v[0][j]\nx = worth(0) < worth(1)",
        "x = type(v) is tuple and isinstance(int, type) and id(v) and a < b",
        "import colorsys\nx = a < b",
        # Lazy orders.
        "x = sorted([a, b, c]).index(b) == 1",
        "x = sorted([a - d, b, c], reverse=True)[1] >= 1 + min(a, b) - max(c, d - 1)",
        "x = max(range(4), key=[a, b, c, d].__getitem__) % 2",
        "x = min(range(4), key=[a + b, a, 1, d].__getitem__) % 2",
        "x = max(0, a - b) > min([], default=c)",
        "x = np.sort(v, axis=0)[1, 0] > -np.sort(-np.array(v))[1, 1]",
        "x = np.argsort([a, b, c])[1] == np.argmin(v) + np.argmax(v, axis=1)[1]",
        # Quotients.
        "x = a and (a - 2 * b) / (a + b) >= F(1, 4) - b / (a + b)",
        "x = a != b and c / (a - b) > 1",
        "t = a + b + 1\nw = [a / t, b / t, 1 / t]\nx = w[0] / (w[0] + w[2]) > F(1, 2)",
        "x = b and c * (a / b) > 1 if c == -1 else b and (a / b) * (2 * b) > c",
        "x = a and c and b / a < d / c",
        # Shares and partitions.
        "x = a < 2 * solver.shares(instance)[0]",
        "x = solver.maximin_share([d, c], None, 2, solver.Budget()) == 0",
        "x = solver.maximin_share([a, b, c, 1], None, 2) > d",
        "x = solver.maximin_share([a, b / 2, c], [False, True, False], 2) > d",
        "x = d and solver.maximin_share([a / d, b / d, 1], None, 2) >= 1",
        "x = solver.maximin_share(sorted([a, b, c])[1:], None, 2) < d",
        "x = len(solver.maximin_partition([a, b, c], None, 2).parts[0]) == 1",
        # What is only shown.
        "logging.error('%s %.2f', a, b)\nx = a < b",
        "print(f'{a} {float(b):.2f}', v, round(c, 2), a * b, 0.5 * d)\nx = a < b",
        "text = f'{a}, {b}'\nx = a < b",
    ],
)
def test_the_paths_say_what_the_function_does(follow, body):
    assert_foretold(follow, body)


@pytest.mark.parametrize(
    ("top", "body"),
    [
        ("calls = 0", "global calls; calls += 1; x = a < b"),
        ("seen = []", "seen.append(max(v[0])); x = a < b"),
        ("", "random.seed(3); x = random.choice([a, b, c]) < d"),
        ("Side = enum.Enum('Side', 'A B')", "x = (Side.A if a < b else Side.B) is Side.A"),
        ("", "x = dict(p=a, q=b)[sorted({'q', 'p'})[0]] < c"),
        ("import abc\nclass Lot(abc.ABC): pass", "x = isinstance(a, Lot) or a < b"),
    ],
)
def test_a_harmless_idiom_is_followed(follow, top, body):
    assert_foretold(follow, body, top)


@pytest.mark.parametrize(
    ("body", "like"),
    [
        ("x = 0.0 + a * 0.1 > float(b) / 10 - 1e-9", "x = a >= b"),
        ("w = np.array(v, dtype=float) + np.zeros(2)\nx = w[0].sum() > w[1, 0]", "x = a + b > c"),
        ("x = a * 0.1 + a * 0.2 == 0.3 * a", "x = True"),
    ],
)
def test_floats_are_followed_as_reals(follow_reals, body, like):
    assert_foretold(follow_reals, body, like=like)


def test_only_as_much_of_an_order_is_asked_as_is_needed(follow):
    assert len(follow("x = sorted([a, b, c, d])[1] > 1")[1].closed) == 2
    assert len(follow("x = max(range(4), key=[a, b, c, d].__getitem__)")[1].closed) == 4


@pytest.mark.parametrize(
    ("cause", "expression"),
    [
        (cause, expression)
        for cause, expressions in {
            "--floats-as-reals": [
                "float(a)",
                "math.isclose(a, b)",
                "np.array(v, dtype=float).any()",
                "a * 0.5",
                "1e-9 + a",
            ],
            "mixed with a": ["a == 1j"],
            "rounded": ["int(a)", "round(a, 2)", "math.floor(a)", "a // 2", "3 % a"],
            "hashed": ["{a, b}", "hash(instance)", "functools.cache(abs)(a)"],
            "as text": ["str(a) == '777'", "f'{a}' < '5'"],
            "into text": ["F(f' {a}')", "len(repr(v)) > 90"],
            "taken apart": ["a.numerator", "a.as_integer_ratio()", "statistics.mean(v[0])"],
            "multiplied": ["a * b > c", "a**2", "np.prod(v) + 1 < 2"],
            "denominators are added": ["a and c and b / a + d / c > 1"],
            "power": ["2**a", "a**0.5"],
            "`type`": ["type(a) is F and a == 777", "type(rho) in (int, F)"],
            "`id`": ["id(a) == id(b)"],
            "pickled": ["pickle.dumps(a)"],
            "Budget": ["solver.shares(instance, solver.Budget(work=300))"],
            "cuts divisible": ["solver.maximin_partition(v[0], [True, False], 2)"],
        }.items()
        for expression in expressions
    ],
)
def test_an_escape_is_unknown_and_names_its_line(follow, cause, expression):
    file, gain = follow(f"x = {expression}")
    assert cause in gain.obstacle and f"{file.name}, line 7)" in gain.obstacle


@pytest.mark.parametrize(
    ("top", "body"),
    [
        ("", "x = a is b"),
        ("", "x = a * F(1, np.int64(2)) > b * F(1, np.int64(2))"),
        ("", "x = random.random() < 0.5"),
        ("odd = False", "global odd; odd = not odd; x = odd"),
        ("turns = itertools.count()", "x = next(turns) > 3"),
    ],
)
def test_what_the_recording_cannot_see_shows_in_the_ordinary_calls(follow, top, body):
    _, gain = follow(body, top)
    assert gain.counterexample or "an ordinary call gives another result" in gain.obstacle


@pytest.mark.parametrize("catch", ["except Exception", "except BaseException", "finally"])
def test_an_escape_that_is_swallowed_still_counts(follow, catch):
    _, gain = follow(f"try:\n    x = float(a)\n{catch}:\n    return {{0: [0], 1: [1]}}")
    assert "line 8" in gain.obstacle


def test_an_escape_on_one_rare_path_is_found(follow):
    assert "rounded" in follow("x = a == 7 * b + 1 and c > 1000 and int(d)")[1].obstacle


def test_a_fraction_that_depends_on_a_value_is_unknown(follow):
    _, gain = follow("return [[a / (a + 1), 0], [0, 1]]")
    assert "depends on the values" in gain.obstacle


@pytest.mark.parametrize("name", ["sched", "strategies"])
def test_a_file_is_followed_whatever_its_name(follow, name):
    assert "line 7" in follow("x = int(Fraction(a))", name=name)[1].obstacle


@pytest.mark.parametrize(
    "body",
    [
        "x = 1 / (a != 17 * b + 3)",
        "x = a / (c - 17 * b - 3) > 0",
        "x = solver.Instance([[a, 5 - b]])",
        "x = solver.maximin_share([a, 10**6 - b], None, 2)",
        "x = 1\nif c > 1000 * d + 5: return {0: [0], 1: [0]}",
    ],
)
def test_a_failure_on_one_rare_path_is_refuted(follow, body):
    assert follow(body)[1].counterexample
