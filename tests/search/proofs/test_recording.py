"""Recording numbers against plain fractions, on random programs."""

import random
from fractions import Fraction
from itertools import islice

import pytest

from search.proofs.cases import hidden_in, holds_at
from search.proofs.recording.recorder import Escape, Recorder
from search.proofs.recording.sorting import BUILTINS
from search.proofs.sampling import Walk
from search.proofs.statement import Statement
from search.proofs.unknowns import Point
from solver import InputError, Instance, maximin_share

PLAIN = {"sorted": sorted, "max": max, "min": min}


def run(seed, instance, builtins):
    """The same steps for the same seed, and the answers to its comparisons."""
    rng, answers = random.Random(seed), []
    numbers = [*instance.values[0], *instance.values[1]]
    steps = [
        lambda a, b, c: a + b,
        lambda a, b, c: a - 2 * b + 1,
        lambda a, b, c: a / 3 - b,
        lambda a, b, c: builtins["sorted"]([a, b, c])[rng.randrange(3)],
        lambda a, b, c: builtins["max"](a, b) - builtins["min"]([a, b, c]),
        lambda a, b, c: maximin_share([a, b, c], [rng.random() < 0.3, False, False], 2),
        lambda a, b, c: (a / (b - c) + 1) / (2 / (c - b)),
    ]
    try:
        for _ in range(4):
            numbers.append(rng.choice(steps)(*rng.choices(numbers, k=3)))
            a, b, c = numbers[-1], *rng.choices(numbers, k=2)
            best = rng.choice([builtins["max"], builtins["min"]])
            answers += [a < b, a == c, a >= 1, best(range(4), key=[b, a, c, 2].__getitem__)]
    except (ZeroDivisionError, InputError) as error:
        answers.append(type(error))
    return answers


@pytest.mark.parametrize("ordered", [False, True])
def test_wherever_the_recorded_conditions_hold_the_answers_are_the_same(ordered):
    statement, compared = Statement(Fraction(1), (1, 1), 3, "indivisible", ordered), 0
    for seed in range(100):
        rng = random.Random(seed)
        rows = [rng.choices([0, 1, 1, 2, 5], k=3) for _ in range(2)]
        point = Point.of(statement, Instance([sorted(r)[::-1] for r in rows] if ordered else rows))
        recorder = Recorder(point)
        try:
            answers = run(seed, recorder.instance, BUILTINS)
        except Escape:
            continue
        case = tuple(recorder.literals.items())
        assert not hidden_in(case)
        for other in islice(Walk(point, case, rng).points(), 7):
            instance = other.instance()
            assert holds_at(case, other) and statement.covers(instance)
            assert run(seed, instance, PLAIN) == answers, (seed, instance)
            compared += other != point
    assert compared > 300
