"""The exact guarantee as a property: 2/3 up to four agents, and 5/8 up to seven."""

import json
import random
from collections import Counter
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solver import Budget, Instance, Rules, guarantee, shares, solve
from solver.basics.allocation import infeasibility
from solver.game import KINDS
from solver.policies import POLICIES
from strategies.families import global_family
from tests.lone_divider_twin import RULES, Twin, dividing, rules_id, small_instance

THREE_FIFTHS, TWO_THIRDS = Fraction(3, 5), Fraction(2, 3)


def near_the_thresholds(rng, n):
    """Each agent's shares are pairs and triples around rho, 1/2 and 1 - rho, some divisible."""
    shapes = [(59, 41), (55, 45), (51, 49), (41, 41, 18), (59, 30, 11), (34, 33, 33), (60, 40)]
    values = [v for shape in rng.choices(rng.sample(shapes, 2), k=n) for v in shape]
    m, density = len(values), rng.choice([0.05, 0.2, 0.5])
    rows = [rng.sample(values, m) if rng.random() < 0.3 else values for _ in range(n)]
    return Instance(rows, [[rng.random() < density for _ in range(m)] for _ in range(n)])


def ring(rng, n):
    """Each agent values 2n - 1 items alike, and divides n - 1 that no other agent divides."""
    m = n * (n - 1)
    order = rng.sample(range(m), m)
    offsets = [[(j - (n - 1) * i) % m for j in order] for i in range(n)]
    values = [[rng.randint(99, 100) * (offset < 2 * n - 1) for offset in row] for row in offsets]
    return Instance(values, [[offset < n - 1 for offset in row] for row in offsets])


def barely_enough(rng, n):
    """Equal items, each worth just under 3/5 of a share: where failures above 3/5 are found."""
    m = 5 * n // 3 + 1
    kinds = [set(rng.sample(range(m), m - n)) for _ in range(rng.randint(2, n))]
    return dividing([1] * m, rng.choices(kinds, k=n))


def draw(rng, most_agents):
    n = rng.randint(2, most_agents)
    kind = rng.random()
    if kind < 0.05:
        return ring(rng, max(n, 4))
    if kind < 0.1:
        return Instance([[0] * 9, *([rng.randint(1, 5) for _ in range(9)] for _ in range(n - 1))])
    if kind < 0.4:
        return small_instance(rng, (n, n), most_items=16)
    return rng.choice([near_the_thresholds, barely_enough])(rng, n)


def assert_served(instance, result, rho):
    """From the allocation alone, with none of the solver's own accounting."""
    assert result.outcome == "served", instance.to_json()
    assert infeasibility(instance, result.allocation) is None
    for i, bundle in enumerate(result.allocation):
        cells = zip(bundle, instance.values[i], instance.divisible[i], strict=True)
        assert sum(x * v for x, v, divides in cells if divides or x == 1) >= rho * result.mms[i]


@pytest.mark.parametrize("rules", RULES, ids=rules_id)
@pytest.mark.parametrize(("rho", "most_agents"), [(Fraction(5, 8), 7), (TWO_THIRDS, 4)], ids=str)
def test_every_policy_serves_everyone_and_every_step_is_reached(rho, most_agents, rules):
    rng, reached = random.Random(f"{rho}{rules}"), Counter()
    for seed in range(80):
        instance = draw(rng, most_agents)
        mms = shares(instance)
        for policy in POLICIES:
            budget = Budget(work=300_000)
            result = solve(instance, rho, policy, rules=rules, seed=seed, shares=mms, budget=budget)
            if result.outcome == "unknown" and policy == "adversarial":
                reached["unknown"] += 1
                continue
            assert_served(instance, result, rho)
            if policy not in ("angelic", "careful"):  # they take a 2-matching before it is needed
                reached.update({move.procedure or move.kind for move in result.steps})
    assert reached.keys() >= {*KINDS, "lemma-2", "lemma-3", "zero-share"} - {"divide"}, reached
    assert reached["unknown"] <= 10


@pytest.mark.parametrize("rho", [THREE_FIFTHS, TWO_THIRDS], ids=str)
def test_no_run_is_stuck_when_every_run_is_listed_without_a_cut(rho):
    rng = random.Random(8)
    for n in [2, 3, 3, 4, 4]:
        instance = barely_enough(rng, n)
        assert Twin(instance, shares(instance), rho, Rules()).verdict("adversarial") == "served"


@st.composite
def instances(draw):
    n, m = draw(st.integers(1, 6)), draw(st.integers(1, 12))
    value = st.integers(0, 12) | st.sampled_from([Fraction(7, 3), 10**30])
    cells = st.lists(st.tuples(value, st.booleans()), min_size=m, max_size=m)
    rows = draw(st.lists(cells, min_size=n, max_size=n))
    return Instance([[v for v, _ in row] for row in rows], [[d for _, d in row] for row in rows])


@settings(max_examples=100)
@given(instances(), st.sampled_from(["first", "random"]), st.sampled_from(RULES), st.data())
def test_any_rho_up_to_the_guarantee_is_reached(instance, policy, rules, data):
    rho = guarantee(instance.n) * data.draw(
        st.sampled_from([1, 1, Fraction(9, 10), Fraction(1, 3)])
    )
    assert_served(instance, solve(instance, rho, policy, rules=rules), rho)


def test_stress_solve_reaches_three_fifths_on_the_outside_cases(cases, stress):
    for line in (cases / "instances.jsonl").read_text().splitlines():
        run, record = stress("solve", "-", "--json", input=line), json.loads(line)
        assert (run.exit_code, run.data["outcome"]) == (0, "served"), record["id"]
        assert all(r is None or Fraction(r) >= THREE_FIFTHS for r in run.data["ratios"])
        if record.get("mms"):
            assert list(map(Fraction, run.data["mms"])) == list(map(Fraction, record["mms"]))


@pytest.mark.parametrize("n", [5, 6, 7, 8])
def test_under_the_global_rule_the_angel_gains_nothing(n):
    for rho in (guarantee(n) + Fraction(1, 10**6), TWO_THIRDS):
        instance = global_family(n, rho)
        assert solve(instance, rho, "angelic", rules=Rules("global")).outcome == "stuck"
        assert solve(instance, rho, "angelic").outcome == "served"
    assert solve(instance, guarantee(n), "angelic", rules=Rules("global")).outcome == "served"
