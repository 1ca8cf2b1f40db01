"""The four policies against unpruned enumeration, and the verdicts that are known."""

import json
import os
import random
import subprocess
import sys
from collections import Counter
from fractions import Fraction

import pytest

from solver import Budget, Game, InputError, Instance, LoneDivider, Move, Rules, shares, solve
from solver.basics.allocation import infeasibility
from solver.best import best_allocation
from solver.exhaustive.explore import Explorer
from solver.policies import POLICIES
from strategies.families import paper_family
from tests.conftest import ROOT
from tests.lone_divider_twin import (
    RHOS,
    RULES,
    Twin,
    dividing,
    rules_id,
    small_instance,
)

FIVE_BY_EIGHT = dividing([1] * 8, [{0, 1, 2}, {0, 1, 2}, {1, 2, 3}, {1, 2, 4}, {1, 2, 5}])


def compare(instance, rho, rules, seed):
    """Each policy's outcome, after checking its run and its verdict by brute force."""
    mms = shares(instance)
    twin, outcomes = Twin(instance, mms, rho, rules), {}
    for policy in POLICIES:
        result = solve(instance, rho, policy, rules=rules, seed=seed, shares=mms)
        outcomes[policy] = result.outcome
        if result.outcome == "unknown":
            assert rules.divider == "exact" and policy in ("adversarial", "angelic")
            continue
        end = twin.replay(result.steps, angelic=policy in ("angelic", "careful"))
        assert result.unserved == end[0] and infeasibility(instance, result.allocation) is None
        assert result.outcome == ("stuck" if end[0] else "served")
        assert not end[0] or twin.is_stuck(end)
        if policy in ("adversarial", "angelic"):
            shown_by_its_run = (policy == "angelic") == (result.outcome == "served")
            expected = twin.verdict(policy)
            assert result.outcome == expected or (shown_by_its_run and not twin.complete)
    return outcomes


@pytest.mark.parametrize("rules", RULES, ids=rules_id)
def test_every_policy_agrees_with_unpruned_enumeration(rules):
    rng, seen = random.Random(rules_id(rules)), Counter()
    for seed in range(100):
        outcomes = compare(small_instance(rng, most_items=6), rng.choice(RHOS[3:]), rules, seed)
        seen.update(outcomes.items())
        seen["choices matter"] += (outcomes["adversarial"], outcomes["angelic"]) == (
            "stuck",
            "served",
        )
    assert all(seen[p, outcome] >= 3 for p in POLICIES for outcome in ("served", "stuck")), seen
    assert seen["choices matter"] >= 2


@pytest.mark.parametrize("rules", RULES[::3], ids=rules_id)
def test_they_agree_on_five_agents_below_two_thirds(rules):
    outcomes = compare(FIVE_BY_EIGHT, Fraction(13, 20), rules, seed=0)
    assert (outcomes["adversarial"], outcomes["angelic"]) == ("stuck", "served")


@pytest.mark.parametrize(
    ("k", "rho", "outcome"), [(5, "0.65", "stuck"), (4, "0.65", "served"), (4, "2/3", "stuck")]
)
def test_the_adversary_decides_the_papers_family_with_little_work(k, rho, outcome):
    result = solve(paper_family(k), rho, "adversarial", budget=Budget(work=1_000_000))
    assert result.outcome == outcome


@pytest.mark.parametrize("seed", range(3))
def test_the_adversary_does_not_depend_on_how_the_papers_instance_is_numbered(seed):
    rng, paper = random.Random(seed), paper_family(5)
    items = rng.sample(range(25), 25)
    flags = [[row[j] for j in items] for row in rng.sample(paper.divisible, 16)]
    instance = Instance([[i + 1] * 25 for i in range(16)], flags)
    assert solve(instance, "0.65", "adversarial", budget=Budget(work=1_000_000)).outcome == "stuck"


def test_the_angel_serves_the_papers_instance():
    assert solve(paper_family(5), "2/3", "angelic").outcome == "served"


@pytest.mark.parametrize("policy", POLICIES)
def test_two_agents_and_three_items_are_served_at_two_thirds_and_no_higher(policy):
    instance = dividing([1, 1, 1], [{0}, {1}])
    served = solve(instance, "2/3", policy)
    assert served.mms == (Fraction(3, 2),) * 2
    assert (served.outcome, served.ratio) == ("served", Fraction(2, 3))
    assert solve(instance, "0.67", policy).outcome == "stuck"


