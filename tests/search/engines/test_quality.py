"""The engines find what is there, unaided and with counted work."""

from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

import search
from search.claims import adversarial, confirming, open_judge
from search.engines.tally import Tally
from search.finding import size_of
from search.plan import make_search
from search.question import Question
from search.tactics.annealing import scatter
from solver import Budget, Instance
from tests.units import findings, shrunk


def first_finding(seed, units, **options):
    finding = next(findings(seed=seed, units=units, eager=True, **options), None)
    assert finding is None or search.verify(finding)
    return finding


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("rho", "agents"), [("0.65", 5), ("0.625001", 6), ("0.62", 8)])
def test_guided_search_finds_a_stuck_run(rho, agents, seed):
    assert size_of(first_finding(seed, 8, rho=rho, agents=agents))[0] == agents


def test_guided_search_finds_nothing_where_the_theorem_holds():
    assert first_finding(0, 2, rho="3/5") is None
    assert first_finding(0, 2, rho="2/3", agents="2-4") is None


def test_the_angel_fails_under_the_global_rule():
    finding = first_finding(0, 40, rho="0.65", policy="angelic", smallest="global", agents=5)
    assert finding["claim"] == "angelic"


@pytest.mark.parametrize("claim", ["angelic", "existence"])
def test_both_hunts_reach_two_agents_and_three_items(claim):
    finding = first_finding(1, 10, rho="0.67", claim=claim, agents="3-4")
    question = {"claim": claim} if claim == "existence" else {"policy": claim}
    assert size_of(shrunk(finding, 3_000_000, **question)) == (2, 3)


def test_a_hit_that_the_checker_refutes_stops_the_search(monkeypatch):
    monkeypatch.setattr(adversarial, "shares", lambda instance, _: (Fraction(9),) * instance.n)
    wrong = open_judge(Question(Fraction(3, 5))).assess(Instance([[1, 1]] * 2), Budget())
    with pytest.raises(confirming.Disagreement):
        confirming.certified(wrong.finding)


def test_the_search_at_three_fifths_reaches_states_that_only_a_two_matching_saves():
    plan, steps = make_search("3/5"), Counter()
    for seed in range(3):
        tally = Tally(plan, open_judge(plan.question), np.random.default_rng(seed), 10**6)
        scatter(tally)
        steps.update(tally.report()["steps"])
    assert steps["two-matching"] > 100
