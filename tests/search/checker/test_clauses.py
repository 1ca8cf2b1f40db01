"""The checker's clauses allow what the definitions allow. Allowing less would prove falsehoods."""

import random
from fractions import Fraction
from itertools import permutations, product

import pytest

from search.checker.notions import NAMES, Measure
from search.checker.proofs import bins
from search.checker.proofs.clauses import ONE, Formula
from search.checker.proofs.conditions import Conditions
from search.checker.proofs.fairness import short, unmatched
from search.checker.proofs.people import nobody_leaves, people
from search.checker.proofs.reading import read
from search.checker.verdict import Failed, Meter
from search.proofs.statement import Statement
from search.refuting.engine import Satisfiable, refute
from solver import Instance, maximin_share, shares
from solver.notions import NOTIONS, notion_named

HALF = Fraction(1, 2)
EMPTY = {"conditions": [], "cases": [], "allocations": [], "lemma": None, "reductions": []}


class Class:
    """The clauses of a statement, and questions about them."""

    def __init__(self, types, m, goods="subjective", **fields):
        document = Statement(Fraction(1), types, m, goods).to_json() | EMPTY
        self.certificate = read(document | {"format": 1, "proof": "algorithm"} | fields, Meter())
        self.claim, self.formula = self.certificate.claim, Formula(Meter())
        self.agents = people(self.formula, self.claim, self.certificate.reductions)
        self.conditions = Conditions(self.formula, self.certificate, self.agents)

    def drawn(self, rng):
        """With many ties and zeros."""
        claim, rows = self.claim, {}
        agreed = [claim.goods != "indivisible" and rng.random() < 0.4 for _ in range(claim.m)]
        for kind in claim.kinds:
            values = [rng.choice([0, 1, 1, 2, 3, 7]) for _ in agreed]
            flags = [rng.random() < 0.4 for _ in agreed] if claim.goods == "subjective" else agreed
            rows[kind] = sorted(values, reverse=True) if claim.ordered else values, flags
        return Instance(*zip(*(rows[kind] for kind in claim.kinds), strict=True))

    def pins(self, instance):
        for i, j in product(range(instance.n), range(instance.m)):
            person, value = self.agents[i], ONE * instance.values[i][j]
            yield self.formula.at_most(person.values[j], value)
            yield self.formula.at_most(value, person.values[j])
            yield person.flags[j] * (1 if instance.divisible[i][j] else -1)

    def allows(self, *literals):
        self.formula.goals = [literals]
        try:
            refute(self.formula, Meter())
        except Satisfiable:
            return True
        return False


@pytest.fixture(params=["by bundles", "by sums"])
def either_encoding(request, monkeypatch):
    if request.param == "by sums":
        monkeypatch.setattr(bins, "_MOST_LISTED", 0)


def test_the_checker_knows_every_notion_and_no_other():
    assert set(NAMES) == set(NOTIONS)
    instance, person = Instance([[1], [1]]), Class((1, 1), 1).agents[0]
    person.claim = person.claim._replace(notion="ef2")
    with pytest.raises(Failed, match="ef2"):
        short(person, (0,), [(1,)])
    with pytest.raises(Failed, match="ef2"):
        Measure("ef2", instance, Meter()).ratios([[0], [1]])
    with pytest.raises(Failed, match="at least one part"):
        Class((1, 1), 1, notion="mms-of:0")


@pytest.mark.parametrize("notion", [*NOTIONS, "mms-of:n+1"])
def test_an_agent_is_short_just_when_the_definition_says_so(notion):
    rng, seen = random.Random(notion), set()
    for rho in [Fraction(1), Fraction(2, 3)] * 8:
        instance = (the := Class((1, 1), 5, rho=str(rho), notion=notion)).drawn(rng)
        columns = rng.choices([(1, 0), (0, 1), (0, 1), (0, 0), (HALF, HALF), (0, HALF)], k=5)
        bundles = tuple(zip(*columns, strict=True))
        dues = notion_named(notion).dues(instance, bundles)
        ratios = Measure(notion, instance, Meter()).ratios(list(bundles))
        for i, person in enumerate(the.agents):
            truth = any(due.has < rho * due.owed for due in dues if due.agent == i)
            literal = short(person, bundles[i], [bundles[1 - i]])
            assert the.allows(*the.pins(instance), literal) == truth == (ratios.get(i, 1) < rho)
            seen.add(truth)
    assert seen == {True, False}


def test_bundles_are_unmatched_just_when_no_order_contents_everyone():
    rng, seen = random.Random(0), set()
    for _ in range(30):
        the = Class((1, 1, 1, 1), 1, "indivisible")
        table = [[the.formula.boolean() for _ in range(4)] for _ in range(4)]
        pins = {x * rng.choice([1, -1]) for row in table for x in row}
        orders = permutations(range(4))
        truth = all(any(table[k][i] in pins for k, i in enumerate(order)) for order in orders)
        assert the.allows(*pins, unmatched(table, the.agents)) == truth
        seen.add(truth)
    assert seen == {True, False}