def test_no_allocation_of_those_three_items_is_better():
    assert best_allocation(dividing([1, 1, 1], [{0}, {1}])).ratio == Fraction(2, 3)


def test_the_verdict_is_exact_at_the_threshold():
    limit, hair = Fraction(5, 8), Fraction(1, 10**30)
    assert solve(FIVE_BY_EIGHT, limit, "adversarial").outcome == "served"
    assert solve(FIVE_BY_EIGHT, limit + hair, "adversarial").outcome == "stuck"


@pytest.mark.parametrize("policy", POLICIES)
def test_an_agents_scale_changes_nothing(policy):
    scales = [10**400, Fraction(1, 10**400), Fraction(7, 3), 1, 10**30 + 1]
    scaled = Instance([[scale] * 8 for scale in scales], FIVE_BY_EIGHT.divisible)
    assert solve(scaled, "0.65", policy).steps == solve(FIVE_BY_EIGHT, "0.65", policy).steps


def test_a_random_run_is_fixed_by_its_seed():
    runs = [solve(FIVE_BY_EIGHT, "0.65", "random", seed=seed % 20) for seed in range(40)]
    assert runs[:20] == runs[20:]
    assert len({run.steps for run in runs}) >= 15


def test_runs_do_not_depend_on_the_hash_seed():
    code = (
        "import json; from solver import solve\n"
        "print(json.dumps(solve([[2, 3, 2, 3, 2, 2, 3, 2, 3]] * 3, policy='random').to_json()))"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", code], cwd=ROOT, env={**os.environ, "PYTHONHASHSEED": seed}
        )
        for seed in "12"
    }
    (output,) = outputs
    assert json.loads(output)["steps"][0]["kind"] == "divide"


@pytest.mark.parametrize("policy", POLICIES)
def test_any_budget_gives_the_true_verdict_or_unknown(policy):
    truth = solve(FIVE_BY_EIGHT, "0.65", policy)
    results = [solve(FIVE_BY_EIGHT, "0.65", policy, budget=Budget(work=2**p)) for p in range(20)]
    assert {result.outcome for result in results} == {truth.outcome, "unknown"}
    assert all(not r.steps and not r.unserved for r in results if r.outcome == "unknown")
    assert solve(FIVE_BY_EIGHT, "0.65", policy, budget=Budget(seconds=0)).outcome == "unknown"


def test_an_unknown_policy_is_refused_by_name():
    with pytest.raises(InputError, match="not 'greedy'"):
        solve(FIVE_BY_EIGHT, policy="greedy")


def test_a_variant_is_searched_without_the_bounds_that_hold_for_the_paper():
    instance = dividing([1] * 12, [set()] * 2)
    assert Explorer(Game(instance, shares(instance), Fraction(3, 5))).find() is None
    assert solve(instance, "3/5", "adversarial", algorithm=LoneDivider(divide=None)).unserved


def test_a_policy_of_ones_own_narrows_the_adversarys_choices():
    def choose(game, state, moves):
        return sorted(moves, key=lambda move: -max(move.leavers))[:3]

    result = solve(FIVE_BY_EIGHT, "0.65", "adversarial", algorithm=LoneDivider(choose=choose))
    assert result.outcome == "served"


@pytest.mark.parametrize("gives", [((0, 0, 1), (1, 0, 1)), ((0, 0, Fraction(1, 2)), (1, 1, 1))])
@pytest.mark.parametrize("policy", [p for p in POLICIES if p != "careful"])
def test_a_variant_that_gives_twice_or_too_little_fails(gives, policy):
    variant = LoneDivider(one_agent=lambda game, state: [Move("one-agent", gives)])
    assert solve([[1, 1], [1, 1]], "3/5", policy, algorithm=variant).outcome == "stuck"


def test_the_global_rule_takes_the_smallest_fraction_of_any_item():
    instance = dividing([7, 8, 5], [{0, 1, 2}] * 2)
    taken = [solve(instance, rules=Rules(s)).steps[0].gives for s in ("local", "global")]
    assert taken == [((0, 0, Fraction(6, 7)),), ((0, 1, Fraction(3, 4)),)]
