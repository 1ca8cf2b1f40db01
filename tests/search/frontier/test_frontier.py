import shutil
from contextlib import closing, contextmanager
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import search
from search.basics.files import read_stored
from search.claims import open_judge
from search.engines.tally import Tally
from search.frontier.descent import descend
from search.frontier.limits import GAP, limit_of
from search.plan import make_search
from search.question import Question
from search.runs.folder import RunFolder, create
from search.runs.lock import Lock
from search.runs.settings import Limits, Settings
from search.tactics.annealing import lower_hits
from solver import Budget, Instance, best_allocation, shares, solve
from strategies import Space, frontier_family, frontier_limit, two_thirds_family
from strategies.resize import pad
from tests.processes import ROOT
from tests.units import example


def stuck(instance, rho):
    finding = open_judge(Question(rho)).assess(instance, Budget(work=10**7)).finding
    assert search.verify(finding)
    return finding


@pytest.mark.parametrize("t", [1, 2])
def test_the_linear_program_evens_out_uneven_values(t):
    rng, family = np.random.default_rng(t), frontier_family(t)
    values = [list(row) for row in family.values]
    for i in range(2 * t, family.n):
        values[i] = rng.integers(97, 104, family.m).tolist()
    uneven = Instance(values, family.divisible)
    assert solve(uneven, frontier_limit(family.n) + 10 * GAP).outcome == "served"

    plan = make_search("33/50", agents=family.n)
    tally = Tally(plan, open_judge(plan.question), rng, 1000)
    tally.beat = Fraction(1)
    tally.decide(uneven, "")
    lower_hits(tally)
    pushed = tally.report()["findings"][0]
    assert search.verify(pushed)
    assert limit_of(pushed) == frontier_limit(family.n) == Fraction(pushed["rho"]) - GAP


@pytest.mark.parametrize("n", [5, 6, 7, 8, 13, 14, 17, 20, 32])
def test_the_family_is_stuck_just_above_the_conjectured_limit(n):
    family = frontier_family((n - 2) // 3)
    instance = pad(family, shares(family), n - family.n, Space())
    assert instance.n == n
    assert limit_of(stuck(instance, frontier_limit(n) + GAP)) == frontier_limit(n)


@pytest.mark.parametrize("n", [2, 3, 5])
def test_no_allocation_of_the_two_thirds_family_does_better(n):
    best = best_allocation(two_thirds_family(n))
    assert (best.ratio, best.proved) == (Fraction(2, 3), True)


def row_of(tmp_path, spec, rounds):
    """The frontier of 3 identical agents after so many units, which are not timed."""
    plan = make_search(1, algorithm=spec, agents=3, goods="indivisible", identical=True)
    run = RunFolder(create(tmp_path, Settings.new([plan], 0, Limits(), "frontier")))
    with closing(open_judge(plan.question)) as judge:
        for index in range(rounds):
            task = {**run.ledger.pending[index], "seconds": None}
            report = descend(plan, judge, np.random.default_rng(index), task)
            run.log_report({**report, "unit": index, "elapsed": 0})
            list(run.settle())
    run.checkpoint()
    return read_stored(run.path / "frontier.json")


def test_the_frontier_of_longest_first_is_its_known_ratio(tmp_path):
    summary = row_of(tmp_path, example("longest_first.py:longest_first"), 3)
    (row,) = summary["rows"]
    assert (row["agents"], row["limit"]) == (3, "4/5")
    assert Fraction(read_stored(Path(row["finding"]))["ratio"]) < Fraction(4, 5) + 2 * GAP
    assert summary["calls"] > 0


def test_a_crash_at_every_rho_is_listed_apart_and_takes_no_row(tmp_path):
    (tmp_path / "mine.py").write_text("def f(instance, rho):\n    raise KeyError(7)\n")
    summary = row_of(tmp_path, f"{tmp_path / 'mine.py'}:f", 1)
    assert summary["rows"][0]["limit"] is None
    (other,) = summary["others"]
    assert read_stored(Path(other))["failure"] == "exception"


def test_code_that_raises_when_asked_too_much_has_a_limit(tmp_path):
    fair = Path(example("longest_first.py")).read_text()
    timid = "def f(x, rho):\n    assert 3 * rho <= 1\n    return longest_first(x, rho)"
    (tmp_path / "mine.py").write_text(fair + timid)
    summary = row_of(tmp_path, f"{tmp_path / 'mine.py'}:f", 1)
    assert (summary["rows"][0]["limit"], summary["others"]) == ("1/3", [])


MINE = """
def two(instance):
    return instance.n == 2
def nobody(instance, rho):
    return {}
def crash(instance, rho):
    return {} if instance.n == 2 else {}[7]
def minus(instance, allocation):
    return -1
def lemma(instance):
    assert sum(v > 0 for v in instance.values[0]) < 3
"""


@pytest.fixture
def mine(stress, tmp_path):
    (tmp_path / "mine.py").write_text(MINE)
    sizes = "--agents", "2-3", "--goods", "indivisible", "--trials", 100
    return lambda *flags: stress("frontier", *flags, *sizes, "--seed", 1, "--jobs", 1)


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        (("mine.py:nobody", "--assume", "mine.py:two"), "meets the precondition mine.py:two"),
        (("mine.py:crash",), "every call failed by exception KeyError"),
    ],
)
def test_a_row_that_tested_nothing_is_undecided_everywhere(stress, mine, code, cause):
    for result in (mine("--algorithm", *code), stress("status")):
        assert result.exit_code == 3
        assert "Undecided: with 3 agents" in result.stderr and cause in result.stdout
        assert "nothing found" not in result.stdout
    page = Path(stress("report").stdout.strip()).read_text()
    assert cause in page and "nothing found" not in page


