"""The steps that Lean defines in theory/ give the moves of `solver`. Lean is not needed.

Lean proves that each example lists exactly the legal moves of its state.
"""

import json
import re
from fractions import Fraction
from pathlib import Path

import pytest

from solver import Instance, shares
from solver.game import DIVIDE, KINDS, TWO_MATCHING, Game, Give, Move, State
from solver.partitions import lemma_2, lemma_3
from solver.variant import PAPER

SOURCE = (Path(__file__).parent.parent / "theory/Angelic/Examples.lean").read_text("utf-8")


def numbers(text):
    """Lean's nested lists and tuples of fractions, as nested lists."""
    quoted = re.sub(r"[\d/]+", r'{"fraction": "\g<0>"}', text).replace("(", "[").replace(")", "]")
    return json.loads(quoted, object_hook=lambda entry: exact(Fraction(entry["fraction"])))


def exact(number):
    return int(number) if number.denominator == 1 else number


def read(kind):
    """The fields of each example of this kind, by its name."""
    return {
        name: {key: numbers(text) for key, text in re.findall(r"(\w+) := ([][\d\s(),/]+)", body)}
        for name, body in re.findall(rf"theorem (\w+) : {kind}\.Holds \{{(.*?)\}}", SOURCE, re.S)
    }


EXAMPLES, PARTS = read("Example"), read("Parts")


def instance_of(values, divides):
    return Instance(values, [[j in items for j in range(len(values[0]))] for items in divides])


def solvers_moves(example):
    instance = instance_of(example["values"], example["divides"])
    game = Game(instance, shares(instance), example["rho"])
    state = State(tuple(example["active"]), tuple(example["left"]))
    return game, state, list(PAPER.moves(game, state, angelic=True))


def test_every_example_is_read():
    assert len(EXAMPLES) + len(PARTS) == SOURCE.count("\ntheorem ")


def test_the_examples_show_every_kind_of_step():
    kinds = {move.kind for example in EXAMPLES.values() for move in solvers_moves(example)[2]}
    assert kinds == set(KINDS)


@pytest.mark.parametrize("example", EXAMPLES.values(), ids=EXAMPLES)
def test_lean_and_the_solver_agree_on_the_legal_moves(example):
    game, state, moves = solvers_moves(example)
    listed = {frozenset(Give(*triple) for triple in move) for move in example["moves"]}
    found = {frozenset(move.gives) for move in moves}
    assert list(game.shares) == example["shares"]
    assert found <= listed

    # The solver lists just one 2-matching, and one envy-free matching for each set of parts.
    for gives in listed - found:
        after = state.after(Move("", tuple(gives)))
        assert any(
            (move.kind == TWO_MATCHING and not after.active)
            or (move.kind == DIVIDE and state.after(move) == after)
            for move in moves
        )


@pytest.mark.parametrize("example", PARTS.values(), ids=PARTS)
def test_lean_and_the_solver_agree_on_the_two_procedures(example):
    instance = instance_of([example["values"]], [example["divides"]])
    game = Game(instance, [Fraction(example["share"])], example["rho"])
    for name, procedure in (("lemma2", lemma_2), ("lemma3", lemma_3)):
        parts = procedure(game, 0, game.pieces(0, game.start), example["k"])
        assert [[item for item, _ in part] for part in parts] == example[name]
