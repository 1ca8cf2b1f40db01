"""The prover's formulas, against the definitions and the unreduced formula."""

import random
from fractions import Fraction
from itertools import permutations, product

import pytest

from search.proofs.cases import EQUALS, Condition, completed
from search.proofs.dues import short, views
from search.proofs.existence import Cuts, Existence
from search.proofs.regions import Regions
from search.proofs.smt import Solver, every, number, some
from search.proofs.statement import Statement
from search.proofs.unknowns import Rank, Share, Unknown
from search.proofs.valuations import Valuations
from solver import Budget, Instance, maximin_share, shares
from solver.notions import NOTIONS, notion_named

HALF, TWO_THIRDS, ONE = Fraction(1, 2), Fraction(2, 3), Fraction(1)


def drawn(rng, statement):
    """An instance of the statement's goods and types, with many ties and zeros."""
    items, rows = range(statement.m), {}
    agreed = [statement.divides and rng.random() < 0.4 for _ in items]
    for i in statement.rows:
        values = [rng.choice([0, 1, 1, 2, 3, 7]) for _ in items]
        flags = [rng.random() < 0.4 for _ in items] if statement.goods == "subjective" else agreed
        rows[i] = sorted(values, reverse=True) if statement.ordered else values, flags
    return Instance(*zip(*(rows[i] for i in statement.rows), strict=True))


def pins(formula, instance):
    for i, j in product(formula.firsts, formula.items):
        yield f"(= {formula.value(i, j)} {number(instance.values[i][j])})"
        yield f"(= {formula.flag(i, j)} {str(instance.divisible[i][j]).lower()})"


def possible(solver, *terms):
    with solver.supposing(terms):
        return solver.satisfiable(Budget())


@pytest.mark.parametrize("notion", [*NOTIONS, "mms-of:n+1"])
def test_an_agent_is_short_just_when_the_definition_says_so(notion):
    rng, seen = random.Random(notion), set()
    for rho in (ONE, TWO_THIRDS):
        statement = Statement(rho, (1, 1), 5, notion=notion, algorithm="any:f")
        formula = Valuations(statement)
        solver = Solver(formula)
        for _ in range(8):
            instance = drawn(rng, statement)
            columns = rng.choices([(1, 0), (0, 1), (0, 1), (0, 0), (HALF, HALF), (0, HALF)], k=5)
            bundles = tuple(zip(*columns, strict=True))
            dues = notion_named(notion).dues(instance, bundles)
            for i, own, others in views(bundles):
                truth = any(due.has < rho * due.owed for due in dues if due.agent == i)
                term = short(formula, i, own, others)
                assert possible(solver, *pins(formula, instance), term) == truth
                seen.add(truth)
    assert seen == {True, False}


@pytest.mark.parametrize(("goods", "ordered"), [("subjective", False), ("indivisible", True)])
def test_shares_and_ranks_in_a_formula_are_the_true_ones(goods, ordered):
    statement, rng = Statement(ONE, (3,), 5, goods, ordered, algorithm="any:f"), random.Random(0)
    forms = tuple(((f"v0_{j}", 1),) for j in range(5))
    third = Unknown(Rank(forms, 2))
    other = Unknown(Share((((third, 2),), (("1", 3), ("v0_0", 1)), *forms[3:]), forms[1], 2))
    regions = Regions(statement)
    for _ in range(8):
        instance = drawn(rng, statement)
        (row, *_), (flags, *_) = instance.values, instance.divisible
        middle, pinned = sorted(row)[2], [*pins(regions.formula, instance)]
        listed = [2 * middle, 3 + row[0], *row[3:], row[1]]
        truths = {
            "s0": maximin_share(row, flags, 3),
            third: middle,
            other: maximin_share(listed, [False] * 4 + [True], 2),
        }
        for (name, truth), holds in product(truths.items(), (True, False)):
            case = ((Condition.comparing({name: 1}, EQUALS, truth), holds),)
            assert (regions.point_in(case, Budget(), pinned) is not None) == holds


def test_a_notion_without_a_formula_is_refused():
    formula = Valuations(Statement(ONE, (1, 1), 2, notion="new", algorithm="any:f"))
    with pytest.raises(ValueError, match="no formula"):
        short(formula, 0, (1, 0), ((0, 1),))


@pytest.mark.parametrize("lost", [0, 1, 2])
def test_cases_that_were_lost_are_opened_again(lost):
    a, b = Condition.flag("d0_0"), Condition.flag("d0_1")
    cases = [((a, True),), ((a, False), (b, True)), ((a, False), (b, False))]
    assert sorted(completed(cases[:lost] + cases[lost + 1 :])) == sorted(cases)