@pytest.mark.parametrize(
    "code",
    [("--algorithm", "mine.py:nobody", "--notion", "mine.py:minus"), ("--lemma", "mine.py:lemma")],
)
def test_what_fails_at_every_rho_has_the_limit_zero(mine, code):
    result = mine(*code, "--json")
    assert result.exit_code == 0, result.stderr
    assert [row["limit"] for row in result.data["rows"]] == ["0", "0"]


def test_a_frontier_locks_and_resumes_to_the_rows_of_an_undisturbed_one(stress):
    flags = "frontier", "--agents", "2-3", "--seed", 3, "--trials", 30_000, "--json"
    whole = stress(*flags, "--jobs", 2).data
    for row in whole["rows"]:
        finding = read_stored(Path(row["finding"]))
        assert (len(finding["mms"]), finding["rho"]) == (row["agents"], row["rho"])
        assert 0 <= Fraction(row["rho"]) - Fraction(row["limit"]) <= Fraction(1, 10**6)
    assert stress("verify", whole["folder"]).exit_code == 0
    folder = Path(stress(*flags, "--jobs", 1, "--time", "0.001s").data["folder"])
    with held(folder):
        assert "is in use" in stress("frontier", "--resume", folder).stderr
    resumed = stress("frontier", "--resume", folder, "--time", "1h", "--jobs", 1, "--json").data

    def essence(data):
        return [{**row, "finding": Path(row["finding"]).name} for row in data["rows"]]

    assert essence(resumed) == essence(whole)
    assert read_stored(folder / "frontier.json")["rows"] == resumed["rows"]
    assert sorted(resumed["findings"]) == sorted(row["finding"] for row in resumed["rows"])

    (folder / "state.json").write_text("{")
    again = stress("frontier", "--resume", folder, "--jobs", 1, "--json").data
    assert [row["limit"] for row in again["rows"]] == [row["limit"] for row in whole["rows"]]


@contextmanager
def held(folder):
    lock = Lock(folder)
    yield
    lock.release()


@pytest.mark.parametrize(
    ("stored", "code", "limits"),
    [
        ("results/frontier/20261223-180550-1f56bd", (), ["2/3", "2/3"]),
        (
            "0.2/results/frontier/longest-first",
            ("--algorithm", "examples/longest_first.py:longest_first"),
            ["5/6", "4/5"],
        ),
    ],
)
def test_a_released_frontier_resumes(stress, stored, code, limits):
    shutil.copytree(ROOT / "tests" / "released" / stored, "old")
    shutil.copytree(ROOT / "examples", "examples")
    tried = read_stored(Path("old/frontier.json"))["tried"]
    if code:
        assert "give those that it was made with" in stress("frontier", "--resume", "old").stderr
    flags = "--resume", "old", "--trials", tried + 50, "--jobs", 1, "--json"
    data = stress("frontier", *code, *flags).data
    assert [row["limit"] for row in data["rows"]] == limits
    assert data["tried"] >= tried + 50
