"""`stress solve`."""

import json
import subprocess
import sys
from fractions import Fraction

import pytest

from strategies.families import paper_family
from tests.conftest import ROOT

PAIR = {"values": [[1, 1, 1]] * 2, "divisible": [[True, False, False], [False, True, False]]}
NINE_FOR_FIVE = {"values": [[1] * 9] * 5}


@pytest.fixture
def solve(stress):
    return lambda instance, *args: stress("solve", "-", *args, input=json.dumps(instance))


def test_the_json_holds_the_run_with_rationals_as_strings(solve):
    run = solve({"values": [[1, 1, 1]] * 2, "divisible": [[True] * 3] * 2}, "--json")
    assert run.exit_code == 0
    assert run.data == {
        "outcome": "served",
        "mms": ["3/2", "3/2"],
        "allocation": [["9/10", "0", "0"], ["0", "9/10", "0"]],
        "ratios": ["3/5", "3/5"],
        "steps": [
            {"kind": "one-agent", "gives": [{"agent": i, "item": i, "fraction": "9/10"}]}
            for i in (0, 1)
        ],
        "unserved": [],
        "rho": "3/5",
        "policy": "first",
        "rules": {"smallest": "local", "divider": "lemmas"},
    }


@pytest.mark.parametrize("policy", ["first", "random", "adversarial", "angelic", "careful"])
@pytest.mark.parametrize(("rho", "code", "word"), [("2/3", 0, "Served"), ("0.67", 1, "Stuck")])
def test_the_exit_code_and_the_last_line_give_the_outcome(solve, policy, rho, code, word):
    run = solve(PAIR, "--rho", rho, "--policy", policy)
    assert run.exit_code == code
    assert run.stdout.splitlines()[-1].startswith(f"{word} at rho = {Fraction(rho)}")


def test_the_text_uses_the_names_given(solve):
    run = solve({**PAIR, "agents": ["Ann", "Bo"], "items": ["cake", "land", "car"]}, "--rho", "0.7")
    assert run.stdout.splitlines()[-1] == "Stuck at rho = 7/10. Unserved: Ann, Bo."


def test_the_papers_instance_is_stuck_for_the_adversary(solve):
    run = solve(paper_family(5).to_json(), "--rho", "0.65", "--policy", "adversarial", "--json")
    assert (run.exit_code, run.data["outcome"]) == (1, "stuck")
    assert all(run.data["ratios"][i] == "0" for i in run.data["unserved"]) and run.data["unserved"]


def test_the_rules_are_used_and_recorded(solve):
    instance = {"values": [[7, 8, 5]] * 2, "divisible": [[True] * 3] * 2}
    run = solve(instance, "--smallest", "global", "--divider", "exact", "--json")
    assert run.data["rules"] == {"smallest": "global", "divider": "exact"}
    assert run.data["steps"][0]["gives"] == [{"agent": 0, "item": 1, "fraction": "3/4"}]


def test_approx_reports_the_bounds_that_it_used(solve):
    run = solve(NINE_FOR_FIVE, "--approx", "0.1", "--json")
    assert (run.exit_code, run.data["outcome"], run.data["mms"]) == (0, "served", None)
    assert (run.data["upper"], run.data["targets"]) == (["9/5"] * 5, ["81/50"] * 5)
    assert (run.data["rounds"], run.data["guarantee"]) == (2, "27/50")
    text = solve(NINE_FOR_FIVE, "--approx", "0.1").stdout
    assert "share at most" in text and "at least 27/50 of her share" in text


def test_running_out_of_time_is_unknown(solve):
    run = solve(NINE_FOR_FIVE, "--approx", "1e-12", "--time", "0.05s")
    assert run.exit_code == 3 and run.stdout.startswith("Unknown")


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["--approx", "0.1", "--policy", "angelic"], "excludes --policy angelic"),
        (["--approx", "0"], "strictly between 0 and 1"),
        (["--approx", "0.1", "--rho", "0.67"], "rho <= 2/3"),
        (["--approx", "0.1", "--algorithm", "two-thirds", "--rho", "0.7"], "not --rho 7/10"),
        (["--approx", "0.1", "--algorithm", "two-thirds", "--complete"], "excludes --complete"),
        (["--leftovers", "--algorithm", "mine.py:f"], "excludes --algorithm"),
        (["--call-limit", "1s"], "--call-limit"),
        (["--rho", "1.5"], "--rho"),
    ],
)
def test_bad_usage_names_its_cause(solve, args, message):
    run = solve(PAIR, *args)
    assert run.exit_code == 2 and message in run.stderr and not run.stdout


def test_a_small_instance_does_not_wait_for_the_compiler():
    code = (
        "import sys; from search.cli import main\n"
        "main(['solve', '-'], standalone_mode=False); assert 'numba' not in sys.modules"
    )
    text = json.dumps({"values": [[5, 4, 3, 3, 3, 7, 2, 6]] * 3})
    output = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, input=text, text=True)
    assert "Served" in output


HEIRS = str(ROOT / "docs" / "heirs.csv")
OPTIMAL = ("--algorithm", "two-thirds")


def test_two_thirds_explains_its_steps_and_names_the_heirs(stress):
    run = stress("solve", HEIRS, *OPTIMAL)
    assert run.exit_code == 0 and run.stdout.endswith("Served at rho = 2/3.\n")
    assert "fills a bag" in run.stdout and "Cleo takes" in run.stdout
    assert "Left over: car." in run.stdout


def test_two_thirds_is_judged_against_a_higher_rho_if_asked(solve):
    assert min(map(Fraction, solve(PAIR, *OPTIMAL, "--json").data["ratios"])) == Fraction(2, 3)
    assert solve(PAIR, *OPTIMAL, "--rho", "0.67").exit_code == 1


def test_two_thirds_needs_no_shares_with_approx(solve):
    data = solve(NINE_FOR_FIVE, *OPTIMAL, "--approx", "0.1", "--json").data
    assert (data["outcome"], data["mms"], data["guarantee"]) == ("served", None, "3/5")
    assert all(1 <= Fraction(bound) < Fraction(9, 5) for bound in data["upper"])


def test_approx_goes_up_to_the_exact_guarantee(solve):
    assert solve(NINE_FOR_FIVE, "--approx", "0.1", "--rho", "5/8").exit_code == 0
    assert "rho <= 5/8" in solve(NINE_FOR_FIVE, "--approx", "0.1", "--rho", "0.626").stderr


def test_leftovers_go_to_the_worst_off_who_values_them(solve):
    instance = {"values": [[4, 4, 1, 0, 0, 4], [4, 4, 1, 1, 0, 4], [0] * 6]}
    data = solve(instance, *OPTIMAL, "--leftovers", "--json").data
    given = [sum(map(Fraction, column)) for column in zip(*data["allocation"], strict=True)]
    assert given == [1, 1, 1, 1, 0, 1] and set(data["allocation"][2]) == {"0"}
    assert {"agent": 1, "item": 3, "fraction": "1"} in data["leftovers"]


def test_a_broken_lemma_is_a_failed_check(solve, monkeypatch):
    monkeypatch.setattr("solver.optimal.run.normal_form", lambda *_: None)
    run = solve({"values": [[1] * 4] * 2}, *OPTIMAL)
    assert run.exit_code == 1 and "Lemmas 1 and 2" in run.stderr and "guarantee" in run.stderr
