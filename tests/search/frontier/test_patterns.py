from fractions import Fraction

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from search.frontier.patterns import guess, sketch
from solver import Instance, guarantee


@pytest.mark.parametrize(
    ("limit", "formula"),
    [
        (lambda n: Fraction(3 * n - 1, 4 * n - 2), "(3n - 1)/(4n - 2)"),
        (lambda n: Fraction(n, 2 * n - 1), "n/(2n - 1)"),
        (lambda n: Fraction(1, n), "1/n"),
        (lambda n: Fraction(n + 1, 2 * n), "(n + 1)/(2n)"),
        (lambda n: Fraction(2, 3), "2/3"),
    ],
)
def test_a_formula_needs_five_rows_and_survives_one_that_is_off(limit, formula):
    rows = {n: limit(n) for n in range(2, 8)} | {3: Fraction(99, 100)}
    assert guess(rows) == {"formula": formula, "agents": [2, 4, 5, 6, 7]}
    del rows[7]
    assert guess(rows) is None


def test_the_steps_of_the_exact_guarantee_are_guessed():
    found = guess({n: guarantee(n) for n in range(2, 15)})
    assert found == {"formula": "3n/(5n - 1)", "agents": [2, 5, 8, 11, 14]}


@given(st.tuples(*[st.integers(-9, 9)] * 4))
def test_a_guess_has_the_values_that_it_claims(terms):
    a, b, c, d = terms
    assume(all(c * n + d for n in range(2, 7)))
    rows = {n: Fraction(a * n + b, c * n + d) for n in range(2, 7)}
    text = guess(rows)["formula"]
    python = "".join(
        f"*{x}" if x == "n" and w.isdigit() else x for w, x in zip(f" {text}", text, strict=False)
    )
    assert {n: pytest.approx(eval(python, {"n": n})) for n in rows} == rows


def test_a_sketch_groups_agents_sorts_items_and_says_what_it_rounds():
    near = [1_000_001, 3_000_000, 1_999_999]
    flags = [[True, False, False]] * 2 + [[False] * 3]
    assert sketch(Instance([near, near, [0, 10, 10]], flags)) == [
        " 2 x ~3  2  1*",
        " 1 x  1  1  0",
    ]
    assert sketch(Instance([[31_415, 27_182, 16_180, 14_142]])) == [" 1 x ~999  864  515  450"]
