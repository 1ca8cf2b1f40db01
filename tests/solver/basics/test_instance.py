"""Exact numbers, thresholds, and the shapes of data that stand for an instance."""

import pickle
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from search.tracing.numbers import Recorder
from solver import InputError, Instance, as_instance
from solver.basics.rationals import parse_rho, rational

ROWS = ((Fraction(1, 10), 2), (3, 0))
NESTED = {"A": {"x": 0.1, "y": 2}, "B": {"x": 3}}


@given(st.integers(), st.text("0123456789", max_size=30), st.none() | st.integers(-99, 99))
def test_a_decimal_is_read_as_the_standard_library_reads_it(whole, decimals, exponent):
    text = f"{whole}.{decimals}" + ("" if exponent is None else f"e{exponent}")
    assert rational(text) == rational(Decimal(text)) == Fraction(text)


@given(st.floats(allow_nan=False, allow_infinity=False))
def test_a_float_is_the_decimal_that_it_prints_as(number):
    assert rational(number) == rational(np.float64(number)) == Fraction(repr(number))


@pytest.mark.parametrize("rho", ["0.65", "13/20", "65%", " 65 % ", ".65", 0.65, Fraction(13, 20)])
def test_rho_has_three_spellings(rho):
    assert parse_rho(rho) == Fraction(13, 20)


def test_rho_may_be_one():
    assert parse_rho("1") == parse_rho("100%") == 1


@pytest.mark.parametrize(
    ("rho", "message"),
    [
        ("0", "0 is not in (0, 1]"),
        ("-0.5", "-0.5 is not in (0, 1]"),
        ("1.0000000000000000001", "is not in (0, 1]"),
        ("101%", "101% is not in (0, 1]"),
        ("65", "did you mean 65%?"),
        ("20/13", "did you mean 13/20?"),
        ("0,65", "write rho as 0.65, 13/20 or 65%"),
        ("nan", "is not a number"),
        ("1/0", "divides by zero"),
        ("1e-999999999", "limit of 1,000 digits"),
    ],
)
def test_any_other_rho_is_explained(stress, rho, message):
    result = stress("solve", "-", "--rho", rho, input="[[1]]")
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize("build", [Instance, as_instance])
@pytest.mark.parametrize(
    "values",
    [
        [[0.1, 2], [3, 0]],
        (("1/10", "2"), (Decimal(3), Fraction(0))),
        np.array([[0.1, 2], [3, 0]]),
        np.array([[0.1, 2], [3, 0]], np.float32),
        np.array(ROWS, object),
        [np.array([0.1, 2]), np.array([3, 0])],
        {"A": [0.1, 2], "B": np.array([3, 0])},
        NESTED,
    ],
)
def test_lists_arrays_and_nested_dicts_give_the_same_fractions(build, values):
    instance = build(values)
    assert instance.values == ROWS
    assert {type(v) for row in instance.values for v in row} == {Fraction}
    assert instance.divisible == ((False, False), (False, False))


@pytest.mark.parametrize("build", [Instance, as_instance])
@pytest.mark.parametrize(
    "flags",
    [
        [[False, True], [False, False]],
        np.array([[0, 1], [0, 0]]),
        np.array([[False, True], [False, False]]),
        {"A": ["y"]},
        {"B": {"x": False}, "A": {"y": np.True_}},
    ],
)
def test_flags_are_a_matrix_or_go_by_name(build, flags):
    instance = build(NESTED, flags)
    assert instance == Instance(ROWS, [[False, True], [False, False]], ["A", "B"], ["x", "y"])
    assert {type(flag) for row in instance.divisible for flag in row} == {bool}


def test_data_frames_are_matched_by_label():
    pandas = pytest.importorskip("pandas")
    values = pandas.DataFrame({"x": [0.1, 3], "y": [2, 0]}, index=["A", "B"])
    flags = pandas.DataFrame({"y": [False, True], "x": [False, False]}, index=["B", "A"])
    assert Instance(values, flags) == as_instance(values, flags) == Instance(NESTED, {"A": ["y"]})


def test_numpy_integers_do_not_overflow():
    for values in (np.full((1, 4), 2**62), [[np.int64(2**62)] * 4]):
        assert sum(Instance(values).values[0]) == 2**64


def test_an_instance_is_a_value_of_its_own():
    rows = [[1, 2]]
    instance = Instance(rows, agents=["A"])
    rows[0][0] = 9
    assert instance.values == ((1, 2),)
    assert len({instance, pickle.loads(pickle.dumps(instance))}) == 1
    assert as_instance(instance) is instance
    assert as_instance(instance, [[1, 0]]) == Instance([[1, 2]], [[True, False]], ["A"])


def test_a_constraint_that_is_ignored_is_a_warning():
    with pytest.warns(UserWarning, match="'agent_capacities' cannot be honoured"):
        assert as_instance({"valuations": NESTED, "agent_capacities": 1}).values == ROWS


def test_names_are_made_safe_to_print():
    assert Instance([[1]], agents=["a\n b\x1b"], items=[7]).to_json() == {
        "values": [["1"]],
        "divisible": [[False]],
        "agents": ["a b\\x1b"],
        "items": ["7"],
    }


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([],), "at least one agent"),
        (([[]],), "at least one item"),
        (([1, 2],), "row 1: expected a list"),
        ((["12"],), "row 1: expected a list"),
        (([{1, 2}],), "row 1: expected a list"),
        (([[1, 2], [3]],), "row 2, column 2: the rows are ragged"),
        (([[1, True]],), "row 1, column 2: True is a boolean"),
        ((np.array([[1, np.nan]]),), "row 1, column 2: 'nan' is not a number"),
        ((np.ma.array([[1, 2]], mask=[[0, 1]]),), "row 1, column 2: the value is missing"),
        ((np.ones((1, 1, 1)),), "row 1, column 1: [1.0] is not a number"),
        ((np.broadcast_to(1, (10**6, 10**6)),), "limit of 5,000 agents"),
        (({"A": {"x": -1}},), "row 1, column 1 ('A', 'x'): -1 is negative"),
        (([[1, 2]], [[True]]), "divisible has 1 rows x 1 columns; values has 1 x 2"),
        (([[1, 2]], [[True, "no"]]), "row 1, column 2: 'no' is not true or false"),
        ((NESTED, {"C": ["x"]}), "'C' is not one of the agents"),
        ((NESTED, {"A": ["z"]}), "'z' is not one of the items"),
        (([[1]], None, ["A", "B"]), "2 names for 1 agents"),
        (([[1, 2]], None, None, ["x", "x "]), "names 1 and 2 are both 'x'"),
    ],
)
def test_anything_else_is_refused_by_place_and_cause(arguments, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Instance(*arguments)


def test_a_row_of_recording_numbers_is_checked_for_signs_on_the_record():
    recorder = Recorder([2, 7], [1, 1])
    a, b = recorder.unknowns
    assert Instance([[a, 9 - b, "1/2"]]).values[0][2] == Fraction(1, 2)
    assert len(recorder.comparisons) == 2
    with pytest.raises(InputError, match="negative"):
        Instance([[a, 5 - b]])
