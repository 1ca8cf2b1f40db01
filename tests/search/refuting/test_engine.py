"""The search for refutations, against Z3 on random formulas."""

import random

import pytest
import z3

from search.checker.proofs.clauses import ZERO, Form, Formula
from search.checker.proofs.refutations import check_part
from search.checker.verdict import Meter, Unknown
from search.refuting import engine, loading
from search.refuting.engine import Satisfiable, refute


def random_formula(rng, largest):
    """Small numbers make ties. At a `largest` of 2^28 the tables overflow, and above it rows."""
    formula = Formula(Meter())
    reals = [x for _ in range(rng.randint(2, 5)) for x in formula.real(signed=rng.random() < 0.5)]
    literals = [formula.boolean() for _ in range(3)]
    for _ in range(12):
        numbers = [-2, -1, -1, 1, 1, rng.randint(-largest, largest)]
        form = Form({x: rng.choice(numbers) for x in rng.sample([0, *reals], rng.randint(1, 3))})
        literals += [formula.at_most(form, ZERO), formula.at_most(ZERO, form)]

    def some(count):
        return tuple(rng.choice(literals) * rng.choice([1, -1]) for _ in range(count))

    for _ in range(rng.randint(10, 45)):
        formula.state(*some(rng.randint(2, 3)))
    start = some(4)
    formula.goals = [start[: rng.randint(0, 4)] + some(rng.randint(0, 6)) for _ in range(4)]
    return formula


def possible_goals(formula):
    def term(literal):
        atom = z3.Bool(f"b{abs(literal)}")
        if terms := formula.atoms.get(abs(literal)):
            atom = z3.Sum([a * (z3.Real(f"x{x}") if x else 1) for x, a in terms]) <= 0
        return atom if literal > 0 else z3.Not(atom)

    terms = {x: term(x) for k in range(1, formula.booleans + 1) for x in (k, -k)}
    solver = z3.SimpleSolver()
    solver.add([z3.Or([terms[x] for x in clause]) for clause in formula.clauses])
    return [g for g in formula.goals if solver.check([terms[x] for x in g]) == z3.sat]


@pytest.mark.parametrize("largest", [3, 2**28, 10**30])
def test_a_goal_is_refuted_just_when_z3_finds_it_impossible(largest):
    rng, seen = random.Random(largest), set()
    for _ in range(25):
        formula = random_formula(rng, largest)
        possible = possible_goals(formula)
        impossible = [goal for goal in formula.goals if goal not in possible]
        seen |= {goal in possible for goal in formula.goals}
        for goal in possible:
            formula.goals = [*impossible, goal]
            with pytest.raises(Satisfiable) as raised:
                refute(formula, Meter())
            assert raised.value.args == (len(impossible),)
        if impossible:
            formula.goals = impossible
            check_part(formula, refute(formula, Meter()), Meter())
    assert seen == {True, False}


def pigeons(holes):
    """One more number than there are holes, all at least 1 apart, in a range that is too short."""
    formula = Formula(Meter())
    numbers = [formula.real() for _ in range(holes + 1)]
    for k, x in enumerate(numbers):
        formula.state(formula.below(x, Form({0: holes})))
        for y in numbers[:k]:
            formula.state(*(formula.at_most(a + Form({0: 1}), b) for a, b in ((x, y), (y, x))))
    formula.goals = [()]
    return formula


def test_the_compiled_kernel_takes_the_same_steps(monkeypatch):
    rng = random.Random(0)
    formulas = [pigeons(4), *(random_formula(rng, 2**28) for _ in range(20))]

    def outcomes():
        for formula in formulas:
            try:
                yield list(refute(formula, Meter()))
            except Satisfiable as error:
                yield error.args

    loading.warm_up()
    compiled = list(outcomes())
    monkeypatch.setattr(loading, "run", None)
    monkeypatch.setattr(loading, "note_interpreted", lambda *_: None)
    assert list(outcomes()) == compiled


def test_a_refutation_outlives_the_sweeps_of_learnt_clauses():
    loading.warm_up()
    steps = list(refute(formula := pigeons(6), Meter()))
    check_part(formula, steps, Meter())
    assert len(steps) > 4000


def test_time_and_memory_end_the_search(monkeypatch):
    loading.warm_up()
    with pytest.raises(Unknown, match="time"):
        refute(pigeons(12), Meter(0.05))
    monkeypatch.setattr(engine, "_MOST_CELLS", 2**16)
    with pytest.raises(Unknown, match="memory"):
        refute(pigeons(12), Meter())
