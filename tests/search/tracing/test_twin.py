"""In a twin, everyday conversions keep a stand-in; outside it, nothing has changed."""

import builtins
import math
import operator
from fractions import Fraction

import numpy as np
import pytest

from search.tracing.twin import Floats, StandIn, Twin
from search.tracing.twin_reals import as_real


class Marked(StandIn):
    """A stand-in that records nothing, so that the test is of the twin alone."""

    def __init__(self, value):
        self.value = value

    def __abs__(self):
        return Marked(abs(self.value))

    def __neg__(self):
        return Marked(-self.value)

    def __float__(self):
        return builtins.float(self.value)  # this file is in the twin too


def _lift(name, wrap, swap=False):
    def method(a, b):
        if isinstance(b, np.ndarray):
            return NotImplemented
        pair = a.value, getattr(b, "value", b)
        return wrap(getattr(operator, name)(*(pair[::-1] if swap else pair)))

    setattr(Marked, f"__{'r' * swap}{name}__", method)


for _name in ("add", "sub", "mul", "truediv"):
    _lift(_name, Marked)
    _lift(_name, Marked, swap=True)
for _name in ("lt", "le", "gt", "ge", "eq"):
    _lift(_name, bool)

HEAD = """
import fractions, math, statistics
import numpy as np
from fractions import Fraction as F
from math import fsum
from numpy import zeros
def stored(table, x):
    table[0] += x
    return table[0]
"""
IDIOMS = [
    "F(row[0]) + fractions.Fraction(row[1], 2)",
    "sum(map(float, row))",
    "np.array(row, dtype=float).sum()",
    "np.asarray(row, dtype='float64').max()",
    "np.array(row).astype(float).mean()",
    "np.array(row).astype(np.float64)[1]",
    "(-np.sort(-np.array([row, row], float), axis=1))[0, 0]",
    "stored(zeros(2), row[0]) + stored(np.full(2, 0.5), row[1]) + stored(np.array([0.0]), row[2])",
    "np.maximum.accumulate(np.array(row, dtype=float))[2]",
    "fsum(row) + math.fabs(-row[0]) + statistics.mean(row)",
    "row[math.isclose(row[0] + row[2], row[1]) + np.allclose(row[:2], row[0])]",
    "row[int(np.isfinite(np.array(row, dtype=float)).sum()) - 1 - math.isinf(float('inf'))]",
    "row[int(np.argmax(np.sqrt(np.array(row, dtype=float))))]",
    "row[isinstance(0.5, float)]",
]


def function_of(expression):
    scope = {}
    exec(f"{HEAD}\ndef f(row): return {expression}", scope)
    return scope["f"]


@pytest.mark.parametrize("floats", [Floats.LENIENT, Floats.REAL])
@pytest.mark.parametrize("idiom", IDIOMS)
def test_a_stand_in_comes_through_with_the_value_that_the_code_computes(idiom, floats):
    f, row = function_of(idiom), [Fraction(1), Fraction(5), Fraction(4)]
    before = dict(f.__globals__)
    with Twin([f], floats):
        found = f([*map(Marked, row)])
    assert type(found) is Marked
    assert f.__globals__ == before
    assert float(found) == pytest.approx(f(row if "F(" in idiom else [1, 5, 4]))


def test_floats_are_left_alone_unless_asked():
    f = function_of("(F(row[0]), float(row[0]), np.zeros(1).dtype)")
    with Twin([f], Floats.UNTOUCHED):
        kept, converted, dtype = f([Marked(Fraction(1, 2))])
    assert (type(kept), type(converted), dtype) == (Marked, float, float)


def test_a_builtin_is_replaced_only_where_she_has_no_such_name():
    f = function_of("min(row), fsum(row)")
    with Twin([f], Floats.UNTOUCHED, {"min": max, "fsum": max}):
        assert f([1, 2]) == (2, 3)
    assert f([1, 2]) == (1, 3)


def test_as_reals_no_step_rounds_and_afterwards_floats_round_again():
    f = function_of("0.0 + row[0] * 0.1 + float(row[0]) * (2 / 3) - 1e-9 + np.ones(1)[0] / 7")
    with Twin([f], Floats.REAL):
        exact = f([Fraction(3)])
        assert Fraction(1, 10) == 0.1
    assert exact == Fraction(3, 10) + 2 - Fraction(1, 10**9) + Fraction(1, 7)
    assert type(f([Fraction(3)])) is not Fraction
    assert Fraction(1, 10) != 0.1


@pytest.mark.parametrize(
    ("number", "meant"),
    [
        (0.1 + 0.2, Fraction(3, 10)),
        (1e-300, Fraction(1, 10**300)),
        (1 - 1 / 3, Fraction(2, 3)),
        (0.666666, Fraction(666666, 10**6)),
        (math.sqrt(2), Fraction("1.4142135623730951")),
        (math.inf, math.inf),
    ],
)
def test_a_float_is_read_as_it_was_meant(number, meant):
    assert as_real(number) == meant