def is_pinned_to(truth, name, instance, goods, **fields):
    equal = {"sum": {name: truth.denominator}, "equals": truth.numerator}
    the = Class((instance.n,), instance.m, goods, conditions=[equal], **fields)
    holds, fails, pins = the.conditions[1], the.conditions[-1], [*the.pins(instance)]
    return the.allows(*pins, holds) and not the.allows(*pins, fails)


@pytest.mark.parametrize("goods", ["subjective", "indivisible"])
def test_her_share_is_her_maximin_share(goods, either_encoding):
    rng = random.Random(0)
    for _ in range(8):
        instance = Class((3,), 5, goods).drawn(rng)
        assert is_pinned_to(shares(instance)[0], "s0", instance, goods)


def test_an_unknown_is_the_share_or_the_rank_of_its_forms(either_encoding):
    rng = random.Random(1)
    for _ in range(12):
        instance, parts = Class((1,), 3, "indivisible").drawn(rng), rng.randint(1, 3)
        point = {"1": 1} | {f"v0_{j}": v for j, v in enumerate(instance.values[0])}
        forms = [{x: rng.choice([-1, 1, 2]) for x in rng.sample([*point], 2)} for _ in range(4)]
        numbers = [sum(a * point[x] for x, a in form.items()) for form in forms]
        ranks = [{"rank": k, "of": forms} for k in range(4)]
        pool = rng.choice([{}, {"u0": 1}])
        share = {"share": [{"u1": 1}, {"u2": 1}, {"u3": 1}], "pool": pool, "parts": parts}
        fields = {"format": 2, "unknowns": [*ranks, share]}
        numbers.sort(reverse=True)
        k = rng.randrange(4)
        assert is_pinned_to(Fraction(numbers[k]), f"u{k}", instance, "indivisible", **fields)
        row = [max(0, x) for x in (numbers[0] if pool else 0, *numbers[1:])]
        truth = maximin_share(row, [True, False, False, False], parts)
        fields["placements"] = {"u4": list(bins.labellings(3, parts))}
        assert is_pinned_to(truth, "u4", instance, "indivisible", **fields)


@pytest.mark.parametrize(
    ("types", "m", "goods", "flags"),
    [
        ((1, 1), 4, "subjective", {}),
        ((1, 1, 1), 3, "subjective", {}),
        ((1, 2), 3, "subjective", {}),
        ((1, 1), 4, "agreed", {}),
        ((1, 1), 4, "subjective", {"ordered": True}),
        ((1, 1), 4, "subjective", {"small_items": True}),
        ((1, 1, 1), 6, "indivisible", {}),
    ],
)
def test_the_reductions_keep_an_instance_that_is_no_easier(types, m, goods, flags, either_encoding):
    """Up to the order of agents and items, its values are no higher and it divides no more."""
    statement, rng, tried = Statement(Fraction(1), types, m, goods, **flags), random.Random(1), 0
    while tried < 3:
        the = Class(types, m, goods, proof="existence", reductions=statement.reductions, **flags)
        if not all(mms := shares(instance := the.drawn(rng))) or not statement.covers(instance):
            continue
        tried += 1
        scaled = [[v / share for v in row] for row, share in zip(instance.values, mms, strict=True)]
        orders, ways = permutations(range(m)), []
        if "ranked alike" in statement.reductions:
            scaled, orders = [sorted(row, reverse=True) for row in scaled], [range(m)]
        for rows, columns in product(permutations(range(instance.n)), orders):
            way = []
            for (i, a), (j, b) in product(enumerate(rows), enumerate(columns)):
                way.append(the.formula.at_most(the.agents[i].values[j], ONE * scaled[a][b]))
                way += [] if instance.divisible[a][b] else [-the.agents[i].flags[j]]
            ways.append(the.formula.every(way))
        assert the.allows(the.formula.some(ways)), instance


@pytest.mark.parametrize("fewer_items", [1, 2])
def test_a_lemma_removes_only_instances_from_which_an_agent_can_leave(fewer_items):
    rng, rho, removed = random.Random(2), Fraction(9, 10), 0
    for _ in range(15):
        nobody_leaves(
            (the := Class((1, 1, 1), 9, "indivisible", rho="9/10")).formula, the.agents, fewer_items
        )
        rows = []
        for _ in range(3):
            cuts = [sorted(rng.choices(range(21), k=2)) for _ in range(3)]
            rows.append([Fraction(x, 20) for a, b in cuts for x in (a, b - a, 20 - b)])
        if the.allows(*the.pins(Instance(rows))):
            continue
        removed += 1
        assert any(
            sum(rows[i][j] for j in bundle) >= rho
            and (len(bundle) == 2 or fewer_items == 1)
            and all(
                maximin_share([v for j, v in enumerate(row) if j not in bundle], None, 2) >= 1
                for row in rows[:i] + rows[i + 1 :]
            )
            for i in range(3)
            for bundle in map(set, product(range(9), repeat=2))
        )
    assert removed
