"""What a lemma sees of a run."""

import random
from fractions import Fraction as F

import pytest

from search.tracing.numbers import reading
from solver import InputError, Instance, LoneDivider, Position, solve, walk
from tests.solver.recording import recorded

X = Instance([[2] * 6 + [1]] * 4, [[True] * 7] * 2 + [[False] * 4 + [True] * 3] * 2)


def spoil_item_0(moves):
    wanted = {(0, 4), (0, 0), (1, 5), (1, 0)}
    return next((m for m in moves if {give[:2] for give in m.gives} == wanted), moves[0])


def test_worths_are_fractions_of_a_share():
    start, second, *_ = walk(X, "2/3", spoil_item_0)
    assert (start.move, start.before, start.k, start.quiet) == (None, None, 4, True)
    assert (second.before, second.move.item, second.active) == (start, 0, (2, 3))
    assert (start.total(3), second.total(3)) == (4, F(28, 13))
    assert (second.value(3, 0), second.worth(3, 0), second.left[0]) == (F(8, 13), 0, F(5, 6))
    assert second.pieces(3) == {1: F(8, 13), 2: F(8, 13), 3: F(8, 13), 6: F(4, 13)}
    assert (start.share(3), second.share(3), second.special(3)) == (1, F(12, 13), [1, 2, 3])


def test_the_default_walk_is_the_first_run():
    assert [now.move for now in walk(X, "2/3")][1:] == list(solve(X, "2/3").steps)


def test_a_procedure_shows_its_parts_when_it_fails():
    pieces = Position([[13, 13, 13, 13, 8]] * 3, "2/3", shares=[20] * 3)
    made = pieces.partition(0, "lemma-3")
    assert (made.worths, made.succeeded) == ([F(13, 10), F(21, 20), F(13, 20)], False)
    assert made.parts[1] == {2: F(13, 20), 4: F(2, 5)}


def test_a_step_can_apply_though_another_comes_first():
    start = Position([[1] * 4] * 2, "1/2")
    assert {move.kind for move in start.moves()} == {"one-agent"}
    assert start.applies("divide") and not start.applies("two-agent")


def test_a_variant_walks_by_its_own_steps():
    *_, end = walk(X, "2/3", algorithm=LoneDivider(two_agent=None, divide=None))
    assert end.move is None and end.k == 4


@pytest.mark.parametrize(
    "ask",
    [
        lambda: Position(X, "2/3").partition(0, "lemma-4"),
        lambda: Position(X, "2/3").applies("three-agent"),
        lambda: Position(X, "2/3", shares=[1]),
        lambda: Position(X, "2/3", left=[2] * 7),
    ],
)
def test_bad_input_is_refused(ask):
    with pytest.raises(InputError):
        ask()


def test_recording_numbers_see_the_same_run():
    def seen(instance, seed):
        for now in walk(instance, F(2, 3), random.Random(seed).choice):
            for i in now.active:
                yield from (now.total(i), *now.partition(i, "lemma-2").worths)

    for seed in range(3):
        assert list(map(reading, seen(recorded(X), seed))) == pytest.approx(list(seen(X, seed)))
