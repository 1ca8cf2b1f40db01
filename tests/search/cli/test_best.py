import json
from fractions import Fraction

from solver import Instance, Undecided, oracle
from solver.basics.allocation import infeasibility, ratios, worst_ratio
from solver.best import optimum
from tests.search.checker.test_checker import SHARING
from tests.solver.best.test_best import NO_MMS

FILE = json.dumps({"values": NO_MMS})


def attained(data):
    instance = Instance(NO_MMS)
    allocation = [list(map(Fraction, row)) for row in data["allocation"]]
    assert infeasibility(instance, allocation) is None
    return worst_ratio(ratios(instance, allocation, [40] * 3))


def out_of_time(*_, **__):
    raise Undecided("the budget ran out")


def test_the_best_ratio_comes_with_its_allocation(stress):
    result = stress("best", "-", "--json", input=FILE)
    assert (result.exit_code, result.data["ratio"], result.data["proved"]) == (0, "39/40", True)
    assert attained(result.data) == Fraction(39, 40)


def test_one_part_in_ten_million_decides(stress):
    for last, ratio in [(10**7, "1"), (10**7 + 1, "10000001/10000000")]:
        values = [[10**7 + 1, 10**7], [10**7, last]]
        data = stress("best", "-", "--json", input=json.dumps({"values": values})).data
        assert (data["ratio"], data["proved"]) == (ratio, True)


def test_a_finding_is_read_as_its_instance(stress):
    assert stress("best", "-", "--json", input=json.dumps(SHARING)).data["ratio"] == "1"


def test_an_unfinished_proof_exits_with_3_and_gives_both_bounds(stress, monkeypatch):
    monkeypatch.setattr(optimum, "decide", out_of_time)
    result = stress("best", "-", "--json", input=FILE)
    assert (result.exit_code, result.data["proved"]) == (3, False)
    assert attained(result.data) == Fraction(result.data["ratio"]) < Fraction(result.data["upper"])
    assert "Not proved" in stress("best", "-", input=FILE).stdout


def test_an_unproved_bound_is_a_short_decimal_that_is_still_a_bound(stress, monkeypatch):
    monkeypatch.setattr(optimum, "decide", out_of_time)
    upper = Fraction(stress("best", "-", "--json", input=FILE).data["upper"])
    headline = stress("best", "-", input=FILE).stdout.splitlines()[0]
    bound = headline.removesuffix(".").rpartition(" ")[2]
    assert len(bound) <= 9 and upper <= Fraction(bound) < upper + Fraction(1, 10**6)


def test_unknown_shares_still_give_one_json_object(stress, monkeypatch):
    monkeypatch.setattr(oracle, "shares", out_of_time)
    result = stress("best", "-", "--json", input=FILE)
    assert (result.exit_code, result.data["ratio"], result.data["proved"]) == (3, None, False)
    assert "--time" in result.stderr


def test_shares_of_zero_leave_no_ratio(stress):
    result = stress("best", "-", "--json", input='{"values": [[1], [1]]}')
    assert (result.exit_code, result.data["ratio"], result.data["proved"]) == (0, None, True)
    assert "Every share is 0" in stress("best", "-", input='{"values": [[1], [1]]}').stdout


def test_names_reach_the_terminal_as_text(stress):
    named = {"values": [[1], [1]], "divisible": [[True]] * 2, "agents": ["\x1b[2J", "B"]}
    result = stress("best", "-", input=json.dumps({**named, "items": ["<b>"]}))
    assert "\\x1b[2J (share 1/2, ratio 1): 1/2 of <b>" in result.stdout


def test_an_instance_with_no_pmms_allocation_reaches_78_79(stress, cases):
    result = stress("best", cases / "files" / "no_pmms_3x9.json", "--notion", "pmms", "--json")
    assert (result.exit_code, result.data["ratio"], result.data["proved"]) == (0, "78/79", True)


def test_other_notions_have_a_best_ratio_too(stress):
    def best(notion, table="3,1,1\n3,1,1"):
        return stress("best", "-", "--notion", notion, input=table)

    assert "under ef: 2/3. Proved: no complete allocation" in best("ef").stdout
    assert "under prop: 4/5. Proved: no allocation" in best("prop").stdout
    assert "under prop: 1. Proved" in best("prop", "3*,1,1\n3*,1,1").stdout
    assert "nobody is owed anything" in best("ef1", "1,1\n1,1").stdout
    assert "indivisible goods only" in best("ef", "3*,1\n3,1").stderr
    assert best("mine.py:test").exit_code == 2