@pytest.mark.parametrize(
    "statement",
    [
        Statement(ONE, (1, 1), 4),
        Statement(ONE, (1, 1, 1), 3),
        Statement(ONE, (1, 2), 3),
        Statement(ONE, (1, 1), 4, "agreed"),
        Statement(ONE, (1, 1), 4, ordered=True),
        Statement(ONE, (1, 1), 4, small_items=True),
        Statement(ONE, (1, 1), 4, "indivisible"),
        Statement(ONE, (1, 1, 1), 6, "indivisible"),
    ],
    ids=lambda s: f"{s.types}-{s.goods}-{s.ordered}-{s.small_items}",
)
def test_the_reductions_keep_an_instance_that_is_no_easier(statement):
    """Up to the order of agents and items, its values are no higher and it divides no more."""
    formula, rng, tried = Valuations(statement, statement.reductions), random.Random(1), 0
    solver = Solver(formula)
    while tried < 6:
        instance = drawn(rng, statement)
        if not all(mms := shares(instance)) or not statement.covers(instance):
            continue
        tried += 1
        scaled = [[v / share for v in row] for row, share in zip(instance.values, mms, strict=True)]
        orders = permutations(formula.items)
        if "ranked alike" in statement.reductions:
            scaled, orders = [sorted(row, reverse=True) for row in scaled], [formula.items]
        ours = []
        for rows, columns in product(permutations(range(statement.n)), orders):
            cells = [
                (i, j, scaled[a][b], instance.divisible[a][b])
                for (i, a), (j, b) in product(enumerate(rows), enumerate(columns))
            ]
            bounds = [f"(<= {formula.value(i, j)} {number(v)})" for i, j, v, _ in cells]
            ours.append(
                every(bounds + [f"(not {formula.flag(*c[:2])})" for c in cells if not c[3]])
            )
        assert possible(solver, some(ours)), instance


@pytest.mark.parametrize(
    ("statement", "true"),
    [
        (Statement(TWO_THIRDS, (1, 1), 3), True),
        (Statement(Fraction(667, 1000), (1, 1), 3), False),
        (Statement(Fraction(667, 1000), (1, 1), 3, ordered=True), False),
        (Statement(Fraction(667, 1000), (1, 1), 4, small_items=True), False),
        (Statement(TWO_THIRDS, (1, 1), 4, small_items=True), True),
        (Statement(Fraction(3, 4), (1, 1), 3, "agreed"), True),
        (Statement(ONE, (1, 1), 4, "indivisible"), True),
        (Statement(ONE, (2,), 4, "indivisible"), True),
        (Statement(ONE, (1, 1), 4, "indivisible", notion="efx"), True),
        (Statement(HALF, (1, 1), 3, "indivisible", notion="prop"), False),
    ],
)
def test_the_unreduced_formula_gives_the_same_answer(statement, true):
    for reductions in (statement.reductions, ()):
        gain = Existence(statement, reductions).work((), [], Budget(60))
        assert (gain.closed == [()], gain.counterexample is None) == (true, true)


@pytest.mark.parametrize("fewer_items", [1, 2])
def test_a_lemma_removes_only_instances_from_which_an_agent_can_leave(fewer_items):
    statement, rng = Statement(Fraction(9, 10), (1, 1, 1), 9, "indivisible"), random.Random(2)
    formula, removed = Cuts(statement, statement.reductions, fewer_items), 0
    solver = Solver(formula)
    for _ in range(25):
        rows = []
        for _ in range(3):
            cuts = [sorted(rng.choices(range(21), k=2)) for _ in range(3)]
            parts = (Fraction(x, 20) for a, b in cuts for x in (a, b - a, 20 - b))
            rows.append(sorted(parts, reverse=True))
        if possible(solver, *pins(formula, Instance(rows))):
            continue
        removed += 1
        assert any(
            sum(rows[i][j] for j in bundle) >= statement.rho
            and all(
                maximin_share([v for j, v in enumerate(row) if j not in bundle], None, 2) >= 1
                for row in rows[:i] + rows[i + 1 :]
            )
            for i in range(3)
            for bundle in map(set, product(range(9), repeat=2))
        )
    assert removed


@pytest.mark.parametrize("goods", ["subjective", "indivisible"])
def test_a_class_is_called_empty_just_when_it_is(goods):
    for n, m, rho in product((2, 3), range(2, 7), (HALF, TWO_THIRDS)):
        statement = Statement(rho, (n,), m, goods, small_items=True)
        assert Solver(Valuations(statement)).satisfiable(Budget()) != statement.is_empty
