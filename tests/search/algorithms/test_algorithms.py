"""Verdicts on a user's algorithm, and `solve` and `verify` with one."""

import json
from contextlib import closing
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from search.algorithms import AlgorithmJudge, replay, solve_with
from search.claims.confirming import certified
from search.question import HIT, MISS, UNKNOWN, Question
from solver import Budget, Instance, shares
from strategies.generators import generate
from strategies.mutations import scatter
from strategies.space import Space

SOURCE = """
import itertools, os, sys, time
from solver import Give, LoneDivider, Move

calls = itertools.count()

def moody(instance, rho):
    print("thinking")
    mood = instance.values[0][0]
    if mood == 2:
        return {0: [0, 1]}
    if mood == 3:
        return {0: [0], 1: [0]}
    if mood == 4:
        return 1 / 0
    if mood == 5:
        sys.exit(0)
    if mood == 6:
        os._exit(9)
    if mood == 7:
        time.sleep(600)
    while mood == 8:
        pass
    if mood == 9 and next(calls) % 2:
        return {0: [1], 1: [0]}
    if mood == 10:
        return None
    return {0: [0], 1: [1]}

def in_turn(instance, rho):
    return {i: range(i, instance.m, instance.n) for i in range(instance.n)}

def grab(game, state):
    yield Move("one-agent", (Give(state.active[0], 0, 1),))

paper, twice = LoneDivider(), LoneDivider(one_agent=grab)
"""
FAILURES = {
    2: ("ratio", "agent 1 gets 0 of her share"),
    3: ("infeasible", "item 0 is given out 2 times"),
    4: ("exception", "ZeroDivisionError: division by zero (mine.py, line 15)"),
    5: ("exception", "SystemExit"),
    6: ("exception", "Crash: the process exited with status 9"),
    7: ("hang", "no answer within 0.1 s"),
    8: ("hang", "no answer within 0.1 s"),
    9: ("nondeterministic", "different allocations"),
    10: ("infeasible", "it returned None"),
}


def mood(number):
    return Instance([[number, 1], [1, 1]])


@pytest.fixture(scope="module")
def mine(tmp_path_factory):
    path = tmp_path_factory.mktemp("code") / "mine.py"
    path.write_text(SOURCE)
    return path


@pytest.fixture(scope="module")
def judge(mine):
    question = Question(Fraction(1), algorithm=f"{mine}:moody", call_limit=0.1)
    with closing(AlgorithmJudge(question)) as judge:
        yield judge


@pytest.mark.parametrize("number", FAILURES)
def test_each_failure_is_a_finding_of_its_kind_and_the_judge_goes_on(judge, number):
    failure, detail = FAILURES[number]
    finding = judge.assess(mood(number), Budget()).finding
    assert (finding["claim"], finding["failure"]) == ("algorithm", failure)
    assert detail in finding["detail"]
    assert certified(finding)
    assert judge.assess(mood(1), Budget())[:2] == (MISS, 0)


def test_a_finding_holds_the_allocation_and_its_exact_ratio(judge):
    finding = judge.assess(Instance([[1, 3], [5, 2]], [[0, 0], [1, 1]]), Budget()).finding
    assert finding["allocation"] == [["1", "0"], ["0", "1"]]
    assert (finding["ratio"], finding["unserved"]) == ("4/7", [1])


def test_running_out_of_time_is_no_hang(mine):
    result = solve_with(f"{mine}:moody", mood(7), Fraction(1), call_limit=60, budget=Budget(0.1))
    assert (result["outcome"], result["failure"]) == ("unknown", None)


@pytest.mark.parametrize("number", [2, 4, 7, 9])
def test_a_failure_recurs_under_its_algorithm(judge, mine, number):
    assert replay(judge.assess(mood(number), Budget()).finding, f"{mine}:moody") is None


def test_a_rerun_notices_another_allocation(judge, mine):
    finding = judge.assess(mood(2), Budget()).finding
    finding["allocation"][0][1] = "0"
    assert "not in the recorded way" in replay(finding, f"{mine}:moody")


def test_solve_keeps_what_the_algorithm_prints_out_of_its_json(stress, mine):
    Path("pair.json").write_text(json.dumps(mood(2).to_json()))
    result = stress("solve", "pair.json", "--algorithm", f"{mine}:moody", "--json")
    assert (result.exit_code, result.data["outcome"]) == (1, "stuck")
    assert result.data["ratios"] == ["3", "0"]
    assert stress("solve", "pair.json", "--algorithm", f"{mine}:in_turn").exit_code == 0


def test_verify_reruns_only_the_algorithm_that_is_typed(stress, judge, mine):
    Path("raises.json").write_text(json.dumps(judge.assess(mood(4), Budget()).finding))
    assert stress("verify", "raises.json").exit_code == 3
    assert stress("verify", "raises.json", "--algorithm", f"{mine}:moody").exit_code == 0
    assert stress("verify", "raises.json", "--algorithm", f"{mine}:in_turn").exit_code == 1


def test_a_finding_never_causes_code_to_be_loaded(stress, judge):
    Path("marker.py").write_text("open('loaded', 'w').close()\ndef f(instance, rho): ...\n")
    finding = {**judge.assess(mood(2), Budget()).finding, "algorithm": "marker.py:f"}
    Path("found.json").write_text(json.dumps(finding))
    codes = [stress(name, "found.json").exit_code for name in ("verify", "show", "solve", "shrink")]
    assert codes == [0, 0, 0, 2]
    assert not Path("loaded").exists()
    stress("solve", "found.json", "--algorithm", "marker.py:f")
    assert Path("loaded").exists()


def test_a_variant_that_gives_an_item_twice_is_infeasible(mine):
    result = solve_with(f"{mine}:twice", mood(1), Fraction(1), "adversarial")
    assert (result["failure"], len(result["steps"])) == ("infeasible", 2)


@pytest.mark.parametrize(("policy", "status"), [("adversarial", HIT), ("angelic", MISS)])
def test_a_variant_keeps_the_adversary_and_the_angel(mine, policy, status):
    from strategies.families import frontier_family

    question = Question(Fraction(13, 20), policy, algorithm=f"{mine}:paper")
    with closing(AlgorithmJudge(question)) as judge:
        assert judge.assess(frontier_family(1), Budget()).status == status


def test_one_served_run_of_a_variant_decides_nothing(mine):
    with closing(AlgorithmJudge(Question(Fraction(1), algorithm=f"{mine}:paper"))) as judge:
        assert judge.glance(mood(1), Budget()).status == UNKNOWN
        assert judge.assess(mood(1), Budget()).status == MISS


def test_scattering_moves_no_share():
    rng, space = np.random.default_rng(0), Space((2, 4))
    for _ in range(30):
        before = generate("uniform", rng, space, 0.6)
        after = scatter(rng, before, space)
        assert space.holds_size(*after.size)
        assert shares(after.instance()) == shares(before.instance())
